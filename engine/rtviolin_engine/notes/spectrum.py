"""The newest frame through four windows, from quick to exact."""

import math

import numpy as np
import rocket_fft

from rtviolin_engine.frame import Spectra, read_only
from rtviolin_engine.framing import FRAME_SAMPLES
from rtviolin_engine.kernels import Array, kernel

BINS = FRAME_SAMPLES // 2 + 1
# Rows of `Spectrum.magnitudes`, in the order of `Spectra`.
LONG, MEDIUM, SHORT, SYMMETRIC, SURPRISE = range(5)
_SURPRISE_BINS = BINS // 2  # nothing reads more of it
# Samples of rise and of fall. A steep fall weighs the present most, which buys resolution without delay.
_WINDOW_SHAPES = ((1792, 256), (832, 192), (384, 128), (1024, 1024))
_SHORT_SAMPLES = sum(_WINDOW_SHAPES[SHORT])


def _window(rise: int, fall: int) -> Array:
    shape = np.r_[np.zeros(FRAME_SAMPLES - rise - fall), np.hanning(2 * rise)[:rise], np.hanning(2 * fall)[fall:]]
    return 2 * shape / shape.sum()


WINDOWS = np.array([_window(*shape) for shape in _WINDOW_SHAPES], np.float32)


class Spectrum:
    def __init__(self) -> None:
        self.magnitudes = np.zeros((5, BINS), np.float32)
        self.spectra = Spectra(*read_only(self.magnitudes))
        self._past = np.zeros((4, _SURPRISE_BINS), np.float32)
        self._windowed, self._bins = np.zeros_like(WINDOWS), np.zeros((len(WINDOWS), BINS), np.complex64)

    def reset(self) -> None:
        self.magnitudes[:] = self._past[:] = 0

    def process(self, frame: Array) -> float:
        """Fill `magnitudes`, and return the level in the shortest window, in decibels of full scale."""
        power = _transform(frame, WINDOWS, self._windowed, self._bins, self._past, self.magnitudes)
        return 10 * math.log10(power + 1e-12)


@kernel
def _fill_surprise(bins: Array, sizes: Array, past: Array, out: Array) -> None:
    """`past` has each bin's prediction and its last phase, as real and imaginary rows, which vectorise."""
    next_real, next_imag, cosines, sines = past[0], past[1], past[2], past[3]
    for k in range(_SURPRISE_BINS):
        real, imag, scale = bins[k].real, bins[k].imag, np.float32(1) / (sizes[k] + np.float32(1e-20))
        out[k] = np.sqrt((real - next_real[k]) * (real - next_real[k]) + (imag - next_imag[k]) * (imag - next_imag[k]))
        cosine, sine = real * scale, imag * scale
        turn_real, turn_imag = cosine * cosines[k] + sine * sines[k], sine * cosines[k] - cosine * sines[k]
        next_real[k], next_imag[k] = real * turn_real - imag * turn_imag, real * turn_imag + imag * turn_real
        cosines[k], sines[k] = cosine, sine


@kernel
def _transform(frame: Array, windows: Array, windowed: Array, bins: Array, past: Array, magnitudes: Array) -> float:
    for row in range(len(windows)):
        for i in range(FRAME_SAMPLES):
            windowed[row, i] = frame[i] * windows[row, i]
    # All at once, so that the rows run along the vector lanes.
    rocket_fft.r2c(windowed, bins, np.array([1]), True, 1.0, 1)
    for row in range(len(windows)):
        for k in range(BINS):
            value = bins[row, k]
            magnitudes[row, k] = np.sqrt(value.real * value.real + value.imag * value.imag)
    _fill_surprise(bins[MEDIUM], magnitudes[MEDIUM], past, magnitudes[SURPRISE])
    power = 0.0
    for i in range(FRAME_SAMPLES - _SHORT_SAMPLES, FRAME_SAMPLES):
        power += frame[i] * windowed[SHORT, i]
    return power / 2
