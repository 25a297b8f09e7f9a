"""A tune as it is printed: voices, of bars, of chords."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

SHARPS_ORDER = "FCGDAEB"


def signature_alters(sharps: int) -> tuple[int, ...]:
    """Semitones, for each letter in SHARPS_ORDER."""
    return tuple((sharps + 6 - index) // 7 for index in range(7))


class Signature(NamedTuple):
    sharps: int = 0  # as printed
    mode: str = ""
    alters: tuple[float, ...] = signature_alters(0)  # as played


class Metre(NamedTuple):
    beats: int
    unit: int
    symbol: str = ""

    @property
    def quarters(self) -> Fraction:
        return Fraction(4 * self.beats, self.unit)


COMMON_TIME = Metre(4, 4, "common")


class Clef(NamedTuple):
    sign: str = "G"
    line: int = 2
    octaves: int = 0


class Tempo(NamedTuple):
    words: str = ""
    beat_quarters: Fraction = Fraction(1)
    beats_a_minute: int = 0


class Staff(NamedTuple):
    """What is in force at a note. Each note carries it, so that bars can be put in any order."""

    signature: Signature = Signature()
    metre: Metre | None = None
    clef: Clef = Clef()
    tempo: Tempo = Tempo()
    octaves: int = 0
    transpose_semitones: int = 0
    unit_quarters: Fraction | None = None


@dataclass
class Head:
    letter: str
    octave: int
    alter: float
    shows_accidental: bool
    signs: list[str]
    starts_tie: bool = False
    ends_tie: bool = False


class Syllable(NamedTuple):
    verse: int
    text: str
    place: str  # in its word: single, begin, middle or end


@dataclass
class Chord:
    """One head is a note, and none a rest."""

    staff: Staff
    heads: list[Head] = field(default_factory=list)
    printed_quarters: Fraction = Fraction(0)
    tuplet: tuple[int, int] = (1, 1)  # so many, in the time of so many
    tuplet_edges: list[str] = field(default_factory=list)
    layer: int = 1  # each "&" in a bar begins another
    grace: str = ""  # the brace that opened it: "{", or "{/" for one with a slash
    is_hidden: bool = False
    fills_bar: bool = False
    follows_space: bool = False
    signs: list[str] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)  # as written between the quotes
    slurs: list[tuple[str, int]] = field(default_factory=list)  # start or stop, and the slur's number
    syllables: list[Syllable] = field(default_factory=list)

    def sounding(self, printed_quarters: Fraction) -> Fraction:
        if self.grace:
            return Fraction(0)
        return printed_quarters if self.tuplet == (1, 1) else printed_quarters * self.tuplet[1] / self.tuplet[0]


@dataclass
class Measure:
    chords: list[Chord] = field(default_factory=list)
    part: str = ""  # the label of the part that begins here
    opens_repeat: int = 0  # the sign's dots: one for each repetition
    closes_repeat: int = 0
    ending: tuple[int, ...] = ()  # the passes of the ending that begins here
    barline: str = ""  # MusicXML's style
    closing_texts: list[str] = field(default_factory=list)
