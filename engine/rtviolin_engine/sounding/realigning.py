"""Finds the echo again after a device has dropped samples, or the loudspeaker was turned up or down."""

import numpy as np

from rtviolin_engine.kernels import Array

WINDOW_SAMPLES = 12288
_STRONGEST_BINS = 200
_AGREEING_SHARE, _LEAST_AGREEING = 0.35, 0.45


def shift_and_gain(heard: Array, expected: Array) -> tuple[int, float] | None:
    """By how many samples the echo came later than expected, and how much stronger. None if that is not clear."""
    size, most = 2 * len(heard), len(heard) // 2
    cross = np.fft.rfft(heard, size) * np.fft.rfft(expected, size).conj()
    likeness = np.roll(np.fft.irfft(cross / (np.abs(cross) + 1e-20) ** 0.8), most)
    shifts = {0, int(likeness[: 2 * most].argmax()) - most}
    agreeing, gain, shift = max((*_fit(heard, expected, shift), shift) for shift in shifts)
    return (shift, gain) if agreeing > _LEAST_AGREEING else None


def _fit(heard: Array, expected: Array, shift: int) -> tuple[float, float]:
    """The share of the echo's strongest frequencies that agree on a gain, and that gain. The violin spoils the rest."""
    window = np.hanning(len(heard) - abs(shift))
    ours = np.fft.rfft(window * expected[max(-shift, 0) :][: len(window)], 2 * len(heard))
    theirs = np.fft.rfft(window * heard[max(shift, 0) :][: len(window)], 2 * len(heard))
    strongest = np.argpartition(np.abs(ours), -_STRONGEST_BINS)[-_STRONGEST_BINS:]
    ratios = theirs[strongest] / (ours[strongest] + 1e-20)
    gain = float(np.median(ratios.real))
    return float(np.mean(np.abs(ratios - gain) < _AGREEING_SHARE * gain)), gain
