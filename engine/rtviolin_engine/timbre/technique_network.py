"""The small recurrent network that tells techniques apart."""

import math

import numpy as np

from rtviolin_engine.events import TECHNIQUES
from rtviolin_engine.kernels import Array, kernel, load_weights

LAYERS = ("entry", "input_gates", "memory_gates", "output")


class TechniqueNetwork:
    """A GRU that runs on through rests and from note to note, as a bowing does. training/technique.py fits it."""

    def __init__(self, weights: dict[str, Array] | None = None) -> None:
        weights = weights or load_weights("technique")
        self._weights = tuple(weights[name].astype(np.float32) for name in LAYERS)
        self._memory = np.zeros(self._weights[2].shape[1] - 1, np.float32)
        self.odds = np.zeros(len(TECHNIQUES))

    def reset(self) -> None:
        self._memory[:] = self.odds[:] = 0

    def process(self, features: Array, smoothing: float) -> None:
        _step(features, self._weights, self._memory, smoothing, self.odds)


@kernel
def _affine(weights: Array, inputs: Array) -> Array:
    """Column 0 of `weights` is the bias."""
    sums = np.empty(len(weights), np.float32)
    for unit in range(len(weights)):
        total = weights[unit, 0]
        for index in range(len(inputs)):
            total += weights[unit, index + 1] * inputs[index]
        sums[unit] = total
    return sums


@kernel
def _step(features: Array, weights: tuple[Array, ...], memory: Array, smoothing: float, odds: Array) -> None:
    entry, size = _affine(weights[0], features), len(memory)
    for unit in range(len(entry)):
        entry[unit] = max(entry[unit], 0)
    given, kept = _affine(weights[1], entry), _affine(weights[2], memory)
    for unit in range(size):
        reset = 1 / (1 + math.exp(-given[unit] - kept[unit]))
        keep = 1 / (1 + math.exp(-given[size + unit] - kept[size + unit]))
        fresh = math.tanh(given[2 * size + unit] + reset * kept[2 * size + unit])
        memory[unit] = fresh + keep * (memory[unit] - fresh)
    logits, total = _affine(weights[3], memory), 0.0
    for index in range(len(odds)):
        total += math.exp(logits[index])
    for index in range(len(odds)):
        odds[index] += smoothing * (math.exp(logits[index]) / total - odds[index])
