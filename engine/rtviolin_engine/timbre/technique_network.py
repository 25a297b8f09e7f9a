"""The small network that tells techniques apart."""

import math

import numpy as np

from rtviolin_engine.events import TECHNIQUES
from rtviolin_engine.kernels import Array, affine, kernel, load_weights
from rtviolin_engine.timbre.stroke import SOUNDS
from rtviolin_engine.timbre.summary import StrokeSummary

LAYERS = ("direct", "hidden", "output")


class TechniqueNetwork:
    """A linear model of the stroke's summary, and one narrow layer beside it. training/technique.py fits it.

    It has no learned memory: with so few labelled files, a recurrent network learns them by heart.
    """

    def __init__(self, weights: dict[str, Array] | None = None) -> None:
        weights = weights or load_weights("technique")
        self._direct, self._hidden, self._output = (weights[name].astype(np.float32) for name in LAYERS)
        self._summary = StrokeSummary()
        self.odds = np.zeros(len(TECHNIQUES))

    def reset(self) -> None:
        self._summary.reset()
        self.odds[:] = 0

    def process(self, features: Array) -> None:
        self._summary.process(features)
        if features.item(SOUNDS):
            _classify(self._summary.values, self._direct, self._hidden, self._output, self.odds)


@kernel
def _classify(summary: Array, direct: Array, hidden: Array, output: Array, odds: Array) -> None:
    logits = affine(direct, summary, -1e9) + affine(output, affine(hidden, summary, 0.0), -1e9)
    for index in range(len(odds)):
        odds[index] = math.exp(logits[index] - logits.max())
    odds /= odds.sum()
