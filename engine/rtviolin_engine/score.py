"""A score as the engine needs it: one part in playing order, and whatever accompanies it."""

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rtviolin_engine.errors import Error
from rtviolin_engine.kernels import Array

DEFAULT_BPM = 100.0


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


@dataclass(frozen=True, slots=True)
class Bar:
    quarter: float
    number: int
    beat_quarters: float = 1.0
    first_beat: float = 1.0  # later in a pickup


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

    def __repr__(self) -> str:
        return f"<Score {self.title!r}, part {self.part!r}, {len(self.notes)} notes>"

    @cached_property
    def _bar_quarters(self) -> list[float]:
        return [bar.quarter for bar in self.bars]

    def bar_and_beat(self, quarter: float) -> tuple[int, float]:
        bar = self.bars[max(0, bisect_right(self._bar_quarters, quarter + 1e-9) - 1)]
        return bar.number, round(bar.first_beat + (quarter - bar.quarter) / bar.beat_quarters, 4)

    def quarter_of_bar(self, number: int) -> float:
        """Where a printed bar is first played."""
        for bar in self.bars:
            if bar.number == number:
                return bar.quarter
        numbers = [bar.number for bar in self.bars]
        raise Error(f"The score has no bar {number}; choose one from {min(numbers)} to {max(numbers)}.")

    @cached_property
    def _tempo_map(self) -> tuple[Array, Array]:
        """Quarters and printed seconds at each change of tempo, and far beyond the last."""
        starts, bpms = np.array(self.tempos).T
        quarters = np.r_[starts, starts[-1] + 1e10]
        return quarters, np.r_[0.0, np.cumsum(np.diff(quarters) * 60 / bpms)]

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
