"""A score as the row of notes that the decoder walks, with what the page and each chord demand of them."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rtviolin_engine.fingering.chords import grips, reachable
from rtviolin_engine.fingering.hands import (
    FINGER,
    HARMONIC,
    NODE_SOUNDS,
    POSITION,
    STOP,
    STRETCH,
    STRING,
    hands_for,
)
from rtviolin_engine.fingering.moves import FORBIDDEN, HARMONIC_COST, Context, Link, rounded_seconds
from rtviolin_engine.fingering.spelling import Speller
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import spelling_near
from rtviolin_engine.score import Score, ScoreNote

AFTER_A_REST = 5
_BREATH_SECONDS = 0.25  # a rest this long ends a phrase
_PRINTED, _TOO_HIGH, _NO_GRIP, _ASKED = 4 * FORBIDDEN, 2 * FORBIDDEN, FORBIDDEN / 2, FORBIDDEN / 8
_LEAVING = 30.0  # the cost of a shift under "restez"
_UNMARKED_SHIFT, _MARK_HOLDS_NOTES = 3.0, 12  # after a printed finger, no mark means "stay"
_OTHER_NODE = 8.0  # a ring over a note means the octave, or else the node where that note would be stopped
_TWO_OCTAVES = 24
_CACHED_CHORDS = 1024


class Step(NamedTuple):
    notes: list[int]  # indices into score.notes; two voices may share a note
    context: Context  # its pitch is where the finger lies
    limits: Array | None  # a cost for each hand, or for each move into one


class _Demands(NamedTuple):
    """What is printed on a note."""

    pitch: int
    fingered_pitch: int
    harmonic: bool
    finger: int | None
    string: int | None
    position: int | None


class Steps:
    """A note that cannot be played gets no step, so the phrase joins up around it."""

    def __init__(self, instrument: Instrument, highest_position: int | None) -> None:
        self._instrument, self._highest = instrument, highest_position
        self._limits = lru_cache(None)(self._limits_of)
        self._grips = lru_cache(_CACHED_CHORDS)(self._grips_of)
        self._is_playable = lru_cache(None)(self._has_hand)

    def of(self, score: Score) -> Iterator[Step]:
        notes, speller = score.notes, Speller()
        spans, beats = score.spans_seconds(notes).tolist(), _beats(score)
        prints_slurs = any(note.slurred for note in notes)
        last_pitch, last_start, last_end, latest_end = None, -np.inf, -np.inf, -np.inf
        since_mark = _MARK_HOLDS_NOTES
        for chord in self._chords(notes):
            moves = self._grips(tuple(demands for _, demands in chord)) if len(chord) > 1 else None
            start = spans[chord[0][0][0]][0]
            gap = rounded_seconds(start - last_start)
            beat = AFTER_A_REST if start - latest_end > _BREATH_SECONDS else beats[chord[0][0][0]]
            since_mark = 0 if [each for _, each in chord if each.finger is not None] else since_mark + 1
            for order, (indices, demands) in enumerate(chord):
                note, pitch, end = notes[indices[0]], demands.fingered_pitch, spans[indices[0]][1]
                middle = max((start + end) / 2, start + 0.1)  # played-in notes overlap a little
                limits, link = self._limits(demands), Link.AFTER
                if order and moves:
                    limits, link = moves[order - 1] + (0 if limits is None else limits), Link.GRIP
                elif order or (last_end > middle and pitch != last_pitch and len(chord) == 1):
                    link = Link.TOGETHER
                elif latest_end > middle and len(chord) == 1:
                    link = Link.SAME_STRING
                leaving = _LEAVING if note.stays else _UNMARKED_SHIFT * (0 < since_mark <= _MARK_HOLDS_NOTES)
                if leaving and last_pitch and not order:
                    limits = leaving * self._shifts(last_pitch, pitch) + (0 if limits is None else limits)
                guessed = speller.spell(pitch)
                spelling = guessed if note.spelling is None else spelling_near(pitch, note.spelling)
                in_chord, bow = len(chord) > 1 or link == Link.TOGETHER, prints_slurs + note.slurred
                length = rounded_seconds(end - start)
                yield Step(indices, Context(pitch, spelling, gap, length, link, in_chord, beat, bow), limits)
                last_pitch, last_end, latest_end = pitch, end, max(latest_end, end)
            last_start = start

    def _chords(self, notes: tuple[ScoreNote, ...]) -> Iterator[list[tuple[list[int], _Demands]]]:
        """For each string that is struck together, the score's notes that it sounds."""
        demands = [self._demands(note) for note in notes]
        playable = (index for index, each in enumerate(demands) if self._is_playable(each.fingered_pitch))
        for _, together in groupby(playable, lambda index: (notes[index].quarter, notes[index].grace)):
            indices = sorted(together, key=lambda index: demands[index].fingered_pitch)
            if len(indices) == 1:
                yield [(indices, demands[indices[0]])]
                continue
            same = [list(group) for _, group in groupby(indices, lambda index: demands[index].fingered_pitch)]
            split = [part for group in same for part in self._unison([notes[index] for index in group], group)]
            for strings in (split, same):
                chord = [(group, _merged([demands[index] for index in group])) for group in strings]
                if len(chord) <= len(self._instrument.strings) and self._grips(tuple(each for _, each in chord)):
                    break
            else:
                chord = [chord[i] for i in reachable(self._instrument, [each.fingered_pitch for _, each in chord])]
            yield chord

    def _unison(self, notes: list[ScoreNote], indices: list[int]) -> list[list[int]]:
        """Two voices that meet on a stopped note share it. On an open string, or on one stem, they take two strings."""
        is_open = notes[0].pitch in self._instrument.open_pitches
        apart = len({(note.finger, note.string) for note in notes} - {(None, None)}) > 1
        is_unison = len(notes) > 1 and (is_open or apart or notes[0].voice == notes[1].voice)
        return [indices[:1], indices[1:]] if is_unison else [indices]

    def _demands(self, note: ScoreNote) -> _Demands:
        fingered, harmonic = note.fingered_pitch or note.pitch, note.harmonic and not self._instrument.fretted
        if harmonic and not note.fingered_pitch and not _natural(hands_for(self._instrument, note.pitch)).any():
            harmonic = note.pitch - _TWO_OCTAVES > self._instrument.open_pitches[0]
            fingered -= _TWO_OCTAVES * harmonic
        # A harmonic's ring is often typed as a finger 0.
        finger = None if harmonic and not note.finger else note.finger
        return _Demands(note.pitch, fingered, harmonic, finger, note.string, note.position)

    def _has_hand(self, pitch: int) -> bool:
        hands = hands_for(self._instrument, pitch)
        return bool(((hands[:, POSITION] <= (self._highest or np.inf)) & (hands[:, STRETCH] == 0)).any())

    def _shifts(self, last_pitch: int, pitch: int) -> Array:
        before, after = (hands_for(self._instrument, each)[:, POSITION] for each in (last_pitch, pitch))
        return before[:, None] != after

    def _grips_of(self, chord: tuple[_Demands, ...]) -> list[Array] | None:
        moves = grips(self._instrument, [each.fingered_pitch for each in chord], [self._limits(each) for each in chord])
        return moves and [np.minimum(move, _NO_GRIP + FORBIDDEN) for move in moves]

    def _limits_of(self, demands: _Demands) -> Array | None:
        if demands.finger is demands.string is demands.position is self._highest is None and not demands.harmonic:
            return None
        hands = hands_for(self._instrument, demands.fingered_pitch)
        costs = _TOO_HIGH * (hands[:, POSITION] > (self._highest or np.inf))
        if demands.finger is not None:
            costs += _PRINTED * (hands[:, FINGER] != demands.finger)
        if demands.string is not None:
            costs += _PRINTED * (hands[:, STRING] != len(self._instrument.strings) - demands.string)
        if demands.position is not None:
            costs += _ASKED * (hands[:, POSITION] != demands.position)
        if demands.harmonic:
            costs += self._harmonic_limits(demands, hands)
        return costs - costs.min() - HARMONIC_COST * demands.harmonic * hands[:, HARMONIC]

    def _harmonic_limits(self, demands: _Demands, hands: Array) -> Array:
        if demands.fingered_pitch == demands.pitch:
            return _ASKED * ~_natural(hands) + _OTHER_NODE * ((hands[:, STOP] != 12) + (hands[:, STOP] < 12) / 4)
        sounds = np.array([NODE_SOUNDS.get(stop, -1) - stop for stop in hands[:, STOP].tolist()])
        is_node = (sounds == demands.pitch - demands.fingered_pitch) & (hands[:, STOP] > 0) & (hands[:, HARMONIC] == 0)
        if is_node.any() and (demands.string or demands.pitch - demands.fingered_pitch < 19):
            return _ASKED * ~is_node
        # The first finger stops an artificial harmonic, so that the fourth is free to touch.
        return _ASKED * ((hands[:, FINGER] != 1) | (hands[:, HARMONIC] > 0))


def _natural(hands: Array) -> Array:
    """The hands that sound a pitch by only touching the string. Above the octave, that can be where it is stopped."""
    return (hands[:, HARMONIC] > 0) | np.isin(hands[:, STOP], (19, 24))


def _merged(voices: list[_Demands]) -> _Demands:
    return next((each for each in voices if not each.finger is each.string is None), voices[0])


def _beats(score: Score) -> list[int]:
    """The `beat` of each note's Context."""
    quarters = np.array([note.quarter for note in score.notes])
    bars = np.array([(bar.quarter, bar.beat_quarters, bar.first_beat) for bar in score.bars])
    starts, lengths, firsts = bars[np.maximum(np.searchsorted(bars[:, 0], quarters + 1e-6) - 1, 0)].T
    beats = firsts - 1 + (quarters - starts) / lengths
    on_eighth, on_beat = (np.abs(count - count.round()) < 0.02 for count in (2 * beats * lengths, beats))
    return np.where(on_beat, 3 + (beats < 0.02), 1 + on_eighth).tolist()
