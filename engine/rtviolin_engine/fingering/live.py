"""Fingers notes as they are played: an answer at once, revisions, and a final word within the lag."""

from dataclasses import dataclass

import numpy as np

from rtviolin_engine.events import Event, Fingering
from rtviolin_engine.fingering.hands import POSITION, STRING
from rtviolin_engine.fingering.moves import FORBIDDEN, LONGEST_SECONDS, Context, Link, Moves, rounded_seconds
from rtviolin_engine.fingering.passage import Passage
from rtviolin_engine.fingering.settings import FingeringSettings, HabitSettings
from rtviolin_engine.fingering.viterbi import best_path, path_and_odds
from rtviolin_engine.kernels import Array
from rtviolin_engine.voice import Voice


@dataclass(eq=False)
class _Step:
    voice: Voice
    context: Context
    hands: Array
    fresh: bool  # it follows a long rest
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
        return (last.voice.pitch, last.state) if (last := self._last) else None

    def begin(self, voice: Voice, held: list[Voice]) -> tuple[str, int, int]:
        """The string, finger and position to announce. `held` are the notes that go on sounding."""
        hands, last = self._moves.hands(voice.pitch), self._last
        context, fresh = Context(voice.pitch, *self._passage.take(voice.pitch, voice.start_seconds)), True
        if last:
            gap = rounded_seconds(voice.start_seconds - last.voice.start_seconds)
            link = Link.SAME_STRING if self._slid(last.voice, voice) else Link.AFTER
            interval = voice.pitch - last.voice.pitch
            context = context._replace(interval=interval, gap_seconds=gap, length_seconds=gap, link=link)
            fresh = voice.start_seconds - last.voice.heard_seconds > self._habits.fresh_start_seconds
            self._change(last, length_seconds=gap)
        if hands[:, POSITION].min() > 1:
            self._count_first_position(False)
        self._open.append(step := _Step(voice, context, hands, fresh))
        trellis = self._trellis()
        # A string that has been announced for a held note is a MIDI channel in use.
        for other in [self._settled, *self._open] if held else []:
            if other and other.voice in held:
                trellis[-1] = trellis[-1] + FORBIDDEN / 2 * (hands[:, STRING] == other.first_string)
        step.state = best_path(trellis)[-1]
        step.first_string, self._stale = int(hands[step.state, STRING]), True
        return self._named(step)

    def observe(self, voice: Voice, evidence: Array) -> None:
        """Replace what the sound says about a note: a cost for each of its hands."""
        for step in self._open:
            if step.voice is voice:
                step.evidence, step.costs, self._stale = evidence, None, True

    def process(self, now: float) -> list[Event]:
        if not self._open:
            return []
        self._link_double_stops(now)
        due = max(0, len(self._open) - self._settings.lag_notes)
        while due < len(self._open) and now - self._open[due].voice.start_seconds > self._settings.lag_seconds:
            due += 1
        return self._revise(now, due) if self._stale or due else []

    def flush(self, now: float) -> list[Event]:
        return self._revise(now, len(self._open)) if self._open else []

    def _slid(self, before: Voice, after: Voice) -> bool:
        """The last note was already on its way here for some frames, so the finger stayed on the string."""
        interval, cents = after.pitch - before.pitch, before.recent_cents
        if not after.slurred or abs(interval) < 3 or len(cents) < 8:
            return False
        travelled = [cents[-back] * (1 if interval > 0 else -1) for back in (6, 3, 1)]
        return self._habits.slide_cents / 2 < travelled[0] < travelled[1] < travelled[2] > self._habits.slide_cents

    def _change(self, step: _Step, **fields: float) -> None:
        if (context := step.context._replace(**fields)) != step.context:  # type: ignore[arg-type]
            step.context, step.costs, self._stale = context, None, True

    def _link_double_stops(self, now: float) -> None:
        step = self._open[-1]
        before = self._open[-2] if len(self._open) > 1 else self._settled
        both_sound = (
            before and before.voice.end_seconds is step.voice.end_seconds is None and not before.voice.doubtful_frames
        )
        if (
            both_sound
            and step.context.link != Link.TOGETHER
            and now - step.voice.start_seconds > self._habits.double_stop_seconds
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
        rows = len(self._moves.hands(step.voice.pitch - step.context.interval))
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
                events.append(Fingering(now, step.voice.id, *self._named(step), round(confidence, 3), index < finals))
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
