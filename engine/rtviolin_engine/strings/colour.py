"""Measures a note's colour: the level of every partial, and how rough the note is."""

import math
from typing import NamedTuple

import numpy as np

from rtviolin_engine.framing import BIN_HZ, HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel

MOST_PARTIALS = 32
TOP_HZ = 11500.0
TEXTURES = 3
_POWER, _NOISE_DB, _CLEAR = range(3)  # rows of the running sums
_SHARED = 0.035  # the tracker splits what lies this near between the two notes
_LOW_HZ, _HIGH_HZ = 4000.0, 7000.0  # the tops of the two bands of clarity
_VIBRATO_HZ = 5.7


class Colour(NamedTuple):
    """Stored profiles hold colours, so a change here needs a new profile version."""

    hz: float
    seconds: float  # that were measured
    vibrato_cents: float
    levels_db: tuple[float, ...]  # from the fundamental up, under the strongest
    noise_shares: tuple[float, ...]  # of each level; 1 where another note has a partial too
    # Low and high partials over the noise beside them, in decibels, and the logarithm of the pitch's jitter.
    # A short note or a double stop has none.
    texture: tuple[float, ...] = ()
    louder_db: float = 0.0  # than the notes before it, so that gain changes nothing


class ColourSum:
    """One note's colour so far."""

    def __init__(self, hz: float, bandwidth_hz: float, frames_in_a_step: int) -> None:
        self._sums = np.zeros((3, max(1, min(MOST_PARTIALS, int(min(TOP_HZ, bandwidth_hz) / hz / 1.03)))))
        self._step_seconds = frames_in_a_step * HOP_SECONDS
        self._hz: list[float] = []
        self._was_alone = True

    @property
    def steps(self) -> int:
        return len(self._hz)

    @property
    def level_db(self) -> float | None:
        """None beside other notes."""
        return 10 * math.log10(self._sums[_POWER].sum() / self.steps + 1e-24) if self._was_alone else None

    def add(self, magnitudes: Array, hz: float, others_hz: Array) -> None:
        _add(magnitudes, hz / BIN_HZ, others_hz, self._sums)
        self._hz.append(hz)
        self._was_alone &= not len(others_hz)

    def colour(self, vibrato_cents: float, louder_db: float, texture_seconds: float) -> Colour:
        seconds, measures = self.steps * self._step_seconds, np.zeros((3, max(TEXTURES, self._sums.shape[1])))
        hz = _finish(self._sums, np.array(self._hz), self._step_seconds, measures)
        levels_db, noise_shares, texture = measures.round(2).tolist()
        count = self._sums.shape[1]
        textures = 0 if seconds < texture_seconds or not self._was_alone else TEXTURES
        spectrum = tuple(levels_db[:count]), tuple(noise_shares[:count])
        return Colour(
            round(hz, 2), round(seconds, 3), vibrato_cents, *spectrum, tuple(texture[:textures]), round(louder_db, 1)
        )


@kernel
def _band_power(magnitudes: Array, low: float, high: float) -> tuple[float, int]:
    first, end = int(low + 0.5), min(int(high + 0.5) + 1, len(magnitudes))
    power = 1e-24
    for k in range(first, end):
        power += np.float64(magnitudes[k]) ** 2
    return power, max(end - first, 0)


@kernel
def low_partials_db(magnitudes: Array, hz: float) -> float:
    first, second = hz / BIN_HZ, 2 * hz / BIN_HZ
    power = _band_power(magnitudes, first - 1, first + 1)[0] + _band_power(magnitudes, second - 1, second + 1)[0]
    return 10 * math.log10(power)


@kernel
def _add(magnitudes: Array, fundamental: float, others_hz: Array, sums: Array) -> None:
    for index in range(sums.shape[1]):
        centre = (index + 1) * fundamental
        reach = min(2 + 0.003 * centre, 0.25 * fundamental)
        power, bins = _band_power(magnitudes, centre - reach, centre + reach)
        is_clear = centre + reach < len(magnitudes)
        for other_hz in others_hz:
            other = other_hz / BIN_HZ
            is_clear &= abs(centre - other * max(1.0, np.floor(centre / other + 0.5))) > max(
                reach + 1.5, _SHARED * centre
            )
        if not is_clear:
            continue
        between, gap_bins = _band_power(magnitudes, centre - 0.68 * fundamental, centre - 0.32 * fundamental)
        sums[_POWER, index] += power
        sums[_NOISE_DB, index] += 10 * math.log10(between * bins / gap_bins)
        sums[_CLEAR, index] += 1


@kernel
def _finish(sums: Array, hz: Array, step_seconds: float, out: Array) -> float:
    """Fills the rows of `out` with levels, noise shares and texture. Returns the mean frequency."""
    count, mean_hz, strongest_db = sums.shape[1], hz.mean(), -300.0
    clarity_db, clear = np.zeros(2), np.full(2, 1e-9)
    for index in range(count):
        out[1, index] = 1.0
        if sums[_CLEAR, index] < len(hz) / 2:
            continue
        power, noise_db = sums[_POWER, index] / sums[_CLEAR, index], sums[_NOISE_DB, index] / sums[_CLEAR, index]
        above = min(index + 1, count - 1)
        least_db = min(noise_db, sums[_NOISE_DB, above] / sums[_CLEAR, above]) if sums[_CLEAR, above] else noise_db
        noise = 1.15 * 10 ** (least_db / 10)  # a geometric mean lies that much under the mean
        own = max(power - noise, 0.3 * noise)
        out[0, index], out[1, index] = 10 * math.log10(own), noise / (own + noise)
        strongest_db = max(strongest_db, out[0, index])
        band = 0 if index < 1 or (index + 1) * mean_hz < _LOW_HZ else 1
        if (index + 1) * mean_hz < _HIGH_HZ:
            clarity_db[band] += 10 * math.log10(power) - noise_db
            clear[band] += 1
    for index in range(count):
        out[0, index] = max(out[0, index] - strongest_db, -120.0) if out[1, index] < 1 else 0.0
    jitter, notch = 0.0, 1 + 2 * math.cos(2 * math.pi * _VIBRATO_HZ * step_seconds)
    for step in range(3, len(hz)):  # a filter that passes neither the pitch itself nor vibrato
        jitter += abs(hz[step] - hz[step - 3] - notch * (hz[step - 1] - hz[step - 2])) / mean_hz / (len(hz) - 3)
    high = int(clear[1] > 0.5)  # a narrow recording has no such partials
    out[2, 0], out[2, 1] = clarity_db[0] / clear[0], clarity_db[high] / clear[high]
    out[2, 2] = math.log(1200 / math.log(2) * jitter + 0.02)
    return mean_hz
