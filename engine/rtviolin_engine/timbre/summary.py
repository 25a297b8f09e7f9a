"""Sums up a stroke so far, and the playing that led to it, in a fixed number of values."""

import math

import numpy as np

from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.timbre.stroke import BEGAN, FEATURES, SOUNDS

# Rows of a summary, each with a value for every feature.
HEAD, BODY, SPREAD, LEAD_IN, LATELY, RESTLESSNESS, NEWEST = range(7)
SUMMARY_SIZE = 7 * FEATURES
_MEAN, _SQUARE, _JUST_NOW = range(3)  # rows of the running sums

# The shipped weights were trained with these, so they are not settings.
_HEAD_STEPS = 4
_LEAD_IN_RATE = 0.25
_LATELY_RATE = 0.045


class StrokeSummary:
    def __init__(self) -> None:
        self._rows = np.zeros((7, FEATURES), np.float32)
        self._sums = np.zeros((3, FEATURES), np.float32)
        self.values = self._rows.ravel()
        self.steps = 0

    def reset(self) -> None:
        self._rows[:] = self._sums[:] = self.steps = 0

    def process(self, features: Array) -> None:
        self.steps = _add(features, self.steps, self._sums, self._rows)


@kernel
def _add(features: Array, steps: int, sums: Array, rows: Array) -> int:
    """Returns how many steps the stroke has now lasted."""
    sounds = features[SOUNDS] > 0
    steps = 1 if features[BEGAN] else steps + sounds
    for i in range(FEATURES):
        value = features[i]
        sums[_JUST_NOW, i] += _LEAD_IN_RATE * (value - sums[_JUST_NOW, i]) + 1e-9  # denormal numbers are slow
        rows[LATELY, i] += _LATELY_RATE * (value * sounds - rows[LATELY, i]) + 1e-9
        rows[RESTLESSNESS, i] += _LATELY_RATE * (abs(value - rows[NEWEST, i]) * sounds - rows[RESTLESSNESS, i]) + 1e-9
        rows[NEWEST, i] = value
        if sounds and steps:
            if steps == 1:
                rows[LEAD_IN, i] = sums[_JUST_NOW, i]
            if steps <= _HEAD_STEPS:
                rows[HEAD, i] += (value - rows[HEAD, i]) / steps
            rows[BODY, i] += (value - rows[BODY, i]) / max(1, steps - _HEAD_STEPS)
            sums[_MEAN, i] += (value - sums[_MEAN, i]) / steps
            sums[_SQUARE, i] += (value * value - sums[_SQUARE, i]) / steps
            rows[SPREAD, i] = math.sqrt(max(sums[_SQUARE, i] - sums[_MEAN, i] ** 2, 0.0))
    return steps
