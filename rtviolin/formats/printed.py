"""A part as it stands on the page, before its repeats are unfolded."""

from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction

from rtviolin.formats.midi_score import beat_quarters
from rtviolin.formats.performance import Mark
from rtviolin_engine.score import ScoreNote


class Head(Enum):
    """What a note head says about a harmonic."""

    PLAIN = 0
    TOUCHED = 1  # a diamond
    SOUNDING = 2  # small or in brackets: it only shows the sound
    STOPPED = 3


@dataclass(slots=True)
class PrintedNote:
    offset: Fraction  # from the start of its bar
    length: Fraction
    note: ScoreNote
    tied_from_last: bool
    in_chord: bool
    head: Head = Head.PLAIN
    artificial: bool = False


@dataclass(frozen=True, slots=True)
class Direction:
    """Words at the staff, and the dashes or bracket that carry them on."""

    offset: Fraction
    words: str
    starts_line: bool = False
    stops_line: bool = False


@dataclass(slots=True)
class PrintedBar:
    number: int
    counted: bool = True  # the file gives it a number of its own
    length: Fraction = Fraction(0)
    metre: tuple[int, int] = (4, 4)
    notes: list[PrintedNote] = field(default_factory=list)
    tempos: dict[Fraction, float] = field(default_factory=dict)
    directions: list[Direction] = field(default_factory=list)
    marks: list[tuple[Fraction, Mark]] = field(default_factory=list)
    fermatas: list[tuple[Fraction, Fraction]] = field(default_factory=list)  # offset and length
    key: tuple[int, str] | None = None  # sharps and mode, where it states them
    states_metre: bool = False
    starts_page: bool = False
    barline: str = ""  # the style of the one at its end

    @property
    def beat_quarters(self) -> float:
        return beat_quarters(*self.metre)

    @property
    def full_length(self) -> Fraction:
        return Fraction(4 * self.metre[0], self.metre[1])
