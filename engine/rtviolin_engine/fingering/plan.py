"""Fingers a score. The page, the suggestions and the live readout all come from this one plan."""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from rtviolin_engine.events import Event, Suggestion
from rtviolin_engine.fingering.cues import MEMORY_NOTES
from rtviolin_engine.fingering.echoes import best_pattern, first_occurrences, sequences
from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, STOP, STRING, UNPLAYABLE, Hand
from rtviolin_engine.fingering.levels import Level
from rtviolin_engine.fingering.moves import CACHED_MOVES, Context, Link, Moves
from rtviolin_engine.fingering.settings import FingeringSettings, PlanSettings
from rtviolin_engine.fingering.steps import AFTER_A_REST, Step, Steps
from rtviolin_engine.fingering.styles import moves_for, norm_for
from rtviolin_engine.fingering.viterbi import best_path, best_path_knowing
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.score import Score

_MOST_STEPS_AT_ONCE = 12_000  # bounds the memory
_RETHOUGHT_NOTES = 4
_FINGERS = 5
_SLURRED, _TONE = 2, 2
_FIRST_POSITION, _THIRD_POSITION = 1, 3


class Planner:
    def __init__(
        self, score: Score, moves: Moves, settings: FingeringSettings, taste: PlanSettings | None = None
    ) -> None:
        self._score, self._moves, self._norm, self._taste = score, moves, norm_for(settings), taste or PlanSettings()
        self.steps = list(Steps(moves.instrument, settings.highest_position).of(score))
        self._contexts = [step.context for step in self.steps]
        self._slides = lru_cache(CACHED_MOVES)(self._slide_costs)
        # A study that shifts goes as high as it likes, unless the player has said how high they can go.
        known = (
            _THIRD_POSITION if settings.level == "third" else _FIRST_POSITION if moves.level == Level.FIRST else None
        )
        pitches = {context.pitch for context in self._contexts} if known else set()
        self._heights = {p: self._taste.unknown_position * (moves.hands(p)[:, POSITION] > known) for p in pitches}

    def plan(self, lag: int | None = None) -> list[Hand]:
        states: list[int] = []
        if lag is not None and lag < 2 * self._moves.look_ahead_notes:
            for here, context in enumerate(self._contexts):
                # As in the live decoder, a choice that has turned out badly does not bind the next. A chord's does.
                first = here if self._norm != 1 or context.link != Link.AFTER else max(0, here - _RETHOUGHT_NOTES)
                states.append(self._path(first, self._trellis(first, here + lag + 1, states, 0))[here - first])
            return self._hands(states)
        for first, end in pairwise([*self._cuts(lag), len(self.steps)]):
            trellis = self._trellis(first, end, states, self._moves.look_ahead_notes)
            if lag is None:
                states += self._path(first, trellis)
            else:
                states += best_path(trellis, self._norm, lag - self._moves.look_ahead_notes)
        return self._hands(states, once_for_all=lag is None)

    def _path(self, first: int, trellis: list[Array]) -> list[int]:
        if self._norm != 1:
            return best_path(trellis, self._norm)
        return best_path_knowing(trellis, partial(self._habits, self._contexts[first : first + len(trellis)]))

    def _cuts(self, lag: int | None) -> list[int]:
        """After one hard move every path ties on its hardest, so that is taken phrase by phrase."""
        cuts, by_phrase = list[int](), self._norm != 1 and lag is None
        for index, context in enumerate(self._contexts):
            is_due = not cuts or index - cuts[-1] >= _MOST_STEPS_AT_ONCE or (by_phrase and context.beat == AFTER_A_REST)
            if is_due and context.link != Link.GRIP:
                cuts.append(index)
        return cuts

    def _trellis(self, first: int, end: int, states: list[int], seen_beyond: int) -> list[Array]:
        """Into the steps from `first` to `end`, going on from the `states` that are settled."""
        oldest = max(0, first - MEMORY_NOTES)
        trellis = self._moves.trellis(self._contexts[oldest : end + seen_beyond], first - oldest)[: end - first]
        for index, (_, context, limits) in enumerate(self.steps[first:end]):
            if self._heights:
                trellis[index] = trellis[index] + self._heights[context.pitch]
            if context.bow == _SLURRED and context.link == Link.AFTER and first + index:
                trellis[index] = trellis[index] + self._slides(self._contexts[first + index - 1].pitch, context.pitch)
            if limits is not None:
                trellis[index] = np.maximum(trellis[index] + limits, 0)
        if not first and self._contexts[0].pitch in self._moves.instrument.open_pitches:
            is_high = self._moves.hands(self._contexts[0].pitch)[:, POSITION] > _FIRST_POSITION
            trellis[0] = trellis[0] + self._taste.high_opening * is_high
        trellis[0] = trellis[0][states[first - 1] if first else 0, None]
        return trellis

    def _slide_costs(self, last_pitch: int, pitch: int) -> Array:
        """A semitone slides unheard, and a leap is meant to be heard."""
        before, after = self._moves.hands(last_pitch)[:, None], self._moves.hands(pitch)
        is_same = (before[..., FINGER] == after[:, FINGER]) & (before[..., STRING] == after[:, STRING])
        return self._taste.slide_in_a_slur * is_same * (abs(pitch - last_pitch) == _TONE)

    def _habits(self, contexts: list[Context], chances: Array) -> Array:
        """A gain for each hand, by how likely its string and finger are wherever the passage or its figure comes."""
        tables = [self._moves.hands(context.pitch) for context in contexts]
        hands, steps = np.concatenate(tables), np.repeat(np.arange(len(tables)), [len(table) for table in tables])
        stops, fingers = hands[:, STRING] * _FINGERS + hands[:, FINGER], hands[:, FINGER]
        likely, favourite = _votes(chances, np.array(first_occurrences(contexts)), steps, stops)
        gains = self._taste.likely * likely + self._taste.same_passage * favourite
        if self._moves.level in (Level.THIRD, Level.ADVANCED):
            sung = np.array([c.length_seconds >= self._taste.sung_seconds and not c.in_chord for c in contexts])
            gains -= self._taste.open_when_sung * (sung[steps] & (fingers == 0))
        by_finger = np.bincount(steps * _FINGERS + fingers, chances, len(tables) * _FINGERS).reshape(-1, _FINGERS)
        wanted = np.full(len(tables), -1)
        for notes, period in sequences(contexts) if self._moves.level != Level.FIRST else ():
            pattern, cost = best_pattern(by_finger[notes], period)
            wanted[notes] = pattern if cost < self._taste.dearest_pattern else -1
        gains += self._taste.same_figure * (fingers == wanted[steps])
        return -gains

    def _hands(self, states: list[int], once_for_all: bool = False) -> list[Hand]:
        """A page has room for one fingering of a note, however often a repeat sign brings it round."""
        notes, hands = self._score.notes, [UNPLAYABLE] * len(self._score.notes)
        for step, state in zip(self.steps, states, strict=True):
            hand = self._hand(step, state)
            for index in step.notes:
                hands[index] = hand
        printed: dict[int, Hand] = {}
        for index, note in enumerate(notes if once_for_all else ()):
            if note.source is not None and hands[index].string:
                hands[index] = printed.setdefault(note.source, hands[index])
        return hands

    def _hand(self, step: Step, state: int) -> Hand:
        row, note = self._moves.hands(step.context.pitch)[state].tolist(), self._score.notes[step.notes[0]]
        touched = note.harmonic and (step.context.pitch != note.pitch or row[STOP] in (19, 24))
        string = self._moves.instrument.strings[row[STRING]]
        return Hand(string, row[FINGER], row[POSITION], bool(row[HARMONIC] or touched))


