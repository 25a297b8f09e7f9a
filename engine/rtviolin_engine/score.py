"""A score as the engine needs it: one part in playing order, and whatever accompanies it."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np

from rtviolin_engine.errors import Error
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import letter_name, note_name, spelling_near

DEFAULT_BPM = 100.0
USUAL_VELOCITY = 72
_QUARTER = attrgetter("quarter")
_NEARBY_NOTES = 8


@dataclass(frozen=True, slots=True)
class ScoreNote:
    """`quarter` and `length` are in quarter notes. `finger` and `string` (1 is the highest) are printed marks."""

    quarter: float
    pitch: int
    length: float
    grace: bool = False
    trill: bool = False
    harmonic: bool = False
    finger: int | None = None
    string: int | None = None
    source: int | None = None  # which <note> of its MusicXML part this is
    spelling: int | None = None  # as printed, on the line of fifths
    slurred: bool = False  # in the same bow as the note before
    fingered_pitch: int | None = None  # of a harmonic: the node that is touched, or if artificial, the note stopped
    position: int | None = None  # printed, as in "3rd pos."
    stays: bool = False  # "restez": the hand does not shift to it
    voice: int = 0  # tells a unison on two strings from a note that two voices share
    # How it is performed, which does not make it another note.
    velocity: int = field(default=USUAL_VELOCITY, compare=False)
    staccato: bool = field(default=False, compare=False)


@dataclass(frozen=True, slots=True)
class ScorePart:
    """One of the players. `program` is General MIDI's, from 0, and `pedal` has the quarters of each press and lift."""

    name: str
    program: int = 0
    notes: tuple[ScoreNote, ...] = field(default=(), repr=False)
    pedal: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, slots=True)
class ChordSymbol:
    """In semitones above C, with the root first. "N.C." has no `tones`."""

    quarter: float
    bass: int
    tones: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Bar:
    quarter: float
    number: int
    beat_quarters: float = 1.0
    first_beat: float = 1.0  # later in a pickup
    movement: int = 1
    beats: int = 4  # in a full bar

    @property
    def name(self) -> str:
        return f"bar {self.number}" if self.number else "pickup"


@dataclass(frozen=True, slots=True)
class Key:
    """From `quarter` on. `sharps` is the signature, with flats below 0."""

    quarter: float = 0.0
    sharps: int = 0
    minor: bool = False

    @property
    def tonic(self) -> int:
        """In semitones above C."""
        return (self.sharps + 3 * self.minor) * 7 % 12

    @property
    def name(self) -> str:
        return f"{letter_name(self.sharps + 3 * self.minor)} {'minor' if self.minor else 'major'}"

    def spell(self, pitch: int) -> int:
        """A minor key reaches further to the sharp side, for its leading note."""
        return spelling_near(pitch, self.sharps + (3.4 if self.minor else 2.4))


