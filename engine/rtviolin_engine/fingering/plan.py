"""Fingers a score: the whole piece, or the next notes from where the hand is."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from rtviolin_engine.events import Event, Suggestion
from rtviolin_engine.fingering.chords import grips, reachable
from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, STRING, UNPLAYABLE, Hand, describe
from rtviolin_engine.fingering.moves import FORBIDDEN, HARMONIC_COST, Context, Link, Moves, rounded_seconds
from rtviolin_engine.fingering.passage import Passage
from rtviolin_engine.fingering.settings import FingeringSettings
from rtviolin_engine.fingering.styles import norm_for
from rtviolin_engine.fingering.viterbi import best_path
from rtviolin_engine.kernels import Array
from rtviolin_engine.score import Score, ScoreNote

_BREATH_SECONDS = 0.25  # a rest this long ends a phrase
_LOOK_FURTHER_NOTES = 4
_MOST_STEPS_AT_ONCE = 20_000  # bounds the memory


class Step(NamedTuple):
    notes: list[int]  # indices into score.notes; two voices may share a note
    context: Context
    limits: Array | None  # a cost for each hand, from printed marks, the chord and the highest position
    starts_phrase: bool


class Planner:
    """A note that cannot be played gets no step, so the phrase joins up around it."""

    def __init__(self, score: Score, moves: Moves, settings: FingeringSettings) -> None:
        self._score, self._moves, self._settings, self._norm = score, moves, settings, norm_for(settings)
        pitches = {note.pitch for note in score.notes}
        highest = settings.highest_position or np.inf
        self._playable = {pitch for pitch in pitches if (moves.hands(pitch)[:, POSITION] <= highest).any()}
        self.steps = list(self._lay_out())
        self._firsts = [min(step.notes) for step in self.steps]

    def plan(self, lag: int | None = None) -> list[Hand]:
        # After one hard move every path ties on its hardest, so that is taken phrase by phrase.
        by_phrase = self._norm != 1 and lag is None
        cuts = [
            i for i, step in enumerate(self.steps) if (by_phrase and step.starts_phrase) or i % _MOST_STEPS_AT_ONCE == 0
        ]
        hands, start = [UNPLAYABLE] * len(self._score.notes), None
        for first, end in pairwise([*cuts, len(self.steps)]):
            for step, state in zip(self.steps[first:end], self._decode(self.steps[first:end], start, lag), strict=True):
                start = step.context.pitch, state
                for index in step.notes:
                    hands[index] = self._hand(*start)
        return hands

    def suggest(self, first_note: int, start: tuple[int, int] | None, now: float) -> list[Event]:
        """For the notes from an index on. `start` is the pitch and the state of the hand now."""
        wanted, first = self._settings.suggested_notes, bisect_left(self._firsts, first_note)
        steps = self.steps[first : first + wanted + _LOOK_FURTHER_NOTES]
        states = zip(steps, self._decode(steps, start, None), strict=True)
        chosen = {index: (step.context.pitch, state) for step, state in states for index in step.notes}
        events: list[Event] = []
        for index, note in enumerate(self._score.notes[first_note : first_note + wanted], first_note):
            hand = self._hand(*chosen[index]) if index in chosen else UNPLAYABLE
            events.append(Suggestion(now, note.quarter, note.pitch, hand.string, hand.finger, hand.position))
        return events

    def _hand(self, pitch: int, state: int) -> Hand:
        return describe(self._moves.instrument, self._moves.hands(pitch)[state])

    def _decode(self, steps: Sequence[Step], start: tuple[int, int] | None, lag: int | None) -> list[int]:
        trellis: list[Array] = []
        for _, context, limits, _ in steps:
            if trellis:
                costs = self._moves.into(context)
            elif start:
                costs = self._moves.into(context._replace(interval=context.pitch - start[0]))[start[1], None]
            else:
                costs = self._moves.first(context)
            trellis.append(costs if limits is None else np.maximum(costs + limits, 0))
        return best_path(trellis, self._norm, lag)

    def _lay_out(self) -> Iterator[Step]:
        notes, passage = self._score.notes, Passage()
        spans = self._score.spans_seconds(notes).tolist()
        last_pitch, last_start, last_end, latest_end = None, -np.inf, -np.inf, -np.inf
        playable = (index for index, note in enumerate(notes) if note.pitch in self._playable)
        for (quarter, _), together in groupby(playable, lambda index: (notes[index].quarter, notes[index].grace)):
            chord = {pitch: list(same) for pitch, same in groupby(together, lambda index: notes[index].pitch)}
            pitches = reachable(self._moves.instrument, list(chord)) if len(chord) > 1 else list(chord)
            allowed = grips(self._moves.instrument, tuple(pitches)) if len(pitches) > 2 else None
            for order, pitch in enumerate(pitches):
                start, end = spans[chord[pitch][0]]
                middle = max((start + end) / 2, start + 0.1)  # played-in notes overlap a little
                held = last_end > middle and pitch != last_pitch
                link = Link.TOGETHER if order or held else Link.SAME_STRING if latest_end > middle else Link.AFTER
                beat = 4 if start - latest_end > _BREATH_SECONDS else 1 + (quarter % 0.5 == 0) + (quarter % 1 == 0)
                times = rounded_seconds(start - last_start), rounded_seconds(end - start)
                context = Context(pitch, *passage.take(pitch, start), pitch - (last_pitch or pitch), *times, link, beat)
                limits = self._limits([notes[index] for index in chord[pitch]], allowed[order] if allowed else None)
                yield Step(chord[pitch], context, limits, beat == 4)
                last_pitch, last_start, last_end, latest_end = pitch, start, end, max(latest_end, end)

    def _limits(self, voices: list[ScoreNote], in_grip: Array | None) -> Array | None:
        note, highest = voices[0], self._settings.highest_position
        for other in voices[1:]:
            note = replace(other, harmonic=note.harmonic) if note.finger is note.string is None else note
        if note.finger is note.string is highest is in_grip is None and not note.harmonic:
            return None
        hands = self._moves.hands(note.pitch)
        costs = np.zeros(len(hands)) if in_grip is None else FORBIDDEN / 8 * ~in_grip
        costs += FORBIDDEN * 2 * (hands[:, POSITION] > (highest or np.inf))
        if note.finger is not None:
            costs += FORBIDDEN * 4 * (hands[:, FINGER] != note.finger)
        if note.string is not None:
            costs += FORBIDDEN * 4 * (hands[:, STRING] != len(self._moves.instrument.strings) - note.string)
        if note.harmonic:
            costs += FORBIDDEN / 8 * (1 - hands[:, HARMONIC])
        return costs - costs.min() - HARMONIC_COST * note.harmonic * hands[:, HARMONIC]


class Adviser:
    """Suggests the next notes afresh whenever the place in the score or the hand has changed."""

    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        self._told: tuple[int, tuple[int, int] | None] | None = None

    def process(self, next_note: int, hand: tuple[int, int] | None, now: float) -> list[Event]:
        if self._told == (next_note, hand):
            return []
        self._told = next_note, hand
        return self._planner.suggest(next_note, hand, now)
