"""Fingers notes as they are played: an answer at once, revisions, and a final word within the lag."""

from dataclasses import dataclass

import numpy as np

from rtviolin_engine.events import Event, Fingering
from rtviolin_engine.fingering.hands import HARMONIC, POSITION, STRING
from rtviolin_engine.fingering.moves import FORBIDDEN, LONGEST_SECONDS, Context, Link, Moves, rounded_seconds
from rtviolin_engine.fingering.passage import Passage
from rtviolin_engine.fingering.settings import FingeringSettings, HabitSettings
from rtviolin_engine.fingering.viterbi import best_path, path_and_odds
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Evidence, Note


@dataclass(eq=False)
class _Step:
    note: Note
    context: Context
    hands: Array
    fresh: bool  # it follows a long rest
    heard: tuple[float, ...]
    end_seconds: float | None = None
    evidence: Array | float = 0.0  # a cost for each hand
    costs: Array | None = None  # of each move into it, all things considered
    state: int = 0
    told: tuple[int, float] = (-1, 0.0)  # state and confidence
    first_string: int = -1


class LiveFingering:
    """A fixed-lag Viterbi decoder over (string, position, finger)."""

    def __init__(self, moves: Moves, settings: FingeringSettings, habits: HabitSettings) -> None:
        self._moves, self._settings, self._habits = moves, settings, habits
        self.reset()

    def reset(self) -> None:
        self._open: list[_Step] = []
        self._settled: _Step | None = None
        self._stale, self._passage = False, Passage()
        self._notes_in_first_position = self._habits.head_start_notes

    @property
    def _last(self) -> _Step | None:
        return self._open[-1] if self._open else self._settled

    @property
    def hand(self) -> tuple[int, int] | None:
        """The newest note's pitch, and its row among that pitch's hands."""
        return (last.note.pitch, last.state) if (last := self._last) else None

    def begin(self, note: Note, held: list[Note], slid: bool) -> tuple[str, int, int]:
        """The string, finger and position to announce. `held` are the notes that go on sounding."""
        hands, last = self._moves.hands(note.pitch), self._last
        context, fresh = Context(note.pitch, *self._passage.take(note.pitch, note.start_seconds)), True
        if last:
            gap = rounded_seconds(note.start_seconds - last.note.start_seconds)
            link = Link.SAME_STRING if slid else Link.AFTER
            interval = note.pitch - last.note.pitch
            context = context._replace(interval=interval, gap_seconds=gap, length_seconds=gap, link=link)
            fresh = note.start_seconds - (last.end_seconds or note.start_seconds) > self._habits.fresh_start_seconds
            self._change(last, length_seconds=gap)
        if hands[:, POSITION].min() > 1:
            self._count_first_position(False)
        reaches = np.bincount(hands[:, STRING], minlength=len(self._moves.instrument.strings)) > 0
        self._open.append(step := _Step(note, context, hands, fresh, tuple((reaches / reaches.sum()).tolist())))
        trellis = self._trellis()
        # A string that has been announced for a held note is a MIDI channel in use.
        for other in [self._settled, *self._open] if held else []:
            if other and other.note in held:
                trellis[-1] = trellis[-1] + FORBIDDEN / 2 * (hands[:, STRING] == other.first_string)
        step.state = best_path(trellis)[-1]
        step.first_string, self._stale = int(hands[step.state, STRING]), True
        return self._named(step)

    def observe(self, note: Note, evidence: Evidence) -> None:
        """Replace what the sound says about a note."""
        for step in self._open:
            if step.note is note:
                step.heard, step.costs, self._stale = evidence.heard, None, True
                if evidence.harmonic and step.hands[:, HARMONIC].any():
                    step.evidence = -self._habits.harmonic_gain * step.hands[:, HARMONIC]
                else:
                    step.evidence = -np.log(np.array(evidence.heard) + 1e-9)[step.hands[:, STRING]]

    def end(self, note: Note, seconds: float) -> None:
        for step in [self._settled, *self._open]:
            if step and step.note is note:
                step.end_seconds = seconds

    def process(self, now: float) -> list[Event]:
        if not self._open:
            return []
        self._link_double_stops(now)
        due = max(0, len(self._open) - self._settings.lag_notes)
        while due < len(self._open) and now - self._open[due].note.start_seconds > self._settings.lag_seconds:
            due += 1
        return self._revise(now, due) if self._stale or due else []

    def flush(self, now: float) -> list[Event]:
        return self._revise(now, len(self._open)) if self._open else []

    def _change(self, step: _Step, **fields: float) -> None:
        if (context := step.context._replace(**fields)) != step.context:  # type: ignore[arg-type]
            step.context, step.costs, self._stale = context, None, True

    def _link_double_stops(self, now: float) -> None:
        step = self._open[-1]
        before = self._open[-2] if len(self._open) > 1 else self._settled
        both_sound = before and before.end_seconds is step.end_seconds is None
        if (
            both_sound
            and step.context.link != Link.TOGETHER
            and now - step.note.start_seconds > self._habits.double_stop_seconds
        ):
            self._change(step, link=Link.TOGETHER)

    def _count_first_position(self, stayed: bool) -> None:
        self._notes_in_first_position = stayed * (self._notes_in_first_position + 1)
        for step in self._open if not stayed else ():
            step.costs = None

    def _costs(self, step: _Step) -> Array:
        habits, (few, many) = self._habits, self._habits.first_position_notes
        staying = min(max((self._notes_in_first_position - few) / (many - few), 0.0), 1.0)
        leaving = staying * habits.first_position_cost * (step.hands[:, POSITION] > 1)
        if not step.fresh:
            return self._moves.into(step.context) + (leaving + step.evidence)
        places = self._moves.first(step.context._replace(interval=0, gap_seconds=LONGEST_SECONDS)) + leaving
        rows = len(self._moves.hands(step.note.pitch - step.context.interval))
        return np.repeat(habits.fresh_start_weight * places + step.evidence, rows, axis=0)

    def _trellis(self) -> list[Array]:
        trellis = []
        for step in self._open:
            if step.costs is None:
                step.costs = self._costs(step)
            trellis.append(step.costs)
        trellis[0] = trellis[0][self._settled.state if self._settled else 0, None]
        return trellis

    def _revise(self, now: float, finals: int) -> list[Event]:
        events: list[Event] = []
        path, odds = path_and_odds(self._trellis(), [step.hands[:, STRING] for step in self._open])
        for index, (step, state, confidence) in enumerate(zip(self._open, path, odds, strict=True)):
            step.state = state
            if index < finals or state != step.told[0] or abs(confidence - step.told[1]) > self._habits.confidence_step:
                step.told = state, confidence
                hand, final = self._named(step), index < finals
                events.append(Fingering(now, step.note.id, *hand, round(confidence, 3), final, step.heard))
        for step in self._open[:finals]:
            self._settled, hands, string = step, step.hands, step.hands[step.state, STRING]
            if hands[hands[:, STRING] == string, POSITION].min() <= 1:
                self._count_first_position(True)
            elif step.told[1] > self._habits.sure_of_string:
                self._count_first_position(False)
        del self._open[:finals]
        self._stale = False
        return events

    def _named(self, step: _Step) -> tuple[str, int, int]:
        string, finger, position, *_ = step.hands[step.state].tolist()
        return self._moves.instrument.strings[string], finger, position
