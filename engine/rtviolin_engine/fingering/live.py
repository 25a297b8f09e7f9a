"""Fingers notes as they are played: an answer at once, revisions, and a final word within the lag."""

import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from rtviolin_engine.events import CLEARLY_HEARD, Event, Fingering
from rtviolin_engine.fingering.beliefs import Window, above_least, costs_on_strings, odds_of, weigh
from rtviolin_engine.fingering.cues import MEMORY_NOTES
from rtviolin_engine.fingering.hands import (
    HARMONIC,
    POSITION,
    STRING,
    Hand,
    even_shares,
    first_position_strings,
    lowest_position,
)
from rtviolin_engine.fingering.levels import Level
from rtviolin_engine.fingering.moves import Context, Link, Moves, rounded_seconds
from rtviolin_engine.fingering.settings import FingeringSettings, HabitSettings
from rtviolin_engine.fingering.spelling import Speller
from rtviolin_engine.fingering.styles import norm_for
from rtviolin_engine.fingering.viterbi import best_path
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Evidence, Note

_Choice = tuple[int, int, int]  # string, finger and position
_NEVER = 1e-12
_RULED_OUT, _UNLIKELY = 0.01, 1e-3  # an open string that gets less had vibrato or a slide, which it cannot have
_MOST_LOG_ODDS = 10.0


@dataclass(eq=False)
class _Step:
    note: Note
    context: Context
    hands: Array
    evidence: Evidence
    taken: set[int]  # the strings that were announced for notes still held: MIDI channels in use
    planned: Hand | None = None
    overlaps: bool = False  # the note before, which only a bow that crosses can do
    end_seconds: float | None = None
    costs: Array = field(default_factory=lambda: np.zeros(0))  # of each move into it, by habit
    odds: Array = field(default_factory=lambda: np.zeros(0))
    likelihoods: tuple[Array, Array] | None = None  # of each hand, and of keeping to each string
    belief: tuple[Array, Array] = field(init=False)  # in the same two, knowing the notes up to it
    state: int = 0
    choice: _Choice = (0, 0, 0)
    confidence: float = 0.0
    told: tuple[_Choice, float, tuple[int, bool]] | None = None  # with the sound's favourite, and if that is clear
    first_string: int = -1


def _favourite(heard: tuple[float, ...]) -> tuple[int, bool]:
    """The string that the sound alone speaks for, and whether it does so clearly."""
    most = max(heard)
    return heard.index(most) if heard.count(most) == 1 else -1, most >= CLEARLY_HEARD


