"""Sums the proposer's hazards into announcements."""

import math
from collections.abc import Iterable

import numpy as np

from rtviolin_engine.frame import ANNOUNCING_SECONDS, LOWEST_PITCH, PITCHES, Beliefs
from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.notes.settings import DecisionSettings

# Rows of the state. A total is −log of the probability that no announcement has been due so far.
_TOTAL, _HAS_NOTE, _IS_SPENT, _IS_DUE = range(4)


class Trigger:
    """A pitch is announced once the probability that it should have been passes the bar that `caution` sets.

    The notes that sound choose which hazard is read. After an announcement it must fall before it counts again.
    In slow music the bar is higher: there the finger and the bow change at leisure, and touch other pitches on the way.
    """

    def __init__(self, pitches: range, caution: float, settings: DecisionSettings) -> None:
        self._settings = settings
        self._first, self._end = pitches.start - LOWEST_PITCH, pitches.stop - LOWEST_PITCH
        self._keep = math.exp(-HOP_SECONDS / ANNOUNCING_SECONDS)
        self._state = np.zeros((4, PITCHES + 1))  # the highest pitch has a neighbour too
        self.set_caution(caution)

    def set_caution(self, caution: float) -> None:
        settings = self._settings
        self._bar = math.log1p(math.exp(settings.bar_log_odds + (caution - 0.5) * settings.caution_log_odds))

    def reset(self) -> None:
        self._state[:] = 0

    def set_notes(self, pitches: Iterable[int]) -> None:
        self._state[_HAS_NOTE] = 0
        for pitch in pitches:
            self._state[_HAS_NOTE, pitch - LOWEST_PITCH] = 1

    def forget(self, pitch: int) -> None:
        """Drop what has spoken for it and its neighbours so far."""
        self._state[_TOTAL, pitch - LOWEST_PITCH - 1 : pitch - LOWEST_PITCH + 2] = 0

    def spend(self, pitch: int) -> None:
        """It has been announced."""
        self.forget(pitch)
        self._state[_IS_SPENT, pitch - LOWEST_PITCH] = 1

    def process(self, beliefs: Beliefs, since_seconds: float = 0.0) -> list[int]:
        """The pitches to announce, from the lowest up. The last was announced `since_seconds` ago."""
        settings = self._settings
        bar = self._bar * settings.slow_bars ** (min(since_seconds / settings.slow_seconds, 1.0) ** 2)
        if not _accumulate(
            beliefs.first_hazard, beliefs.step_hazard, beliefs.repeat_hazard, beliefs.sounding, self._first, self._end,
            bar, self._keep, settings.least_belief, settings.fallen_hazard, self._state,
        ):  # fmt: skip
            return []
        return (LOWEST_PITCH + self._state[_IS_DUE].nonzero()[0]).tolist()


@kernel
def _accumulate(
    first_hazard: Array, step_hazard: Array, repeat_hazard: Array, sounding: Array, first: int, end: int,
    bar: float, keep: float, least_belief: float, fallen_hazard: float, state: Array,
) -> bool:  # fmt: skip
    """Returns whether any pitch is due."""
    totals, has_note, is_spent, is_due = state[_TOTAL], state[_HAS_NOTE], state[_IS_SPENT], state[_IS_DUE]
    for column in range(first, end):
        if has_note[column]:
            hazard = repeat_hazard[column]
        elif has_note[column - 1] or has_note[column + 1]:
            hazard = step_hazard[column]
        else:
            hazard = first_hazard[column]
        is_spent[column] *= hazard > fallen_hazard
        if not is_spent[column]:  # the floor keeps denormal numbers away, which are slow
            totals[column] = keep * totals[column] + (-math.log(1.0001 - hazard) if hazard > 1e-3 else 1e-9)
    for column in range(first, end):
        is_highest = totals[column] > max(bar, totals[column - 1], totals[column + 1])
        is_due[column] = is_highest and sounding[column] > least_belief
    return is_due.any()
