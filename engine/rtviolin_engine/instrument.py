"""An instrument is data: its strings and the length of its fingerboard."""

from dataclasses import dataclass
from itertools import pairwise

from rtviolin_engine.errors import Error, require_within


@dataclass(frozen=True)
class Instrument:
    """Strings run from the lowest to the highest."""

    name: str = "violin"
    strings: tuple[str, ...] = ("G", "D", "A", "E")
    open_pitches: tuple[int, ...] = (55, 62, 69, 76)
    fingerboard_semitones: int = 32
    fretted: bool = False

    def __post_init__(self) -> None:
        require_within(self, fingerboard_semitones=(7, 36))
        if not 1 <= len(set(self.strings)) == len(self.strings) == len(self.open_pitches) <= 8:
            raise Error("An instrument needs 1 to 8 strings, each with a name of its own and one open pitch.")
        if not all(0 < high - low <= 7 + 5 for low, high in pairwise(self.open_pitches)):
            raise Error("open_pitches must rise from string to string, by an octave at most.")
        if self.open_pitches[0] < 12 or self.open_pitches[-1] > 90:
            raise Error("open_pitches are MIDI note numbers from 12 to 90; the violin's G string is 55.")

    @property
    def pitches(self) -> range:
        return range(self.open_pitches[0], self.open_pitches[-1] + self.fingerboard_semitones + 1)

    def number_of(self, string: str) -> int:
        """As players and MusicXML count: the highest string is 1."""
        return len(self.strings) - self.strings.index(string)

    def stop_of(self, pitch: int, string: str | None) -> int | None:
        """The semitones above the open string, which on a guitar is the fret."""
        return None if string is None else pitch - self.open_pitches[self.strings.index(string)]
