"""The newest frame through four windows, from quick to exact."""

import math

import numpy as np
import rocket_fft  # noqa: F401  (teaches numba np.fft)

from rtviolin_engine.framing import FRAME_SAMPLES
from rtviolin_engine.kernels import Array, kernel

BINS = FRAME_SAMPLES // 2 + 1
# Rows of `Spectrum.magnitudes`. SURPRISE is what a steady sound would not have put into MEDIUM.
LONG, MEDIUM, SHORT, SYMMETRIC, SURPRISE = range(5)
# Samples of rise and of fall. A steep fall weighs the present most, which buys resolution without delay.
_WINDOW_SHAPES = ((1792, 256), (832, 192), (384, 128), (1024, 1024))


def _window(rise: int, fall: int) -> Array:
    shape = np.r_[np.zeros(FRAME_SAMPLES - rise - fall), np.hanning(2 * rise)[:rise], np.hanning(2 * fall)[fall:]]
    return 2 * shape / shape.sum()


WINDOWS = np.array([_window(*shape) for shape in _WINDOW_SHAPES], np.float32)


class Spectrum:
    """Magnitudes scaled so that a sinusoid's peak is its amplitude."""

    def __init__(self) -> None:
        self.magnitudes = np.zeros((5, BINS), np.float32)
        self._past = np.zeros((2, BINS), np.complex64)
        self._windowed = np.zeros_like(WINDOWS)

    def reset(self) -> None:
        self.magnitudes[:] = self._past[:] = 0

    def process(self, frame: Array) -> float:
        """Fill `magnitudes`, and return the level in the shortest window, in decibels of full scale."""
        power = _transform(frame, WINDOWS, self._windowed, self._past, self.magnitudes)
        return 10 * math.log10(power + 1e-12)


@kernel
def _transform(frame: Array, windows: Array, windowed: Array, past: Array, magnitudes: Array) -> float:
    for row in range(len(windows)):
        for i in range(FRAME_SAMPLES):
            windowed[row, i] = frame[i] * windows[row, i]
    bins = np.fft.rfft(windowed)  # all at once, so that the rows run along the vector lanes
    parts = bins.view(np.float32)
    for row in range(len(windows)):
        for k in range(BINS):
            magnitudes[row, k] = np.sqrt(
                parts[row, 2 * k] * parts[row, 2 * k] + parts[row, 2 * k + 1] * parts[row, 2 * k + 1]
            )
    for k in range(BINS // 2):  # nothing reads more of it
        turn = past[0, k] * np.conj(past[1, k])
        size = np.sqrt(np.float64(turn.real) ** 2 + np.float64(turn.imag) ** 2) + 1e-30
        miss = bins[MEDIUM, k] - past[0, k] * turn * (1 / size)
        magnitudes[SURPRISE, k] = np.sqrt(miss.real**2 + miss.imag**2)
        past[1, k], past[0, k] = past[0, k], bins[MEDIUM, k]
    power = 0.0
    for i in range(FRAME_SAMPLES):
        power += frame[i] * frame[i] * windows[SHORT, i]
    return power / 2
