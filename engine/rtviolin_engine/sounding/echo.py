"""Subtracts our own accompaniment from the input, by what was sent to the loudspeaker and what the room does to it.

It starts from the measured room, and a Kalman filter on each partition's spectrum (after Enzner and Vary) follows
changes. A phase-locked loop keeps the loudspeaker's samples in step with the microphone's.
"""

from typing import NamedTuple

import numpy as np

from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.sounding.realigning import WINDOW_SAMPLES, shift_and_gain
from rtviolin_engine.sounding.room import Room

BLOCK_SAMPLES = 256
REACH_SAMPLES = 12  # of the interpolation, to either side
_PHASES = 512
_NEWEST, _ECHO, _LEFT, _GAIN, _SLOPE, _LONG_HEARD, _LONG_LEFT, _SHARED, _EXPECTED = range(9)
_OFFSETS = np.arange(1 - REACH_SAMPLES, REACH_SAMPLES + 1) - np.arange(_PHASES + 1)[:, None] / _PHASES
_TAPS = (np.sinc(_OFFSETS) * np.i0(8 * np.sqrt(1 - (_OFFSETS / REACH_SAMPLES) ** 2)) / np.i0(8)).astype(np.float32)


class EchoSettings(NamedTuple):
    """Rates are for each block."""

    doubt: float = 0.005  # of the response's power: how far the room may have changed
    doubting_rate: float = 0.001
    hush_share: float = 0.02  # what is left below this share of the echo is echo too, and would make notes in a rest
    phase_rate: float = 0.01
    drift_rate: float = 0.00003
    violin_weight: float = 10.0  # how much less the clocks' loop trusts a block in which she plays
    most_mismatch: float = 0.3  # of the echo's size, beyond which it learns nothing and looks for the echo afresh
    searching_blocks: int = 12  # between two searches
    least_gain_change: float = 0.2


class EchoRemover:
    def __init__(self, room: Room) -> None:
        self._settings = settings = EchoSettings()
        parts = np.pad(room.response, (0, -len(room.response) % BLOCK_SAMPLES)).reshape(-1, BLOCK_SAMPLES)
        spectra = np.fft.rfft(parts, 2 * BLOCK_SAMPLES)
        self._weights = np.ascontiguousarray([spectra.real, spectra.imag], np.float32)
        powers = np.abs(spectra) ** 2
        smooth = (powers + np.roll(powers, 1, 1) + np.roll(powers, -1, 1)) / 3
        self._usual_doubts = (settings.doubt * smooth).astype(np.float32)
        self._doubts = self._usual_doubts * np.float32(min(room.noise_share / settings.doubt, 1))
        self._history = np.zeros_like(self._weights)
        self._sent = np.zeros(2 * BLOCK_SAMPLES, np.float32)
        self._noise = np.zeros(BLOCK_SAMPLES + 1, np.float32)
        self._state = np.zeros(9)
        self._state[_GAIN] = 1
        self._recent = np.zeros((2, WINDOW_SAMPLES), np.float32)  # what was heard, and what was expected
        self._blocks_to_wait = 0
        self.tail_samples = parts.size + 2 * BLOCK_SAMPLES
        self.drift = room.drift

    @property
    def is_failing(self) -> bool:
        """Whether it has lately added more than it took, as when the loudspeaker was moved or turned down."""
        return bool(self._state[_LONG_LEFT] > 1.3 * self._state[_LONG_HEARD] + 1e-9)

    def process(self, heard: Array, sent: Array) -> float:
        """One block of each; `heard` is changed in place. Returns the samples by which `sent` should move on."""
        self._sent[:BLOCK_SAMPLES], self._sent[BLOCK_SAMPLES:] = self._sent[BLOCK_SAMPLES:], sent
        arrays = self._history, self._weights, self._doubts, self._usual_doubts, self._noise, self._state
        self._recent[:, :-BLOCK_SAMPLES] = self._recent[:, BLOCK_SAMPLES:]
        self._recent[0, -BLOCK_SAMPLES:] = heard
        behind = _remove(heard, self._sent, self._recent[1, -BLOCK_SAMPLES:], *arrays, self._settings)
        self.drift += self._settings.drift_rate * behind / BLOCK_SAMPLES
        return self._settings.phase_rate * behind

    def search(self) -> int:
        """After each block. Returns the samples by which the echo has slipped, and then `recall` must follow."""
        self._blocks_to_wait -= 1
        if self._blocks_to_wait > 0 or _is_matched(self._state, self._settings):
            return 0
        found = shift_and_gain(*self._recent)
        # A violin in unison with the echo also looks like a mismatch, and may go on for long.
        self._blocks_to_wait = WINDOW_SAMPLES // BLOCK_SAMPLES if found else self._settings.searching_blocks
        shift, gain = found or (0, 1.0)
        if not shift and abs(gain - 1) > self._settings.least_gain_change:
            self._weights *= gain
            self._doubts *= gain**2
            self._usual_doubts *= gain**2
            self._start_afresh()
        return shift

    def recall(self, sent: Array) -> None:
        """The last `tail_samples` that were sent, as they are now aligned."""
        blocks = sent.reshape(-1, BLOCK_SAMPLES)[::-1]
        spectra = np.fft.rfft(np.hstack([blocks[1:], blocks[:-1]]))[: self._history.shape[1]]
        self._history[:], self._sent[BLOCK_SAMPLES:] = (spectra.real, spectra.imag), blocks[0]
        self._state[_NEWEST] = 0
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._recent[:] = self._state[_LONG_HEARD:] = 0
        self._blocks_to_wait = WINDOW_SAMPLES // BLOCK_SAMPLES


