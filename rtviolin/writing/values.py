"""Cuts a part into the notes and rests that stand in each bar: plain values, dots, ties and triplets."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from rtviolin.writing.metre import EIGHTH, QUARTER, Metre
from rtviolin.writing.part import Chord, Measure, Part
from rtviolin_engine.pitch import staff_step

TYPES = {3: "64th", 6: "32nd", 12: "16th", 24: "eighth", 48: "quarter", 96: "half", 192: "whole"}
_PLAIN = sorted([*TYPES, *(3 * value // 2 for value in TYPES if value > 3)], reverse=True)
Span = tuple[int, int]


class Symbol(NamedTuple):
    """A rest has no chord."""

    tick: int
    length: int
    chord: Chord | None
    triplet: Span | None = None  # the ticks of its bracket

    @property
    def written(self) -> int:
        return self.length * 3 // 2 if self.triplet else self.length

    @property
    def has_dot(self) -> bool:
        return self.written not in TYPES

    @property
    def type(self) -> str:
        return TYPES[self.written * 2 // 3 if self.has_dot else self.written]

    @property
    def is_struck(self) -> bool:
        return self.chord is not None and self.tick == self.chord.tick

    @property
    def is_tied_on(self) -> bool:
        return self.chord is not None and self.tick + self.length < self.chord.end


def symbols_by_measure(part: Part) -> Iterator[tuple[Measure, list[Symbol]]]:
    """An empty bar has no symbols."""
    starts = [chord.tick for chord in part.chords]
    for measure in part.measures:
        near = part.chords[max(bisect_right(starts, measure.tick) - 1, 0) : bisect_right(starts, measure.end - 1)]
        chords = [chord for chord in near if chord.end > measure.tick]
        yield measure, list(_symbols(measure, chords)) if chords else []


def _symbols(measure: Measure, chords: list[Chord]) -> Iterator[Symbol]:
    edges = {min(max(edge, measure.tick), measure.end) for chord in chords for edge in (chord.tick, chord.end)}
    triplets = _triplets(measure, edges)
    for start, end in pairwise(sorted({measure.tick, measure.end, *edges, *(e for span in triplets for e in span)})):
        chord = next((chord for chord in chords if chord.tick <= start < chord.end), None)
        triplet = next((span for span in triplets if span[0] <= start < span[1]), None)
        while start < end:
            if triplet:
                length = next(value * 2 // 3 for value in _PLAIN if value % 3 == 0 and value * 2 // 3 <= end - start)
            else:
                place = start - measure.origin
                length = next(v for v in _PLAIN if v <= end - start and _reads_well(measure.metre, place, v, chord))
            yield Symbol(start, length, chord, triplet)
            start += length


def _triplets(measure: Measure, edges: set[int]) -> list[Span]:
    """Each bracket runs between the nearest plain places around some that only a triplet reaches."""
    spans: list[Span] = []
    for edge in sorted(edge for edge in edges if (edge - measure.tick) % 3):
        if spans and edge < spans[-1][1]:
            continue
        place = edge - measure.origin
        size = 2 * QUARTER if place % 32 == 0 else QUARTER if place % 16 == 0 else EIGHTH
        size = EIGHTH if measure.metre.is_compound else size
        while True:
            start, end = max(edge - place % size, measure.tick), min(edge - place % size + size, measure.end)
            inside = [each - measure.origin for each in edges if start < each < end]
            if size == EIGHTH or all(each % (size // 3) == 0 for each in inside):
                break
            if size == QUARTER and all(each % EIGHTH for each in inside):
                break
            size //= 2
        spans.append((max(start, spans[-1][1]) if spans else start, end))
    return spans


def _reads_well(metre: Metre, place: int, value: int, chord: Chord | None) -> bool:
    """A value may hide a pulse only in the ways that readers know, and a rest in fewer."""
    pulse, end = metre.pulse, place + value
    if value == 3:
        return True
    if (end - place) % 3 or (value == 9 and not chord):
        return False
    if place // pulse == (end - 1) // pulse:
        return bool(chord) or value == pulse or (value in TYPES and place % pulse % value == 0)
    if metre.is_compound:
        return place % pulse == 0 and value % pulse == 0
    if not chord:
        return value in TYPES and place % value == 0 and metre.has_halves
    if place % pulse == 0:
        hides_middle = metre.has_halves and 0 < place < metre.bar // 2 < end
        return value % pulse == 0 or (value == 3 * EIGHTH and not hides_middle)
    hides_middle = metre.has_halves and place < metre.bar // 2 < end
    return place % EIGHTH == 0 and value in (QUARTER, 3 * EIGHTH) and not hides_middle


class Accidentals:
    """Those in force in one bar."""

    def __init__(self, sharps: int) -> None:
        self._sharps = sharps
        self._by_step: dict[int, int] = {}

    def needed(self, pitch: int, spelling: int) -> int | None:
        """The sharps to print before this note, with flats below 0, or None if it needs no sign."""
        step, alteration = staff_step(pitch, spelling), (spelling + 1) // 7
        in_force = self._by_step.get(step, (self._sharps - (spelling + 1) % 7 + 6) // 7)
        self._by_step[step] = alteration
        return None if alteration == in_force else alteration
