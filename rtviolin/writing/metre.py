"""Time signatures, and how strong each place in a bar is. Places and lengths are in ticks."""

import re
from dataclasses import dataclass

from rtviolin_engine.errors import Error

QUARTER = 48
EIGHTH = QUARTER // 2
SIXTEENTH = QUARTER // 4
WHOLE = 4 * QUARTER
DOWNBEAT, HALF_BAR, ON_PULSE, ON_EIGHTH, ON_SIXTEENTH, ON_TRIPLET, ELSEWHERE = LEVELS = range(7)
_MOST_QUARTERS = 12


@dataclass(frozen=True)
class Metre:
    count: int = 4
    unit: int = 4

    @staticmethod
    def parse(text: str) -> "Metre":
        plain = "".join(text.upper().split())
        found = re.fullmatch(r"([1-9][0-9]?)/(2|4|8)", {"C": "4/4", "C|": "2/2"}.get(plain, plain))
        if not found or not QUARTER <= (metre := Metre(int(found[1]), int(found[2]))).bar <= _MOST_QUARTERS * QUARTER:
            raise Error(f'There is no metre "{text}". Give one such as 2/4, 3/4, 4/4, 2/2, 6/8 or 9/8.')
        return metre

    def __str__(self) -> str:
        return f"{self.count}/{self.unit}"

    @property
    def bar(self) -> int:
        return self.count * WHOLE // self.unit

    @property
    def is_compound(self) -> bool:
        return self.unit >= 8 and self.count % 3 == 0

    @property
    def pulse(self) -> int:
        """What one beam spans: a quarter note, or three of a compound metre's units."""
        return 3 * WHOLE // self.unit if self.is_compound else QUARTER

    @property
    def beat(self) -> int:
        """What a player counts, and a tempo mark names."""
        return self.pulse if self.is_compound and self.count > 3 else WHOLE // self.unit

    @property
    def has_halves(self) -> bool:
        return self.bar == 4 * self.pulse or (self.count, self.unit) == (6, 4)

    def level(self, place: int) -> int:
        place %= self.bar
        spans = (self.bar, self.bar // 2 if self.has_halves else self.bar, self.pulse, EIGHTH, SIXTEENTH, QUARTER // 6)
        return next((level for level, span in enumerate(spans) if place % span == 0), ELSEWHERE)
