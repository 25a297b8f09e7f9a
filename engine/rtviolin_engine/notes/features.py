"""Measures the frame record: spectra and periodicity, by frequency and on a semitone grid."""

import math

import numpy as np

from rtviolin_engine.frame import GRID_LOWEST_PITCH, GRID_SEMITONES, Frame, Semitones, read_only
from rtviolin_engine.framing import BIN_HZ, HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.notes.periodicity import Periodicity
from rtviolin_engine.notes.spectrum import LONG, MEDIUM, SHORT, SURPRISE, Spectrum
from rtviolin_engine.pitch import CONCERT_A_HZ

KINDS = Semitones._fields[:-1]
_MEDIUM, _RISE, _CLARITY = (KINDS.index(name) for name in ("medium", "rise", "clarity"))

# The shipped weights were trained with these, so they are not settings.
_TOP_HZ = 7400.0  # below the Nyquist frequency of 16 kHz files, so that they give the same notes
_RANGE_DB = 72.0
_RELEASE_PER_HOP = 10 ** (-4.0 * HOP_SECONDS / 20)
_GRID_PITCHES = GRID_LOWEST_PITCH + np.arange(GRID_SEMITONES) + np.array([[-1 / 3], [0], [1 / 3]])
_GRID_RATIOS = 2 ** ((_GRID_PITCHES.ravel() - 69) / 12)


class Features:
    def __init__(self) -> None:
        self._spectrum, self._periodicity = Spectrum(), Periodicity()
        self._grids = np.zeros((len(KINDS), 3 * GRID_SEMITONES), np.float32)
        self._clarities = self._grids[_CLARITY:]
        self._trail = np.zeros(3 * GRID_SEMITONES, np.float32)
        by_third = read_only(self._grids).reshape(len(KINDS), 3, GRID_SEMITONES)
        self._semitones = Semitones._make([*by_third, by_third.reshape(-1, GRID_SEMITONES)])
        self._loudest = 0.0
        self._tune(CONCERT_A_HZ)

    def reset(self) -> None:
        """Forget the last sound, but not how loud it was."""
        self._spectrum.reset()
        self._periodicity.reset()

    def process(self, samples: Array, a4_hz: float, seconds: float) -> Frame:
        if a4_hz != self._a4_hz:
            self._tune(a4_hz)
        spectrum = self._spectrum
        level_db = spectrum.process(samples)
        self._loudest, presence = _fill_levels(
            spectrum.magnitudes, self._bins, self._fractions, self._loudest, self._trail, self._grids
        )
        novelty = self._periodicity.process(samples, self._clarities)
        return Frame(seconds, a4_hz, level_db, presence, novelty, spectrum.spectra, self._semitones)

    def _tune(self, a4_hz: float) -> None:
        """For each point of the grid: the bin below it and the bins within a sixth of a semitone, and its fraction."""
        self._a4_hz = a4_hz
        self._periodicity.tune(a4_hz * _GRID_RATIOS)
        centres = a4_hz * _GRID_RATIOS / BIN_HZ
        centres[centres >= _TOP_HZ / BIN_HZ] = 0
        self._bins = np.stack([centres, centres * 0.9904 + 1, centres * 1.0097 + 1], axis=1).astype(np.uint64)
        self._fractions = (centres % 1).astype(np.float32)


@kernel
def _to_levels(values: Array, loudest: float) -> None:
    """Amplitudes to decibels on the grid's scale. The logarithm is read off the bits, so that it vectorises."""
    gain, scale = np.float32(1 / loudest), np.float32(20 * math.log10(2) / _RANGE_DB)
    for i in range(len(values)):
        bits = np.float32(values[i] * gain + np.float32(1e-6)).view(np.int32)
        x = np.float32(bits & 0x7FFFFF) * np.float32(2.0**-23)
        bend = x * (np.float32(1) - x) * (np.float32(0.4228) - np.float32(0.1563) * x)
        values[i] = min(
            max(np.float32(1) + scale * (np.float32((bits >> 23) - 127) + x + bend), np.float32(0)), np.float32(1)
        )


@kernel
def _fill_levels(
    magnitudes: Array, bins: Array, fractions: Array, loudest: float, trail: Array, grids: Array
) -> tuple[float, float]:
    """Returns the loudest recent partial, and the frame's presence."""
    now = np.float32(0.0)
    for k in range(int(150 / BIN_HZ), int(_TOP_HZ / BIN_HZ)):
        now = now if now > magnitudes[MEDIUM, k] else magnitudes[MEDIUM, k]
    loudest = max(float(now), loudest * _RELEASE_PER_HOP, 3e-6)
    for kind, row in enumerate((LONG, MEDIUM, SHORT, SURPRISE)):
        spectrum, peaks = magnitudes[row], grids[kind]
        for point in range(np.uint64(len(bins))):
            below = bins[point, 0]
            peak = spectrum[below] + fractions[point] * (spectrum[below + np.uint64(1)] - spectrum[below])
            for k in range(bins[point, 1], bins[point, 2]):
                peak = peak if peak > spectrum[k] else spectrum[k]
            peaks[point] = peak if below else 0
        _to_levels(peaks, loudest)
    for point in range(len(trail)):
        rise = grids[_MEDIUM, point] - trail[point]
        trail[point] += np.float32(0.3) * rise + np.float32(1e-9)
        grids[_RISE, point] = min(max(np.float32(0.5) + np.float32(2) * rise, np.float32(0)), np.float32(1))
    return loudest, max(0.0, 1 + 30 * math.log10(now / loudest + 1e-6) / _RANGE_DB)
