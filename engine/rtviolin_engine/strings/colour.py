"""Measures a note's colour: the level of every partial, and how rough the note is."""

import math
from typing import NamedTuple

import numpy as np

from rtviolin_engine.framing import BIN_HZ, HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.strings.settings import ColourSettings

MOST_PARTIALS = 32
TOP_HZ = 11500.0
TEXTURES = 3
_POWER, _NOISE_DB = range(2)  # the rows of a step
_SHARED = 0.035  # the tracker splits what lies this near between the two notes
_LOW_HZ, _HIGH_HZ = 4000.0, 7000.0  # the tops of the two bands of clarity
_VIBRATO_HZ = 5.7
_GEOMETRIC_DB = 2.5  # how far the geometric mean of noise lies under its mean
_LEAST_CENTS = 0.2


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

    def __init__(self, hz: float, bandwidth_hz: float, settings: ColourSettings) -> None:
        partials = max(1, min(MOST_PARTIALS, int(min(TOP_HZ, bandwidth_hz) / hz / 1.03)))
        self._steps = np.zeros((settings.listening_frames // settings.frames_in_a_step, 2, partials), np.float32)
        self._settings, self._step_seconds = settings, settings.frames_in_a_step * HOP_SECONDS
        self._hz: list[float] = []
        self._was_alone = True

    @property
    def steps(self) -> int:
        return len(self._hz)

    @property
    def level_db(self) -> float | None:
        """None beside other notes."""
        return _level_db(self._steps, self.steps) if self._was_alone else None

    def add(self, magnitudes: Array, hz: float, others_hz: Array) -> None:
        _measure(magnitudes, hz / BIN_HZ, others_hz, self._steps, len(self._hz))
        self._hz.append(hz)
        self._was_alone &= not len(others_hz)

    def colour(self, vibrato_cents: float, louder_db: float, has_ended: bool = True) -> Colour:
        settings, count, seconds = self._settings, self._steps.shape[2], self.steps * self._step_seconds
        own = self.steps - min(settings.closing_steps, self.steps // 4) * has_ended
        steps, hz, measures = self._steps[:own], np.array(self._hz[:own]), np.zeros((2, count))
        mean_hz = _spectrum(steps, hz, settings.attack_steps, measures)
        levels_db, noise_shares = measures.round(2).tolist()
        texture: tuple[float, ...] = ()
        if seconds >= settings.texture_seconds and self._was_alone:
            settled = slice(settings.attack_steps, None)
            texture = tuple(round(each, 2) for each in _texture(steps[settled], hz[settled], self._step_seconds))
        spectrum = tuple(levels_db), tuple(noise_shares)
        return Colour(round(mean_hz, 2), round(seconds, 3), vibrato_cents, *spectrum, texture, round(louder_db, 1))


@kernel
def _band_power(magnitudes: Array, low: float, high: float) -> tuple[float, int]:
    first, end = int(low + 0.5), min(int(high + 0.5) + 1, len(magnitudes))
    power = 1e-24
    for k in range(first, end):
        power += np.float64(magnitudes[k]) ** 2
    return power, max(end - first, 0)


@kernel
def _floor_db(magnitudes: Array, low: float, high: float) -> float:
    """The noise in one bin. From the geometric mean, which a partial of the note before hardly lifts."""
    first, end = int(low + 0.5), int(high + 0.5) + 1
    product, bins = 1.0, 0
    for k in range(first, end, 1 + (end - first) // 16):
        product, bins = product * (magnitudes[k] + 1e-12), bins + 1
    return 20 * math.log10(product) / bins + _GEOMETRIC_DB


@kernel
def low_partials_db(magnitudes: Array, hz: float) -> float:
    first, second = hz / BIN_HZ, 2 * hz / BIN_HZ
    power = _band_power(magnitudes, first - 1, first + 1)[0] + _band_power(magnitudes, second - 1, second + 1)[0]
    return 10 * math.log10(power)


@kernel
def _measure(magnitudes: Array, fundamental: float, others_hz: Array, steps: Array, step: int) -> None:
    """A partial that another note shares is left at 0."""
    for index in range(steps.shape[2]):
        centre = (index + 1) * fundamental
        reach = min(2 + 0.003 * centre, 0.25 * fundamental)
        is_clear = centre + reach < len(magnitudes)
        for other_hz in others_hz:
            other = other_hz / BIN_HZ
            nearest = other * max(1.0, np.floor(centre / other + 0.5))
            is_clear &= abs(centre - nearest) > max(reach + 1.5, _SHARED * centre)
        if is_clear:
            power, bins = _band_power(magnitudes, centre - reach, centre + reach)
            floor_db = _floor_db(magnitudes, centre - 0.72 * fundamental, centre - 0.28 * fundamental)
            steps[step, _POWER, index], steps[step, _NOISE_DB, index] = (
                power,
                floor_db + 10 * math.log10(bins),
            )


@kernel
def _level_db(steps: Array, count: int) -> float:
    return 10 * math.log10(steps[:count, _POWER].sum() / count + 1e-24)


@kernel
def _spectrum(steps: Array, hz: Array, attack_steps: int, out: Array) -> float:
    """Fills the rows of `out` with levels and noise shares, and returns the mean frequency.

    The first steps count less: the string is still settling, and the note before still rings in the room.
    """
    count, strongest_db = steps.shape[2], -300.0
    powers, noises_db, clear, whole = np.zeros(count), np.zeros(count), np.zeros(count), 0.0
    for step in range(len(steps)):
        weight = min(1.0, (step + 1) / attack_steps)
        whole += weight
        for index in range(count):
            powers[index] += weight * steps[step, _POWER, index]
            noises_db[index] += weight * steps[step, _NOISE_DB, index]
            clear[index] += weight * (steps[step, _POWER, index] > 0)
    for index in range(count):
        out[1, index] = 1.0
        if clear[index] < whole / 2:
            continue
        noise_db, above = noises_db[index] / clear[index], min(index + 1, count - 1)
        least_db = min(noise_db, noises_db[above] / clear[above]) if clear[above] else noise_db
        noise = 10 ** (least_db / 10)
        own = max(powers[index] / clear[index] - noise, 0.3 * noise)
        out[0, index], out[1, index] = 10 * math.log10(own), noise / (own + noise)
        strongest_db = max(strongest_db, out[0, index])
    for index in range(count):
        out[0, index] = max(out[0, index] - strongest_db, -120.0) if out[1, index] < 1 else 0.0
    return hz.mean()


@kernel
def _texture(steps: Array, hz: Array, step_seconds: float) -> tuple[float, float, float]:
    clarity_db, partials, mean_hz = np.zeros(2), np.zeros(2), hz.mean()
    for index in range(min(steps.shape[2], max(1, int(_HIGH_HZ / mean_hz)))):
        band = int(index > 0 and (index + 1) * mean_hz > _LOW_HZ)
        clarity_db[band] += 10 * math.log10(steps[:, _POWER, index].mean() + 1e-24) - steps[:, _NOISE_DB, index].mean()
        partials[band] += 1
    jitter, notch = 0.0, 1 + 2 * math.cos(2 * math.pi * _VIBRATO_HZ * step_seconds)
    for step in range(3, len(hz)):  # a filter that passes neither the pitch itself nor vibrato
        cents = 1200 / math.log(2) * abs(hz[step] - hz[step - 3] - notch * (hz[step - 1] - hz[step - 2])) / mean_hz
        jitter += math.log(cents + _LEAST_CENTS) / (len(hz) - 3)
    high = int(partials[1] > 0)  # a narrow recording has no such partials
    return clarity_db[0] / partials[0], clarity_db[high] / partials[high], jitter