class LiveFingering:
    """A fixed-lag decoder. It weighs the strings first, and then finds the cheapest fingers on them."""

    def __init__(self, moves: Moves, settings: FingeringSettings, habits: HabitSettings) -> None:
        self._moves, self._settings, self._habits = moves, settings, habits
        self._strings, self._norm = moves.instrument.strings, norm_for(settings)
        # No note may wait for the compiler, whatever the style, so each kind of move is made once now.
        pitch = moves.instrument.open_pitches[-1]
        moves.trellis([Context(pitch, 0, link=link) for link in (Link.FRESH, Link.AFTER, Link.TOGETHER)])
        self.reset()

    def reset(self) -> None:
        self._open: list[_Step] = []
        self._settled: _Step | None = None
        self._history, self._speller = deque[Context](maxlen=MEMORY_NOTES), Speller()
        self._belief = np.ones(1), np.zeros(len(self._strings))  # the settled note's
        self._costs_stale = self._choices_stale = False
        self._notes_in_first_position = 0
        self._may_shift = False  # the passage has had a high note, a slide or a vibrato

    def begin(self, note: Note, held: list[Note], slid: bool, planned: Hand | None = None) -> tuple[str, int, int]:
        """The string, finger and position to announce. `held` are the notes that go on sounding."""
        hands, last = self._moves.hands(note.pitch), self._open[-1] if self._open else self._settled
        context = Context(note.pitch, self._speller.spell(note.pitch), link=Link.FRESH)
        if last:
            gap = rounded_seconds(note.start_seconds - last.note.start_seconds)
            fresh = note.start_seconds - (last.end_seconds or note.start_seconds) > self._habits.fresh_start_seconds
            link = Link.FRESH if fresh else Link.SLIDE if slid else Link.AFTER
            context = context._replace(gap_seconds=gap, length_seconds=0.5 if fresh else gap, link=link)
            last.context = last.context._replace(length_seconds=gap)
        self._may_shift &= context.link != Link.FRESH
        if context.link == Link.SLIDE or lowest_position(self._moves.instrument, note.pitch) > 1:
            self._notes_in_first_position, self._may_shift = 0, True
        taken = {other.first_string for other in [self._settled, *self._open] if other and other.note in held}
        step = _Step(note, context, hands, Evidence(even_shares(self._moves.instrument, note.pitch)), taken, planned)
        step.overlaps = bool(last and last.note in held)
        self._open.append(step)
        step.choice = self._announce(step, last)
        step.first_string, self._costs_stale = step.choice[0], True
        step.taken, step.likelihoods = set(), None  # what was sent need not stay
        return self._named(step.choice)

    def _announce(self, step: _Step, last: _Step | None) -> _Choice:
        """From the plan, or by one step forward. The frame that announces a note has no time for more."""
        if (planned := self._planned(step)) and planned[0] not in step.taken:
            step.belief = 1.0 * (step.hands[:, STRING] == planned[0]) + _NEVER, np.zeros(len(self._strings))
            return planned
        self._update_costs(len(self._open) - 1)
        before, kept = last.belief if last else self._belief
        by_hand, by_string = self._likelihoods(step)
        hands = (before @ step.odds) * by_hand
        hands *= before.sum() * by_hand.max() / hands.sum()
        kept = kept * by_string * (step.context.link != Link.FRESH)
        string = (np.bincount(step.hands[:, STRING], hands, len(kept)) + kept).argmax()
        total = hands.sum() + kept.sum()
        step.belief = hands / total + _NEVER, kept / total
        return tuple(step.hands[np.where(step.hands[:, STRING] == string, hands, -1).argmax(), :3].tolist())

    def expect(self, note_id: int, planned: Hand | None) -> None:
        """What the score's plan has for a note, now that the follower has placed it otherwise."""
        for step in self._open:
            if step.note.id == note_id and step.planned != planned:
                step.planned, step.likelihoods, self._choices_stale = planned, None, True

    def observe(self, note: Note, evidence: Evidence) -> None:
        """Replace what the sound says about a note."""
        for step in self._open:
            if step.note is note and step.evidence != evidence:
                self._choices_stale |= self._is_news(step.evidence, evidence)
                step.evidence, step.likelihoods = evidence, None
                self._may_shift |= evidence.has_vibrato

    def _is_news(self, old: Evidence, new: Evidence) -> bool:
        """A slight change can wait until the next note has the fingering weighed anyway."""
        change = max(abs(before - after) for before, after in zip(old.heard, new.heard, strict=True))
        is_other = (_favourite(old.heard), old.harmonic) != (_favourite(new.heard), new.harmonic)
        return is_other or change > self._habits.confidence_step

    def end(self, note: Note, seconds: float) -> None:
        for step in [self._settled, *self._open]:
            if step and step.note is note:
                step.end_seconds = seconds

    def process(self, now: float) -> list[Event]:
        if not self._open:
            return []
        self._link_double_stops(now)
        if self._costs_stale and self._settings.lag_notes:  # that is one frame's work
            self._update_costs()
            self._costs_stale, self._choices_stale = False, True
            return []
        due = max(0, len(self._open) - self._settings.lag_notes)
        while due < len(self._open) and now - self._open[due].note.start_seconds > self._settings.lag_seconds:
            due += 1
        return self._tell(now, due) if due or self._choices_stale or self._costs_stale else []

    def flush(self, now: float) -> list[Event]:
        return self._tell(now, len(self._open)) if self._open else []

    def _link_double_stops(self, now: float) -> None:
        step = self._open[-1]
        before = self._open[-2] if len(self._open) > 1 else self._settled
        if (
            before
            and before.end_seconds is step.end_seconds is None
            and step.context.link != Link.TOGETHER
            and now - step.note.start_seconds > self._habits.double_stop_seconds
        ):
            step.context = step.context._replace(link=Link.TOGETHER, in_chord=True)
            before.context, self._costs_stale = before.context._replace(in_chord=True), True

    def _update_costs(self, first: int = 0) -> None:
        """Of the open notes from `first` on. A new note is a cue to those before it."""
        contexts, leaving = [*self._history, *(step.context for step in self._open)], self._leaving_cost()
        trellis = self._moves.trellis(contexts, len(self._history) + first)
        for step, costs in zip(self._open[first:], trellis, strict=True):
            step.costs = costs + leaving * (step.hands[:, POSITION] > 1) if leaving else costs
            step.odds = odds_of(step.costs, self._habits.trust)

    def _leaving_cost(self) -> float:
        """Of a note beyond first position. The longer a player has kept to it, the likelier it is all they know."""
        habits = self._habits
        if self._moves.level not in (Level.FIRST, Level.UNKNOWN):
            return 0.0
        share = min(self._notes_in_first_position / habits.first_position_notes, 1.0)
        is_opening = not (self._may_shift or any(step.evidence.is_calibrated for step in self._open))
        return max(habits.first_position_cost * share**2, habits.opening_cost * is_opening)

    def _count_first_position(self, step: _Step) -> None:
        if step.choice[0] in first_position_strings(self._moves.instrument, step.note.pitch):
            self._notes_in_first_position += 1
        elif step.confidence > self._habits.sure_of_string:
            self._notes_in_first_position, self._may_shift = 0, True

    def _likelihoods(self, step: _Step) -> tuple[Array, Array]:
        habits, evidence, hands = self._habits, step.evidence, step.hands
        is_touched = evidence.harmonic and hands[:, HARMONIC].any()
        # What little the sound says of a strange violin is mostly the same leaning in every note, and must not add up.
        reaches = sum(share > 0 for share in evidence.heard)
        lead = (max(evidence.heard) - 1 / reaches) / (1 - 1 / reaches + _NEVER)
        weight = 0.0 if is_touched else 1.0 if evidence.is_calibrated else min(max(lead / habits.full_lead, 0.0), 1.0)
        by_string, by_keeping = np.empty(len(self._strings)), np.empty(len(self._strings))
        for string, share in enumerate(evidence.heard):
            stop = step.note.pitch - self._moves.instrument.open_pitches[string]
            odds = _UNLIKELY if stop == 0 and share < _RULED_OUT else (share + habits.misheard) ** weight
            if step.planned and step.planned.string == self._strings[string]:
                odds *= habits.planned_odds
            by_string[string] = odds = odds * _NEVER if string in step.taken else odds
            by_keeping[string] = odds if is_touched or 0 <= stop <= habits.kept_string_semitones else 0.0
        by_hand = by_string[hands[:, STRING]]
        return by_hand * np.exp(habits.harmonic_gain * hands[:, HARMONIC]) if is_touched else by_hand, by_keeping

    def _window(self) -> Window:
        habits, steps = self._habits, self._open
        sizes, chances = [len(self._belief[0]), *(len(step.hands) for step in steps)], []
        strings, by_hand = np.zeros((len(sizes), max(sizes)), np.int64), np.zeros((len(steps), max(sizes)))
        by_string = np.zeros((len(steps), len(self._strings)))
        strings[0, : sizes[0]] = self._settled.hands[:, STRING] if self._settled else 0
        daring = math.exp(-self._leaving_cost())
        for index, step in enumerate(steps):
            step.likelihoods = step.likelihoods or self._likelihoods(step)
            strings[index + 1, : len(step.hands)] = step.hands[:, STRING]
            by_hand[index, : len(step.hands)], by_string[index] = step.likelihoods
            if step.context.link == Link.FRESH:
                chances.append((1.0, daring * habits.starts_on_one_string, 1 - habits.starts_on_one_string))
            elif step.context.link == Link.TOGETHER:
                chances.append((1.0, 0.0, 1.0))
            else:
                log_odds = step.evidence.same_string_log_odds + habits.overlap_log_odds * step.overlaps
                staying = math.exp(min(max(log_odds, -_MOST_LOG_ODDS), _MOST_LOG_ODDS))
                is_slide = step.context.link == Link.SLIDE
                taking = habits.slides_onto_one_string if is_slide else daring * habits.takes_to_one_string
                chances.append((staying, taking, habits.leaves_one_string))
        odds = np.concatenate([step.odds for step in steps], axis=None)
        return Window(odds, np.array(sizes), strings, by_hand, by_string, *np.array(chances).T.copy())

    def _choose(self) -> None:
        if self._costs_stale:
            self._update_costs()
        window = self._window()
        chances, in_hands, in_kept = weigh(window, *self._belief)
        for step, hands, kept in zip(self._open, in_hands, in_kept, strict=True):
            step.belief = hands[: len(step.hands)] + _NEVER, kept
        extras = costs_on_strings(self._belief[0] + _NEVER, window.sizes, window.strings, window.by_hand, chances)
        extras[self._settled.state if self._settled else 0] -= self._habits.loyalty
        moves = [np.zeros((1, len(self._belief[0]))), *(step.costs for step in self._open)]
        path = best_path(moves, self._norm, extras=extras if self._norm == 1 else above_least(extras, window.sizes))
        for step, state, chance in zip(self._open, path[1:], (chances**self._habits.modesty).tolist(), strict=True):
            step.state, step.choice = state, self._choice(step, state)
            step.confidence = chance[step.choice[0]] / sum(chance)
        self._costs_stale = self._choices_stale = False

    def _planned(self, step: _Step) -> _Choice | None:
        plan = step.planned
        if plan is None or plan.string is None or plan.finger is None or plan.position is None:
            return None
        return self._strings.index(plan.string), plan.finger, plan.position

    def _choice(self, step: _Step, state: int) -> _Choice:
        """The plan's hand, unless another string was really heard."""
        string, finger, position, *_ = step.hands[state].tolist()
        planned, is_touched = self._planned(step), step.planned and step.planned.harmonic
        if planned and (string == planned[0] or step.evidence.heard[string] < CLEARLY_HEARD or is_touched):
            return planned
        return string, finger, position

    def _tell(self, now: float, finals: int) -> list[Event]:
        if self._costs_stale or self._choices_stale or any(not step.likelihoods for step in self._open[:finals]):
            self._choose()
        events: list[Event] = []
        for index, step in enumerate(self._open):
            heard, final = step.evidence.heard, index < finals
            favourite, told = _favourite(heard), step.told
            same = told and (told[0], told[2]) == (step.choice, favourite)
            if final or not (told and same and abs(step.confidence - told[1]) <= self._habits.confidence_step):
                step.told, confidence = (step.choice, step.confidence, favourite), round(step.confidence, 3)
                events.append(Fingering(now, step.note.id, *self._named(step.choice), confidence, final, heard))
        if finals:
            self._settled = self._open[finals - 1]
            self._belief = self._settled.belief
            for step in self._open[:finals]:
                self._history.append(step.context)
                self._count_first_position(step)
            del self._open[:finals]
        return events

    def _named(self, choice: _Choice) -> tuple[str, int, int]:
        return self._strings[choice[0]], choice[1], choice[2]
