"""Fingers notes as they are played: an answer at once, revisions, and a final word within the lag."""

from dataclasses import dataclass

import numpy as np

from rtviolin_engine.events import Event, Fingering
from rtviolin_engine.fingering.hands import STRING
from rtviolin_engine.fingering.moves import FORBIDDEN, Context, Link, Moves, rounded_seconds
from rtviolin_engine.fingering.settings import FingeringSettings
from rtviolin_engine.fingering.viterbi import best_path, marginals
from rtviolin_engine.kernels import Array
from rtviolin_engine.voice import Voice

_DOUBLE_STOP_SECONDS = 0.08  # a shorter overlap is one note running into the next
_CONFIDENCE_STEP = 0.2  # a smaller change is not worth a revision


@dataclass(eq=False)
class _Step:
    voice: Voice
    context: Context
    hands: Array
    evidence: Array  # a cost for each hand
    state: int = -1
    confidence: float = 0.0
    first_string: int = -1


class LiveFingering:
    """A fixed-lag Viterbi decoder over (string, position, finger)."""

    def __init__(self, moves: Moves, settings: FingeringSettings) -> None:
        self._moves, self._settings = moves, settings
        self.reset()

    def reset(self) -> None:
        self._open: list[_Step] = []
        self._settled: _Step | None = None
        self._stale = False

    @property
    def _last(self) -> _Step | None:
        return self._open[-1] if self._open else self._settled

    def begin(self, voice: Voice, held: list[Voice]) -> tuple[str, int, int]:
        """The string, finger and position to announce. `held` are the notes that go on sounding."""
        context, hands = Context(voice.pitch), self._moves.hands(voice.pitch)
        if last := self._last:
            gap_seconds = rounded_seconds(voice.start_seconds - last.voice.start_seconds)
            context = Context(voice.pitch, voice.pitch - last.voice.pitch, gap_seconds)
        self._open.append(step := _Step(voice, context, hands, np.zeros(len(hands))))
        trellis = self._trellis()
        # A string that has been announced for a held note is a MIDI channel in use.
        for other in self._open:
            if other.voice in held:
                trellis[-1][:, hands[:, STRING] == other.first_string] += FORBIDDEN / 2
        chosen = hands[best_path(trellis)[-1]]
        step.first_string, self._stale = int(chosen[STRING]), True
        return self._named(chosen)

    def observe(self, voice: Voice, evidence: Array) -> None:
        """Replace what the sound says about a note: a cost for each of its hands."""
        for step in self._open:
            if step.voice is voice:
                step.evidence, self._stale = evidence, True

    def process(self, now: float) -> list[Event]:
        if not self._open:
            return []
        self._link_double_stops(now)
        due = len(self._open) - self._settings.lag_notes
        while due < len(self._open) and now - self._open[max(due, 0)].voice.start_seconds > self._settings.lag_seconds:
            due = max(due, 0) + 1
        return self._revise(now, due) if self._stale or due > 0 else []

    def flush(self, now: float) -> list[Event]:
        return self._revise(now, len(self._open)) if self._open else []

    def _link_double_stops(self, now: float) -> None:
        step = self._open[-1]
        before = self._open[-2] if len(self._open) > 1 else self._settled
        if before and step.context.link == Link.AFTER and before.voice.end_seconds is step.voice.end_seconds is None:
            if now - step.voice.start_seconds > _DOUBLE_STOP_SECONDS and not before.voice.doubtful_frames:
                step.context, self._stale = step.context._replace(link=Link.TOGETHER), True

    def _trellis(self) -> list[Array]:
        trellis = [self._moves.into(step.context) + step.evidence for step in self._open]
        if self._settled:
            trellis[0] = trellis[0][self._settled.state, None]
        else:
            trellis[0] = self._moves.first(self._open[0].context) + self._open[0].evidence
        return trellis

    def _revise(self, now: float, finals: int) -> list[Event]:
        trellis, self._stale = self._trellis(), False
        events: list[Event] = []
        for index, (step, state, odds) in enumerate(
            zip(self._open, best_path(trellis), marginals(trellis), strict=True)
        ):
            strings = step.hands[:, STRING]
            confidence = min(1.0, float(odds[strings == strings[state]].sum()))
            if index < finals or state != step.state or abs(confidence - step.confidence) > _CONFIDENCE_STEP:
                step.state, step.confidence = state, confidence
                named = self._named(step.hands[state])
                events.append(Fingering(now, step.voice.id, *named, round(confidence, 3), index < finals))
        if finals > 0:
            self._settled = self._open[finals - 1]
            del self._open[:finals]
        return events

    def _named(self, row: Array) -> tuple[str, int, int]:
        string, finger, position, *_ = row.tolist()
        return self._moves.instrument.strings[string], finger, position
