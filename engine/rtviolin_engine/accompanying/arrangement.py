"""The score as the accompanist reads it: a row of cues, one for each moment at which something happens."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rtviolin_engine.accompanying.parts import beats_of, parts_of, violin_of
from rtviolin_engine.accompanying.rehearsal import Habits
from rtviolin_engine.accompanying.settings import READING, ReadingSettings
from rtviolin_engine.accompanying.tempo_map import seconds_of
from rtviolin_engine.following.layout import Layout
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.score import Score, ScoreNote, ScorePart

_SHORTEST_QUARTERS = 1 / 8  # a grace note needs some length to be heard
_DIGITS = 6


class PartNote(NamedTuple):
    part: str
    pitch: int
    velocity: int
    quarter: float
    seconds: float  # its printed length


@dataclass(slots=True)
class Cue:
    quarter: float
    seconds: float  # printed
    notes: tuple[PartNote, ...] = ()
    violin_pitches: tuple[int, ...] = ()  # that begin here
    violin_velocity: int = 0
    is_veiled: bool = False  # the violin's note may well begin unheard
    is_in_a_rest: bool = False  # of the violin
    ends_a_hold: bool = False  # a fermata, or a movement
    beat_bpm: float = 0.0  # on a beat: the printed quarters a minute until the next
    bar_seconds: float = 0.0


class Arrangement:
    """Cues go by index. In a loop the indices and printed seconds run on, lap after lap."""

    def __init__(
        self,
        score: Score,
        layout: Layout,
        is_strict: bool = False,
        habits: Habits | None = None,
        loop: Bars | None = None,
        settings: ReadingSettings = READING,
    ) -> None:
        self.score, self._settings = score, settings
        parts = (violin_of(score), *parts_of(score))
        end = max((note.quarter + max(note.length, _SHORTEST_QUARTERS) for p in parts for note in p.notes), default=0)
        beats = beats_of(score, end)
        moments = {note.quarter for part in parts for note in part.notes} | {bar.quarter for bar in score.bars}
        moments |= {0.0, end, *beats, *(quarter for span in score.fermatas for quarter in span)}
        self._quarters = sorted({round(quarter, _DIGITS) for quarter in moments if quarter <= end})
        self._map = np.array(self._quarters), seconds_of(score, np.array(self._quarters), is_strict, habits, settings)
        self._cues = [Cue(*each) for each in zip(self._quarters, self._map[1].tolist(), strict=True)]
        self._add_notes(parts)
        self._add_violin(layout)
        self._add_beats(beats)
        self._first, self._end = self._span_of(loop)
        self.is_loop = self._end < len(self._cues)
        self._lap_seconds = self._cues[self._end].seconds - self._cues[self._first].seconds if self.is_loop else 0.0

    def __getitem__(self, index: int) -> Cue:
        if self.is_loop:
            index = self._first + (index - self._first) % (self._end - self._first)
        return self._cues[index]

    def has(self, index: int) -> bool:
        return self.is_loop or 0 <= index < len(self._cues)

    def seconds(self, index: int) -> float:
        return self[index].seconds + self._lap_seconds * ((index - self._first) // (self._end - self._first))

    def lap_end_seconds(self, index: int) -> float:
        """No note reaches from one lap into the next."""
        if not self.is_loop:
            return np.inf
        return self.seconds(index + self._end - self._first - (index - self._first) % (self._end - self._first))

    def index_at(self, quarter: float) -> int:
        """The first cue from there on. Outside a loop, its start."""
        index = min(bisect_left(self._quarters, round(quarter, _DIGITS)), len(self._cues) - 1)
        return index if self._first <= index < self._end else self._first

    def index_of_chord(self, chord: int, after: int) -> int | None:
        """In a loop, in the lap that suits the cue `after`. None for a grace note, or one outside the loop."""
        index = self._chord_cues[chord]
        if index is None or not self._first <= index < self._end:
            return None
        if self.is_loop:
            lap = self._end - self._first
            index += lap * round((after + 1 - index) / lap + 0.25)  # ahead rather than behind
        return index

    def violin_cue_from(self, index: int) -> int | None:
        within = range(index, index + self._end - self._first if self.is_loop else self._end)
        return next((each for each in within if self[each].violin_pitches), None)

    def _add_notes(self, parts: tuple[ScorePart, ...]) -> None:
        """A note that two voices of one part share is struck once."""
        notes = defaultdict[int, dict[tuple[str, int], PartNote]](dict)
        for part in parts:
            ends = np.interp([self._end_of(note, part) for note in part.notes], *self._map).tolist()
            for note, end in sorted(zip(part.notes, ends, strict=True), key=lambda each: each[1]):
                index = bisect_left(self._quarters, round(note.quarter, _DIGITS))
                played = PartNote(part.name, note.pitch, note.velocity, note.quarter, end - self._cues[index].seconds)
                notes[index][part.name, note.pitch] = played
        for index, struck in notes.items():
            self._cues[index].notes = tuple(struck.values())

    def _end_of(self, note: ScoreNote, part: ScorePart) -> float:
        """A note that ends while the pedal is down rings until it is lifted."""
        length = note.length * (self._settings.staccato_share if note.staccato else 1)
        end = note.quarter + max(length, _SHORTEST_QUARTERS * note.grace)
        pressed = bisect_right(part.pedal, (end - 1e-3, np.inf))
        return max(end, part.pedal[pressed - 1][1]) if pressed else end

    def _add_violin(self, layout: Layout) -> None:
        notes = self.score.notes
        self._chord_cues: list[int | None] = [None] * len(layout)
        for chord in np.flatnonzero(~layout.is_grace)[1:].tolist():
            first = notes[layout.members[chord][0]]
            self._chord_cues[chord] = index = bisect_left(self._quarters, round(first.quarter, _DIGITS))
            cue = self._cues[index]
            cue.violin_pitches, cue.violin_velocity = tuple(layout.pitches[chord]), first.velocity
            cue.is_veiled = bool(layout.is_veiled[chord])
        sounds_until = np.maximum.accumulate([0.0, *(note.quarter + note.length for note in notes)])
        begun = np.searchsorted([note.quarter - 1e-4 for note in notes], self._quarters)
        for cue, until in zip(self._cues, sounds_until[begun].tolist(), strict=True):
            cue.is_in_a_rest = until < cue.quarter + 1e-4
        openings = [bar.quarter for before, bar in pairwise(self.score.bars) if bar.movement != before.movement]
        for quarter in (*openings, *(end for _, end in self.score.fermatas)):
            index = bisect_left(self._quarters, round(quarter, _DIGITS))
            self._cues[min(index, len(self._cues) - 1)].ends_a_hold = True

    def _add_beats(self, beats: list[float]) -> None:
        edges = [*beats, self._quarters[-1]]
        bpms = 60 * np.diff(edges) / np.maximum(np.diff(np.interp(edges, *self._map)), 1e-6)
        for quarter, bpm in zip(beats, bpms.tolist(), strict=True):
            self._cues[bisect_left(self._quarters, quarter)].beat_bpm = bpm
        bpm = float(bpms[0]) if beats else self.score.bpm_at(0)
        for cue in self._cues:
            bar, bpm = self.score.bar_at(cue.quarter), cue.beat_bpm or bpm
            cue.bar_seconds = 60 * bar.beats * bar.beat_quarters / bpm

    def _span_of(self, loop: Bars | None) -> tuple[int, int]:
        """The cues of the bars, as they are first played."""
        bars = self.score.bars
        first = next((index for index, bar in enumerate(bars) if loop and bar in loop), None)
        if loop is None or first is None:
            return 0, len(self._cues)
        end = next((bar.quarter for bar in bars[first:] if bar not in loop), np.inf)
        start, stop = (bisect_left(self._quarters, round(quarter, _DIGITS)) for quarter in (bars[first].quarter, end))
        stop = min(stop, len(self._cues) - 1)
        return (start, stop) if start < stop else (0, len(self._cues))
