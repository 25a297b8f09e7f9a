"""Finds vibrato in the pitch curve, by fitting one sinusoid and a slope to the last half second."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.timbre.settings import VibratoSettings

SHORTEST_FRAMES = 26
_RATES_HZ = np.arange(3.0, 10.55, 0.1)
_WINDOW_SPREAD_SECONDS = 0.009  # of the spectrum's window, which rounds off the swings


@cache
def _waves() -> Array:
    phases = 2 * np.pi * HOP_SECONDS * np.outer(_RATES_HZ, np.arange(128))
    return np.stack([np.sin(phases), np.cos(phases)], axis=1)


@dataclass(slots=True)
class Vibrato:
    """A note's vibrato so far: the mean of the stretches that had one."""

    is_present: bool = False
    hz: float = 0.0
    cents: float = 0.0
    _stretches: float = 0.0
    _swinging: float = 0.0

    def measure(self, recent_cents: Sequence[float], settings: VibratoSettings) -> None:
        index, cents, fit = _fit_sinusoid(np.array(recent_cents), _waves())
        weight, hz = len(recent_cents) ** 3, float(_RATES_HZ[index])
        self._stretches += weight
        if cents > settings.least_cents and fit > settings.least_fit and 0 < index < len(_RATES_HZ) - 1:
            self._swinging += weight
            cents *= math.exp((2 * math.pi * hz * _WINDOW_SPREAD_SECONDS) ** 2 / 2)
            self.hz += (hz - self.hz) * weight / self._swinging
            self.cents += (cents - self.cents) * weight / self._swinging
        self.is_present = self._swinging > settings.least_share * self._stretches


@kernel
def _fit_sinusoid(cents: Array, waves: Array) -> tuple[int, float, float]:
    """The best rate's index, its amplitude, and the share of the variance about a straight line that it explains."""
    count = len(cents)
    ramp = np.arange(count) - (count - 1) / 2
    ramp /= np.sqrt((ramp * ramp).sum())
    rest = cents - cents.mean() - ramp * (ramp * cents).sum()
    best, amplitude, most = 0, 0.0, 0.0
    for rate in range(len(waves)):
        sx = cx = ss = cc = sc = s1 = c1 = sr = cr = 0.0
        for i in range(count):
            s, c = waves[rate, 0, i], waves[rate, 1, i]
            sx, cx, ss, cc, sc = sx + s * rest[i], cx + c * rest[i], ss + s * s, cc + c * c, sc + s * c
            s1, c1, sr, cr = s1 + s, c1 + c, sr + s * ramp[i], cr + c * ramp[i]
        # The waves lose their own straight lines too.
        ss, cc, sc = ss - s1 * s1 / count - sr * sr, cc - c1 * c1 / count - cr * cr, sc - s1 * c1 / count - sr * cr
        a, b = (sx * cc - cx * sc) / (ss * cc - sc * sc), (cx * ss - sx * sc) / (ss * cc - sc * sc)
        if a * sx + b * cx > most:
            best, amplitude, most = rate, math.hypot(a, b), a * sx + b * cx
    return best, amplitude, most / ((rest * rest).sum() + 1e-9)