def read_between(ring: Array, position: float, step: float, count: int) -> Array:
    """Samples of a ring buffer, from any position on and at any rate."""
    return _interpolate(ring, float(position), float(step), count, _TAPS)


def compile_kernels() -> None:
    block = read_between(np.zeros(BLOCK_SAMPLES, np.float32), 0.0, 1.0, BLOCK_SAMPLES)
    EchoRemover(Room(np.ones(BLOCK_SAMPLES), 0, 0.0, 0.0)).process(block, block)
    _is_matched(np.zeros(9), EchoSettings())


@kernel
def _interpolate(ring: Array, position: float, step: float, count: int, taps: Array) -> Array:
    out = np.zeros(count, np.float32)
    for i in range(count):
        place = position + i * step
        whole = int(np.floor(place))
        row, first = taps[int((place - whole) * _PHASES + 0.5)], (whole + 1 - REACH_SAMPLES) % len(ring)
        for k in range(len(row)):
            out[i] += row[k] * ring[first + k if first + k < len(ring) else first + k - len(ring)]
    return out


@kernel
def _is_matched(state: Array, settings: EchoSettings) -> bool:
    """Whether the input has lately held about as much of the expected echo as it should."""
    return abs(state[_SHARED] - state[_EXPECTED]) <= settings.most_mismatch * state[_EXPECTED] + 1e-9


