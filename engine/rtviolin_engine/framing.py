"""Blocks of any length and rate in, frames on one fixed grid out."""

import math
from collections.abc import Iterator

import numpy as np

from rtviolin_engine.kernels import Array, kernel

LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 8000, 192000
RATE_HZ = 32000
HOP_SAMPLES = 256
FRAME_SAMPLES = 2048
HOP_SECONDS = HOP_SAMPLES / RATE_HZ
BIN_HZ = RATE_HZ / FRAME_SAMPLES

_ZERO_CROSSINGS = 12
_MOST_PHASES = 1024
_PASSBAND = 0.94
_DC_POLE = 0.995  # a 25 Hz high-pass
_LARGEST_SAMPLE = 1e6


class Framer:
    """Resamples to RATE_HZ and keeps the newest FRAME_SAMPLES in `frame`.

    Each hop is computed whole, from sample counts alone, so the cut of the blocks cannot change a bit of it.
    """

    def __init__(self, rate_hz: int) -> None:
        self.rate_hz = rate_hz
        self.bandwidth_hz = _PASSBAND * min(rate_hz, RATE_HZ) / 2
        self._reach = math.ceil(_ZERO_CROSSINGS * max(1.0, rate_hz / RATE_HZ))
        phases = min(_MOST_PHASES, RATE_HZ // math.gcd(rate_hz, RATE_HZ))
        offsets = np.arange(1 - self._reach, self._reach + 1) - np.arange(phases)[:, None] / phases
        taper = np.i0(7 * np.sqrt(np.clip(1 - (offsets / self._reach) ** 2, 0, 1)))
        taps = np.sinc(2 * self.bandwidth_hz / rate_hz * offsets) * taper
        self._taps = (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)
        self._input = np.zeros(math.ceil(HOP_SECONDS * rate_hz) + 2 * self._reach + 2, np.float32)
        self._filter_state = np.zeros(2)
        self.frame = np.zeros(FRAME_SAMPLES, np.float32)
        self.reset()

    def reset(self) -> None:
        self._hops = self._lost = 0
        self._first = -self._reach  # which input sample stands at self._input[0]
        self._filled = self._reach
        self._input[:] = self.frame[:] = self._filter_state[:] = 0

    @property
    def frame_seconds(self) -> float:
        """When the newest frame ends."""
        return self._hops * HOP_SECONDS + self._lost / self.rate_hz

    @property
    def input_seconds(self) -> float:
        return (self._first + self._filled + self._lost) / self.rate_hz

    def process(self, samples: Array) -> Iterator[Array]:
        """Yield `frame` for each hop that these samples complete."""
        while True:
            start = self._hops * HOP_SAMPLES
            wanted = (start + HOP_SAMPLES - 1) * self.rate_hz // RATE_HZ + self._reach + 1 - self._first
            taken = min(wanted - self._filled, len(samples))
            self._input[self._filled : self._filled + taken] = samples[:taken]
            self._filled += taken
            if self._filled < wanted:
                return
            samples = samples[taken:]
            position = start * self.rate_hz - self._first * RATE_HZ
            used = _resample_hop(
                self._input, self._filled, position, self.rate_hz, self._taps, self._filter_state, self.frame
            )
            self._first += used
            self._filled -= used
            self._hops += 1
            yield self.frame

    def skip(self, count: int) -> None:
        """Move the clock past samples that were lost."""
        self._lost += count


@kernel
def _resample_hop(
    source: Array, filled: int, position: int, rate_hz: int, taps: Array, state: Array, frame: Array
) -> int:
    """Append one hop to the frame and return how many input samples are spent.

    `position` counts input samples in steps of 1 / RATE_HZ.
    """
    for i in range(filled):
        if not abs(source[i]) < _LARGEST_SAMPLE:  # NaN too; holding the last sample avoids a click
            source[i] = source[i - 1] if i else 0.0
    kept = FRAME_SAMPLES - HOP_SAMPLES
    for i in range(kept):
        frame[i] = frame[i + HOP_SAMPLES]
    phases, width = taps.shape
    last, passed = state
    for i in range(HOP_SAMPLES):
        first = np.uint64(position // RATE_HZ + 1 - width // 2)
        phase, value = np.uint64(position % RATE_HZ * phases // RATE_HZ), np.float32(0.0)
        for k in range(np.uint64(width)):
            value += taps[phase, k] * source[first + k]
        last, passed = value, value - last + _DC_POLE * passed
        frame[kept + i] = passed if abs(passed) > 1e-12 else 0.0  # denormal numbers are slow
        position += rate_hz
    state[0], state[1] = last, passed if abs(passed) > 1e-12 else 0.0
    used = position // RATE_HZ - width // 2
    for i in range(filled - used):
        source[i] = source[i + used]
    return used
