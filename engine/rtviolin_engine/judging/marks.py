"""The mark that a played note gets, and the marks that stand on the page."""

from collections.abc import Iterable
from dataclasses import dataclass

# "open" is a note on an open string that is out of tune. "unsure" is one that cannot fairly be judged.
VERDICTS = ("right", "sharp", "flat", "wrong", "extra", "open", "unsure")
FAULTS = ("sharp", "flat", "wrong", "extra")


@dataclass(frozen=True, slots=True)
class Mark:
    id: int
    pitch: int
    name: str
    start_seconds: float
    end_seconds: float
    verdict: str
    index: int | None = None  # of the score's note
    quarter: float | None = None  # an extra note has that of the note before
    cents: float = 0.0
    stray_cents: float = 0.0  # from the nearest pitch that an accepted temperament has
    string: str = ""
    finger: int = 0
    is_heard: bool = False  # or else string and finger are only assumed
    late_seconds: float | None = None
    timing: str = ""  # "early" or "late", if it is worth a mark
    with_metronome: bool = False


def tally(marks: Iterable[Mark]) -> tuple[int, int]:
    """How many notes were right, and how many were judged."""
    verdicts = [mark.verdict for mark in marks if mark.verdict != "unsure"]
    return sum(verdict not in FAULTS for verdict in verdicts), len(verdicts)


class Board:
    """The newest mark of each of the score's notes. A later mark of the same played note takes the earlier one back."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self.marks: dict[int, Mark] = {}
        self.changes = 0
        self._index_of: dict[int, int] = {}
        self.take(marks)

    def clear(self) -> None:
        self.marks, self._index_of, self.changes = {}, {}, self.changes + 1

    def take(self, marks: Iterable[Mark]) -> None:
        for mark in marks:
            self.changes += 1
            if mark.id in self._index_of:
                del self.marks[self._index_of.pop(mark.id)]
            if mark.index is None:
                continue
            standing = self.marks.get(mark.index)
            if standing and (standing.id > mark.id or mark.verdict == "unsure"):
                continue
            if standing:
                del self._index_of[standing.id]
                del self.marks[mark.index]
            self.marks[mark.index], self._index_of[mark.id] = mark, mark.index
