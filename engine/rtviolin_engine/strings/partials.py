"""A note's partials, in decibels, as a sum: the string's own spectrum, and a response that depends on frequency alone.

The response is that of body, room and microphone together. The string's spectrum is a few laws that hold on any violin,
and what each string of this one adds to them. A note's own gain is left free, so loudness tells no string.
"""

import math

import numpy as np

from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.strings.belief import Observation
from rtviolin_engine.strings.colour import Colour
from rtviolin_engine.strings.settings import ViolinSettings

# The laws. Each is a slope in decibels; a tilt is the loss or gain at 5 kHz, and grows with frequency.
BY_ORDER, TILT_BY_STOP, TILT_BY_STRING, TILT_BY_PITCH, BEND_BY_PITCH, TILT_WHEN_OPEN = range(6)
TILT_WHEN_SHORT, TILT_BY_LOUDNESS = MANNER_LAWS = [6, 7]  # the recorded notes are all long and loud, so not fitted
FITTED_LAWS = 3
_LAWS = 8
# The curves are straight between knots, which lie this many semitones apart.
_LOWEST_PITCH, _RESPONSE_STEP, _STRING_STEP, _STOP_STEP = 44.0, 0.75, 2.5, 6.0
_RESPONSE_KNOTS, _STRING_KNOTS, _STOP_KNOTS = 112, 35, 8
_FIRST_STRING = _LAWS + _RESPONSE_KNOTS
_OF_A_STRING = _STRING_KNOTS + _STOP_KNOTS
_ROW_WIDTH = _LAWS + 7
_FREE_GAIN_DB = 40.0
NOISE_PARTS = 5
RESPONSE_PARTS = slice(0, 3)


def _likeness(knots: int, step: float, reach_semitones: float) -> Array:
    return np.exp(-0.5 * (step * np.subtract.outer(np.arange(knots), np.arange(knots)) / reach_semitones) ** 2)


def prior_parts(strings: int) -> Array:
    """Covariances that add up to what is expected of an unknown violin, once each has its fitted variance."""
    size = _FIRST_STRING + strings * _OF_A_STRING
    parts, response = np.zeros((9, size, size)), slice(_LAWS, _FIRST_STRING)
    for part, reach_semitones in zip(parts, (24.0, 6.0, 0.6), strict=False):
        part[response, response] = _likeness(_RESPONSE_KNOTS, _RESPONSE_STEP, reach_semitones)
    for first in range(_FIRST_STRING, size, _OF_A_STRING):
        own, stops = slice(first, first + _STRING_KNOTS), slice(first + _STRING_KNOTS, first + _OF_A_STRING)
        parts[3, own, own] = _likeness(_STRING_KNOTS, _STRING_STEP, 16.0)
        parts[4, own, own] = _likeness(_STRING_KNOTS, _STRING_STEP, 2.2)
        parts[5, stops, stops] = _likeness(_STOP_KNOTS, _STOP_STEP, 6.0)
    for index, laws in ((6, [BY_ORDER, TILT_BY_PITCH, BEND_BY_PITCH]), (7, [TILT_BY_STOP]), (8, [TILT_WHEN_OPEN])):
        parts[index, laws, laws] = 1
    return parts


def observe(
    colour: Colour, string: int, strings: int, stop: int, noise_variances: Array, settings: ViolinSettings
) -> tuple[Observation, Array]:
    """What this colour says if that string played it, and each partial's part in a tilt."""
    levels_db, noise_shares = np.array(colour.levels_db), np.array(colour.noise_shares)
    shortness = settings.short_seconds / max(colour.seconds, settings.short_seconds / 4)
    values, places, weights, tilts = _rows(
        levels_db, noise_shares, colour.hz, colour.vibrato_cents, shortness, string, string + 2.5 - strings, stop
    )
    weights[:, TILT_BY_LOUDNESS] = tilts * (colour.louder_db / 10)
    sweep = colour.hz * colour.vibrato_cents / 866 / settings.sweep_hz  # the fundamental's, from end to end
    noise = _noise(noise_shares, tilts, sweep, shortness, settings.short_tilt_db, noise_variances)
    return Observation(values, places, weights, noise), tilts


