"""Sums the network's hazards into announcements."""

import math

import numpy as np

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.notes.features import LOWEST_PITCH, PITCHES
from rtviolin_engine.notes.network import ANNOUNCE, SOUNDING
from rtviolin_engine.notes.settings import DecisionSettings


class Trigger:
    """A pitch is announced once the probability that it should have been passes the bar that `caution` sets."""

    def __init__(self, pitches: range, caution: float, settings: DecisionSettings) -> None:
        self._settings, self._first, self._end = settings, pitches.start - LOWEST_PITCH, pitches.stop - LOWEST_PITCH
        self.set_caution(caution)
        self._keep = math.exp(-HOP_SECONDS / settings.memory_seconds)
        self._urges, self._taken = np.zeros(PITCHES), np.zeros(PITCHES, np.bool_)
        self._resting_frames, self._fired = np.zeros((2, PITCHES), np.int64)
        self._pitches: list[int] = []

    def set_caution(self, caution: float) -> None:
        settings = self._settings
        self._bar = math.log1p(math.exp(settings.bar_log_odds + (caution - 0.5) * settings.caution_log_odds))

    def reset(self) -> None:
        self._urges[:] = self._resting_frames[:] = 0

    def rest(self, pitch: int) -> None:
        """It has been announced by other means."""
        column = pitch - LOWEST_PITCH
        self._urges[column], self._resting_frames[column] = (
            0,
            4 * self._settings.resting_frames,
        )

    def process(self, beliefs: Array, sounding_pitches: list[int]) -> list[int]:
        """The pitches to announce, from the lowest up."""
        if sounding_pitches != self._pitches:
            self._pitches, self._taken[:] = sounding_pitches, False
            self._taken[[pitch - LOWEST_PITCH for pitch in sounding_pitches]] = True
        settings = self._settings
        found = _accumulate(
            beliefs, self._first, self._end, self._taken, self._bar, self._keep, settings.repeat_weight,
            settings.unannounced_hazard, settings.resting_frames, self._urges, self._resting_frames, self._fired,
        )  # fmt: skip
        return self._fired[:found].tolist() if found else []


@kernel
def _accumulate(
    beliefs: Array, first: int, end: int, taken: Array, bar: float, keep: float, repeat_weight: float,
    unannounced: float, rest: int, urges: Array, resting: Array, fired: Array,
) -> int:  # fmt: skip
    """An urge is −log of the probability of no announcement so far. Returns how many pitches passed the bar."""
    for column in range(first, end):
        hazard = beliefs[ANNOUNCE, column]
        if resting[column]:  # until its hazard has fallen, it is still the same announcement
            resting[column] = max(resting[column] - 1, int(hazard > 0.1))
            continue
        urge = -math.log(1.0001 - hazard) if hazard > 1e-3 else 0.0
        if taken[column]:
            urge *= repeat_weight
        else:  # a note whose start was masked begins late
            urge += unannounced * max(0.0, 5 * beliefs[SOUNDING, column] - 4)
        urges[column] = keep * urges[column] + urge + 1e-9
    found = 0
    for column in range(first, end):
        near = urges[max(0, column - 1) : column + 2]
        if urges[column] > bar and urges[column] == near.max():
            near[:], resting[column], fired[found] = 0.0, rest, column + LOWEST_PITCH
            found += 1
    return found
