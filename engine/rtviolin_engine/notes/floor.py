"""The room's own sound, learned while nobody plays."""

import math

import numpy as np

from rtviolin_engine.framing import BIN_HZ, HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.notes.settings import FloorSettings
from rtviolin_engine.notes.tracker import TRACKED_BINS

_PARTIALS = 6


class NoiseFloor:
    """One level for each bin. It may always fall, but rises only in rests, so a long note never becomes noise."""

    def __init__(self, settings: FloorSettings) -> None:
        self._settings = settings
        self._levels = np.zeros(TRACKED_BINS)
        self.reset()

    def reset(self) -> None:
        self._levels[:] = 0
        self._rest_seconds = math.inf

    def process(self, magnitudes: Array, playing: bool) -> None:
        settings = self._settings
        self._rest_seconds = 0.0 if playing else self._rest_seconds + HOP_SECONDS
        rise = HOP_SECONDS / settings.rise_seconds if self._rest_seconds > settings.rest_seconds else 0.0
        _follow(self._levels, magnitudes, rise, HOP_SECONDS / settings.fall_seconds)

    def clearance_db(self, magnitudes: Array, hz: float) -> float:
        """How far the clearest partial of a note stands above the floor."""
        return _clearance_db(self._levels, magnitudes, hz / BIN_HZ)


@kernel
def _follow(levels: Array, magnitudes: Array, rise: float, fall: float) -> None:
    for k in range(len(levels)):
        step = magnitudes[k] + 1e-12 - levels[k]
        levels[k] += step * (rise if step > 0 else fall)


@kernel
def _clearance_db(levels: Array, magnitudes: Array, fundamental: float) -> float:
    ratio = 1e-9
    for order in range(1, _PARTIALS + 1):
        k = int(order * fundamental + 0.5)
        if k < len(levels):
            ratio = max(ratio, magnitudes[k] / (levels[k] + 1e-7))
    return 20 * math.log10(ratio)