@kernel
def _between(places: Array, weights: Array, column: int, first: int, knots: int, position: float, scale: float) -> None:
    position = min(max(position, 0.0), knots - 1.001)
    places[column], places[column + 1] = first + int(position), first + int(position) + 1
    weights[column], weights[column + 1] = scale * (1 - position % 1), scale * (position % 1)


@kernel
def _rows(
    levels_db: Array, noise_shares: Array, hz: float, vibrato_cents: float, shortness: float, string: int,
    height: float, stop: int,
) -> tuple[Array, Array, Array, Array]:  # fmt: skip
    orders = np.flatnonzero(noise_shares < 1) + 1
    places, weights = np.zeros((len(orders), _ROW_WIDTH), np.int64), np.zeros((len(orders), _ROW_WIDTH))
    values, tilts = np.zeros(len(orders)), np.zeros(len(orders))
    pitch, first = 69 + 12 * math.log2(hz / 440), _FIRST_STRING + string * _OF_A_STRING
    for i, order in enumerate(orders):
        at, tilt, row = pitch + 12 * math.log2(order) - _LOWEST_PITCH, min(order * hz / 5000, 1.5), weights[i]
        values[i], tilts[i] = levels_db[order - 1], tilt
        for law in range(_LAWS):
            places[i, law] = law
        row[BY_ORDER], row[TILT_BY_STOP], row[TILT_BY_STRING] = math.log(order), tilt * stop / 12, tilt * height
        row[TILT_BY_PITCH], row[BEND_BY_PITCH] = tilt * (pitch - 72) / 12, (at / 24 - 2) * (pitch - 72) / 12
        row[TILT_WHEN_OPEN], row[TILT_WHEN_SHORT] = tilt * (stop == 0), tilt * shortness
        # Vibrato sweeps the partial across the response, and dwells at both ends.
        position, swing = (
            min(max(at / _RESPONSE_STEP, 1.0), _RESPONSE_KNOTS - 2.0),
            vibrato_cents / 141 / _RESPONSE_STEP,
        )
        for side in range(3):
            knot = int(position + 0.5) + side - 1
            places[i, _LAWS + side] = _LAWS + knot
            for end in (position - min(swing, 0.5), position + min(swing, 0.5)):
                row[_LAWS + side] += max(0.0, 1 - abs(end - knot)) / 2
        _between(places[i], row, _LAWS + 3, first, _STRING_KNOTS, at / _STRING_STEP, 1.0)
        _between(places[i], row, _LAWS + 5, first + _STRING_KNOTS, _STOP_KNOTS, stop / _STOP_STEP, tilt)
    return values, places, weights, tilts


@kernel
def _noise(
    noise_shares: Array, tilts: Array, sweep: float, shortness: float, short_tilt_db: float, variances: Array
) -> Array:
    """What differs from one stroke to the next: gain, tilt, ripples over the partials, and each partial for itself."""
    orders = np.flatnonzero(noise_shares < 1) + 1
    noise, ripples = np.zeros((len(orders), len(orders))), np.exp(-((np.arange(len(noise_shares)) / 1.5) ** 2) / 2)
    for i, order in enumerate(orders):
        for j, other in enumerate(orders):
            noise[i, j] = _FREE_GAIN_DB**2 + tilts[i] * tilts[j] * (variances[0] + shortness * short_tilt_db**2)
            noise[i, j] += (1 + shortness) * variances[1] * ripples[abs(order - other)]
        own = variances[2] * (1 + 1 / (1 + order * sweep)) / 2 + variances[3] / order
        noise[i, i] += (1 + shortness) * own + variances[4] * noise_shares[order - 1] ** 2
    return noise


def unevenness_db(colour: Colour) -> float:
    """How far the partials stray from a smooth law. A body makes them stray by several decibels."""
    return _unevenness_db(np.array(colour.levels_db), np.array(colour.noise_shares))


@kernel
def _unevenness_db(levels_db: Array, noise_shares: Array) -> float:
    total, count = 0.0, 0
    for i in range(1, min(len(levels_db) - 1, 16)):
        if max(noise_shares[i - 1], noise_shares[i], noise_shares[i + 1]) < 0.3:
            share = math.log((i + 1) / i) / math.log((i + 2) / i)
            total += math.log(abs(levels_db[i] - (1 - share) * levels_db[i - 1] - share * levels_db[i + 1]) + 0.05)
            count += 1
    return 2 * math.exp(total / count) if count else 0.0 if noise_shares.max() < 1 else 6.0
