"""Finds vibrato in the pitch curve, by fitting one sinusoid and a slope to the last half second."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel

SHORTEST_FRAMES = 26
_RATES_HZ = np.arange(3.0, 9.05, 0.1)  # a scratching bow flutters faster
_WINDOW_SPREAD_SECONDS = 0.009  # of the spectrum's window, which rounds off the swings


@cache
def _waves() -> Array:
    phases = 2 * np.pi * HOP_SECONDS * np.outer(_RATES_HZ, np.arange(128))
    return np.stack([np.sin(phases), np.cos(phases)], axis=1)


@dataclass(frozen=True)
class VibratoSettings:
    frames_in_a_step: int = 12
    still_cents: float = 9.0  # a hand that means to be still swings up to this much to either side
    convincing_cents: float = 5.0  # beyond `still_cents`, summed over steps
    least_cycles: float = 1.4  # fewer look like a scoop into the note
    least_fit: float = 0.55  # the share of the pitch's movement that one sinusoid explains
    least_evenness: float = 0.65  # of the swing, in the stiller half of the stretch


@dataclass(slots=True)
class Vibrato:
    """A note's vibrato so far: the mean of the stretches that had one.

    Page's cumulative sum decides: a wide vibrato convinces at once, a narrow one by lasting, and a late one as soon as
    an early one.
    """

    is_present: bool = False
    hz: float = 0.0
    cents: float = 0.0
    _excess_cents: float = 0.0
    _weight: float = 0.0

    def measure(self, recent_cents: Sequence[float], settings: VibratoSettings) -> None:
        index, cents, fit, evenness = _fit_sinusoid(np.array(recent_cents), _waves())
        hz = float(_RATES_HZ[index])
        is_regular = fit > settings.least_fit and evenness > settings.least_evenness
        is_in_range = 0 < index < len(_RATES_HZ) - 1 and hz * len(recent_cents) * HOP_SECONDS >= settings.least_cycles
        cents *= (is_regular and is_in_range) * math.exp((2 * math.pi * hz * _WINDOW_SPREAD_SECONDS) ** 2 / 2)
        self._excess_cents = max(0.0, self._excess_cents + cents - settings.still_cents)
        self.is_present |= self._excess_cents > settings.convincing_cents
        if cents > settings.still_cents:
            weight = len(recent_cents) ** 3  # as the precision of a frequency grows
            self._weight += weight
            self.hz += (hz - self.hz) * weight / self._weight
            self.cents += (cents - self.cents) * weight / self._weight


@kernel
def _fit_sinusoid(cents: Array, waves: Array) -> tuple[int, float, float, float]:
    """Least squares: the best rate's index, its amplitude, its share of the variance about a line, its evenness."""
    count = len(cents)
    ramp = np.arange(count) - (count - 1) / 2
    ramp /= np.sqrt((ramp * ramp).sum())
    rest = cents - cents.mean() - ramp * (ramp * cents).sum()
    best, sine, cosine, most = 0, 0.0, 0.0, 0.0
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
            best, sine, cosine, most = rate, a, b, a * sx + b * cx
    wave, half = sine * waves[best, 0, :count] + cosine * waves[best, 1, :count], count // 2
    heard, fitted = rest * wave, wave * wave + 1e-12
    evenness = min(heard[:half].sum() / fitted[:half].sum(), heard[half:].sum() / fitted[half:].sum())
    return best, math.hypot(sine, cosine), most / ((rest * rest).sum() + 1e-9), evenness