@kernel
def _remove(
    heard: Array, sent: Array, expected: Array, history: Array, weights: Array, doubts: Array, usual_doubts: Array,
    noise: Array, state: Array, settings: EchoSettings,
) -> float:  # fmt: skip
    """Returns the samples by which the echo came sooner than it was expected."""
    parts, bins, size = doubts.shape[0], doubts.shape[1], len(heard)
    newest = int(state[_NEWEST] - 1) % parts
    state[_NEWEST], spectrum = newest, np.fft.rfft(sent)
    history[0, newest], history[1, newest] = spectrum.real, spectrum.imag
    real, imaginary, unsure = np.zeros(bins, np.float32), np.zeros(bins, np.float32), np.zeros(bins, np.float32)
    for part in range(parts):
        x, y = history[0, (newest + part) % parts], history[1, (newest + part) % parts]
        u, v, doubt = weights[0, part], weights[1, part], doubts[part]
        for k in range(bins):
            real[k] += u[k] * x[k] - v[k] * y[k]
            imaginary[k] += u[k] * y[k] + v[k] * x[k]
            unsure[k] += doubt[k] * (x[k] * x[k] + y[k] * y[k])
    echo, left = np.fft.irfft(real + 1j * imaginary)[size:], np.zeros(2 * size)
    left[size:], expected[:] = heard - echo, echo
    state[_SHARED] += 0.1 * (np.mean(heard * echo) + 1e-20 - state[_SHARED])
    state[_EXPECTED] += 0.1 * (np.mean(echo * echo) + 1e-20 - state[_EXPECTED])
    trust = 1.0 if _is_matched(state, settings) else 0.0
    error = np.fft.rfft(left)
    for k in range(bins):
        power = error[k].real ** 2 + error[k].imag ** 2
        noise[k] = max(power, 0.9 * noise[k] + 0.1 * power) + 1e-12
        unsure[k] = trust / (unsure[k] + 2 * noise[k])
        real[k], imaginary[k] = error[k].real * unsure[k], error[k].imag * unsure[k]
    rate, half = np.float32(settings.doubting_rate), np.float32(0.5)
    for part in range(parts):
        x, y = history[0, (newest + part) % parts], history[1, (newest + part) % parts]
        u, v, doubt, usual = weights[0, part], weights[1, part], doubts[part], usual_doubts[part]
        for k in range(bins):
            u[k] += doubt[k] * (x[k] * real[k] + y[k] * imaginary[k])
        for k in range(bins):
            v[k] += doubt[k] * (x[k] * imaginary[k] - y[k] * real[k])
        for k in range(bins):
            learned = half * doubt[k] * (x[k] * x[k] + y[k] * y[k]) * unsure[k]
            doubt[k] += rate * (usual[k] - doubt[k]) - learned * doubt[k]
    # Learning spreads each partition past its length. One is cut back in each block.
    response = np.fft.irfft(weights[0, newest] + 1j * weights[1, newest])
    response[size:] = 0
    cut = np.fft.rfft(response)
    weights[0, newest], weights[1, newest] = cut.real, cut.imag
    return trust * _finish(heard, echo, left[size:], state, settings)


@kernel
def _finish(heard: Array, echo: Array, left: Array, state: Array, settings: EchoSettings) -> float:
    """Writes what is left into `heard`, hushed if it is only echo, and compares the two clocks."""
    agreement = slopes = 0.0
    for i in range(1, len(left) - 1):
        slope = (echo[i + 1] - echo[i - 1]) / 2
        agreement += left[i] * slope
        slopes += slope * slope + settings.violin_weight * ((left[i + 1] - left[i - 1]) / 2) ** 2
    power = np.mean(left * left) + 1e-20
    state[_SLOPE] = max(slopes, 0.9 * state[_SLOPE]) + 1e-12
    state[_ECHO] = max(np.mean(echo * echo), 0.97 * state[_ECHO]) + 1e-20
    state[_LEFT] = max(power, 0.9 * state[_LEFT])
    state[_LONG_HEARD] += 0.004 * (np.mean(heard * heard) + 1e-20 - state[_LONG_HEARD])
    state[_LONG_LEFT] += 0.004 * (power - state[_LONG_LEFT])
    gain = min(max(state[_LEFT] / (settings.hush_share * state[_ECHO]) - 1, 0.0), 1.0)
    for i in range(len(left)):
        heard[i] = left[i] * (state[_GAIN] + (gain - state[_GAIN]) * (i + 1) / len(left))
    state[_GAIN] = gain
    return min(max(agreement / state[_SLOPE], -3.0), 3.0)