@dataclass(frozen=True, repr=False)
class Score:
    notes: tuple[ScoreNote, ...]
    accompaniment: tuple[ScoreNote, ...] = ()
    bars: tuple[Bar, ...] = (Bar(0.0, 1),)
    tempos: tuple[tuple[float, float], ...] = ((0.0, DEFAULT_BPM),)  # (quarter, quarters a minute), from quarter 0
    title: str = ""
    part: str = ""
    musicxml: bytes | None = field(default=None, compare=False)  # the file's own text, to engrave and to mark
    part_index: int = 0
    movements: tuple[str, ...] = ("",)  # a title for each
    keys: tuple[Key, ...] = (Key(),)  # from quarter 0
    parts: tuple[str, ...] = ()  # all that `part` could have been: a work's parts, or a tune book's tunes
    # What only an accompanist needs.
    other_parts: tuple[ScorePart, ...] = field(default=(), compare=False)  # `accompaniment`, player by player
    chords: tuple[ChordSymbol, ...] = field(default=(), compare=False)
    fermatas: tuple[tuple[float, float], ...] = field(default=(), compare=False)  # the quarters that each spans
    tempo_words: tuple[tuple[float, str], ...] = field(default=(), compare=False)
    states_tempo: bool = field(default=True, compare=False)  # whether the first of `tempos` is the file's
    # Quarters and printed seconds at each change of tempo, and far beyond the last.
    _tempo_map: tuple[Array, Array] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        starts, bpms = np.array(self.tempos).T
        quarters = np.r_[starts, starts[-1] + 1e10]
        object.__setattr__(self, "_tempo_map", (quarters, np.r_[0.0, np.cumsum(np.diff(quarters) * 60 / bpms)]))

    def __repr__(self) -> str:
        return f"<Score {self.title!r}, part {self.part!r}, {len(self.notes)} notes>"

    def bar_at(self, quarter: float) -> Bar:
        return self.bars[max(0, bisect_right(self.bars, quarter + 1e-9, key=_QUARTER) - 1)]

    def bar_and_beat(self, quarter: float) -> tuple[int, float]:
        bar = self.bar_at(quarter)
        return bar.number, round(bar.first_beat + (quarter - bar.quarter) / bar.beat_quarters, 4)

    def bar_name(self, quarter: float) -> str:
        """As a player says it: "pickup", "bar 12", or in a work of several, "movement 2, bar 12"."""
        bar = self.bar_at(quarter)
        return f"movement {bar.movement}, {bar.name}" if len(self.movements) > 1 else bar.name

    def quarter_of_bar(self, number: int | None, movement: int | None = None) -> float:
        """Where a printed bar is first played. With no number, where the movement begins."""
        if movement is not None and not 1 <= movement <= len(self.movements):
            choices = f"choose one from 1 to {len(self.movements)}" if len(self.movements) > 1 else "it has only one"
            raise Error(f"The score has no movement {movement}; {choices}.")
        bars = [bar for bar in self.bars if movement in (None, bar.movement)]
        for bar in bars:
            if number in (None, bar.number):
                return bar.quarter
        numbers = [bar.number for bar in bars]
        whole = f"Movement {movement}" if movement and len(self.movements) > 1 else "The score"
        raise Error(f"{whole} has no bar {number}; choose one from {min(numbers)} to {max(numbers)}.")

    def key_at(self, quarter: float) -> Key:
        return self.keys[max(0, bisect_right(self.keys, quarter + 1e-9, key=_QUARTER) - 1)]

    def spelling_at(self, quarter: float, pitch: int) -> int:
        """As the nearest such note is printed, or else as the key has it."""
        here = bisect_left(self.notes, quarter - 1e-9, key=_QUARTER)
        nearby = self.notes[max(0, here - _NEARBY_NOTES) : here + _NEARBY_NOTES]
        same = min((n for n in nearby if n.pitch == pitch), key=lambda n: abs(n.quarter - quarter), default=None)
        return self.key_at(quarter).spell(pitch) if same is None or same.spelling is None else same.spelling

    def name_at(self, quarter: float, pitch: int) -> str:
        """Such as "D#5"."""
        return note_name(pitch, self.spelling_at(quarter, pitch))

    def name_of(self, note: ScoreNote) -> str:
        spelling = self.key_at(note.quarter).spell(note.pitch) if note.spelling is None else note.spelling
        return note_name(note.pitch, spelling)

    def seconds_at(self, quarters: Array) -> Array:
        """At the printed tempo."""
        return np.interp(quarters, *self._tempo_map)

    def quarter_at(self, seconds: float) -> float:
        return float(np.interp(seconds, *self._tempo_map[::-1]))

    def bpm_at(self, quarter: float) -> float:
        return self.tempos[max(0, bisect_right(self.tempos, (quarter, np.inf)) - 1)][1]

    def spans_seconds(self, notes: tuple[ScoreNote, ...]) -> Array:
        """A row of start and end for each note, at the printed tempo."""
        return self.seconds_at(np.array([(note.quarter, note.quarter + note.length) for note in notes]).reshape(-1, 2))
