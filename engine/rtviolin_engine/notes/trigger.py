"""Sums the network's hazards into announcements."""

import math

import numpy as np

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.notes.features import LOWEST_PITCH, PITCHES
from rtviolin_engine.notes.network import AGE, AGE_SECONDS, ANNOUNCE, SOUNDING
from rtviolin_engine.notes.settings import TriggerSettings


class Trigger:
    """A pitch is announced once the probability that it should have been passes the bar that `caution` sets.

    Unless that is as good as certain, it must also have lasted a share of the time since the last note.
    """

    def __init__(self, pitches: range, caution: float, settings: TriggerSettings) -> None:
        self._settings, self._first, self._end = settings, pitches.start - LOWEST_PITCH, pitches.stop - LOWEST_PITCH
        self._keep = math.exp(-HOP_SECONDS / settings.memory_seconds)
        self._urges, self._taken = np.zeros(PITCHES), np.zeros(PITCHES, np.bool_)
        self._resting_frames, self._fired = np.zeros((2, PITCHES), np.int64)
        self._weights = np.ones(PITCHES)
        self._pitches: tuple[list[int], list[int]] = [], []
        self.set_caution(caution)
        self.reset()

    def set_caution(self, caution: float) -> None:
        settings = self._settings
        self._bar = math.log1p(math.exp(settings.bar_log_odds + (caution - 0.5) * settings.caution_log_odds))
        self._patience = float(np.interp(caution, (0, 0.5, 1), settings.patience))

    def reset(self) -> None:
        self._urges[:] = self._resting_frames[:] = 0
        self._last_seconds = -math.inf

    def rest(self, pitch: int) -> None:
        """It has been announced by other means."""
        self._urges[pitch - LOWEST_PITCH] = 0
        self._resting_frames[pitch - LOWEST_PITCH] = self._settings.resting_seconds[1] / HOP_SECONDS

    def calm(self, pitches: list[int]) -> None:
        """Forget what has spoken for them so far."""
        self._urges[pitches[0] - LOWEST_PITCH : pitches[-1] + 1 - LOWEST_PITCH] = 0

    def process(
        self, beliefs: Array, sounding_pitches: list[int], due_pitches: list[int], now: float
    ) -> dict[int, float]:
        """The pitches to announce, from the lowest up, and when each began. The score expects `due_pitches` now."""
        settings, since_seconds = self._settings, now - self._last_seconds
        if (sounding_pitches, due_pitches) != self._pitches:
            self._pitches, self._taken[:], self._weights[:] = (sounding_pitches, due_pitches), False, 1.0
            for pitch in sounding_pitches:
                self._taken[pitch - LOWEST_PITCH] = True
                self._weights[pitch - LOWEST_PITCH] = (
                    settings.due_weight if pitch in due_pitches else settings.repeat_weight
                )
        wait_seconds = self._patience * min(settings.longest_wait_seconds, settings.waiting_share * since_seconds)
        unannounced_hazard = settings.unannounced_hazard if sounding_pitches else settings.lone_hazard
        found = _accumulate(
            beliefs, self._first, self._end, self._taken, self._weights, self._bar, self._keep,
            wait_seconds / AGE_SECONDS, settings.sure_bars, settings.least_belief, settings.fallen_hazard,
            unannounced_hazard, settings.unannounced_belief, self._urges, self._resting_frames, self._fired,
        )  # fmt: skip
        if not found:
            return {}
        (least, most), columns = settings.resting_seconds, self._fired[:found]
        rest_seconds = min(max(settings.resting_share * since_seconds, least), most) if sounding_pitches else least
        self._resting_frames[columns], self._last_seconds = round(rest_seconds / HOP_SECONDS), now
        speaking_seconds = settings.taking_over_seconds if sounding_pitches else settings.speaking_seconds
        ages_seconds = np.maximum(beliefs[AGE, columns] * AGE_SECONDS - speaking_seconds, 0).tolist()
        return {c + LOWEST_PITCH: max(0.0, now - age) for c, age in zip(columns.tolist(), ages_seconds, strict=True)}


@kernel
def _accumulate(
    beliefs: Array, first: int, end: int, taken: Array, weights: Array, bar: float, keep: float, least_age: float,
    sure: float, least_belief: float, fallen_hazard: float, unannounced: float, unannounced_belief: float,
    urges: Array, resting: Array, fired: Array,
) -> int:  # fmt: skip
    """An urge is −log of the probability of no announcement so far. Returns how many pitches are due."""
    for column in range(first, end):
        hazard, sounding = beliefs[ANNOUNCE, column], beliefs[SOUNDING, column]
        if resting[column]:
            resting[column] = max(resting[column] - 1, int(hazard > fallen_hazard))
        else:
            urges[column] *= keep if urges[column] < bar else 1.0
            urge = -math.log(1.0001 - hazard) if hazard > 1e-3 else 1e-9
            urges[column] += weights[column] * urge
            if not (taken[column] or taken[max(0, column - 12)]):  # a note whose start was masked begins late
                for other in (max(0, column - 1), min(column + 1, PITCHES - 1)):  # between two semitones, they share it
                    if not taken[other] and beliefs[SOUNDING, other] < beliefs[SOUNDING, column]:
                        sounding = min(1.0, sounding + beliefs[SOUNDING, other])
                urges[column] += unannounced * max(0.0, sounding - unannounced_belief) / (1 - unannounced_belief)
    found = 0
    for column in range(first, end):
        near = slice(max(0, column - 1), column + 2)
        if urges[column] <= bar or urges[column] < urges[near].max():
            continue
        if beliefs[SOUNDING, column] < least_belief:  # it has gone while it waited
            urges[column] = 0.0
        elif beliefs[AGE, column] >= least_age or urges[column] > sure * bar:
            urges[near], fired[found] = 0.0, column
            found += 1
    return found