def _votes(chances: Array, groups: Array, steps: Array, choices: Array) -> tuple[Array, Array]:
    """For each hand: its choice's mean chance in its step's group, and whether a group of several favours it."""
    width, sizes = choices.max() + 1, np.bincount(groups, minlength=len(groups))
    totals = np.bincount(groups[steps] * width + choices, chances, len(groups) * width).reshape(-1, width)
    own = groups[steps]
    return totals[own, choices] / sizes[own], (totals.argmax(axis=1)[own] == choices) & (sizes[own] > 1)


_last_plan: list[tuple[Score, object, tuple[Hand, ...]]] = []


def plan_of(score: Score, instrument: Instrument, settings: FingeringSettings) -> tuple[Hand, ...]:
    """The whole piece's plan. The last is kept, since the engine and the page ask for it one after the other."""
    for known, asked, hands in _last_plan[:]:
        if known is score and asked == (instrument, settings):
            return hands
    hands = tuple(Planner(score, moves_for(instrument, settings, score), settings).plan())
    _last_plan[:] = [(score, (instrument, settings), hands)]
    return hands


class Adviser:
    """Tells the plan for the next notes whenever the place in the score has changed."""

    def __init__(self, score: Score, hands: Sequence[Hand], suggested_notes: int) -> None:
        self._notes, self._hands, self._count = score.notes, hands, suggested_notes
        self._told: int | None = None

    def process(self, next_note: int, now: float) -> list[Event]:
        if self._told == next_note:
            return []
        self._told, coming = next_note, slice(next_note, next_note + self._count)
        return [
            Suggestion(now, note.quarter, note.pitch, hand.string, hand.finger, hand.position)
            for note, hand in zip(self._notes[coming], self._hands[coming], strict=True)
        ]
