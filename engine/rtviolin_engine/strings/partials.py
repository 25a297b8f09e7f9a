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
BY_ORDER, TILT, TILT_BY_STOP, TILT_BY_STRING, TILT_BY_PITCH, BEND_BY_PITCH = range(6)
TILT_WHEN_SHORT, TILT_BY_LOUDNESS = MANNER_LAWS = [6, 7]  # the recorded notes are all long and loud, so not fitted
# How the bow is used just now, which neighbouring notes share: force tilts a note, and place lifts its fundamental.
BOW_FORCE, BOW_PLACE = BOWING = [8, 9]
FITTED_LAWS = 4
_LAWS = 10
# The response is straight between knots that lie this many semitones apart.
_LOWEST_PITCH, _RESPONSE_STEP = 47.0, 1.0
_RESPONSE_KNOTS = int(80 / _RESPONSE_STEP)
# What a string adds depends on frequency, and on the stop, since the bow moves towards the bridge as the hand does.
_STRING_HZ = np.array([150.0, 450, 800, 1200, 1650, 2150, 2700, 3300, 3950, 4650, 5400, 6250, 7200, 8300, 9600, 11500])
_STOPS = np.array([0.0, 1, 6, 11, 16, 23])
_FIRST_STRING, _OF_A_STRING = _LAWS + _RESPONSE_KNOTS, len(_STRING_HZ) * len(_STOPS)
# Sharp modes and the room's echoes make a grain, far finer than those knots.
_GRAIN_STEP = 0.15
GRAIN_KNOTS = int(80 / _GRAIN_STEP)
_ROW_WIDTH = _LAWS + 9
_FREE_GAIN_DB = 40.0
NOISE_PARTS = 4
RESPONSE_PARTS = slice(0, 3)


def _likeness(places: Array, reach: float) -> Array:
    return np.exp(-0.5 * (np.subtract.outer(places, places) / reach) ** 2)


def prior_parts(strings: int) -> list[Array]:
    """Covariances that add up to what is expected of an unknown violin, once each has its fitted variance."""
    size, semitones = _FIRST_STRING + strings * _OF_A_STRING, _RESPONSE_STEP * np.arange(_RESPONSE_KNOTS)

    def placed(block: Array, first: int) -> Array:
        return np.pad(block, (first, size - first - len(block)))

    own, shared, anywhere = np.eye(strings), np.ones((strings, strings)), np.ones((len(_STOPS), len(_STOPS)))
    tilts, is_open = np.minimum(_STRING_HZ / 5000, 1.5), _STOPS == 0
    surfaces = (  # across the strings, along each, and over frequency
        (own, anywhere, np.outer(tilts, tilts)),  # a string's own brightness
        (own, anywhere, _likeness(12 * np.log2(_STRING_HZ), 2.2)),  # and ripples
        (own, _likeness(_STOPS, 4.0), _likeness(_STRING_HZ, 700.0)),  # which wander along it
        (shared, _likeness(_STOPS, 5.0), _likeness(_STRING_HZ, 1000.0)),  # as the bow's point does on all
        (shared, np.outer(is_open, is_open), _likeness(_STRING_HZ, 2000.0)),  # no finger damps an open one
    )
    return [
        *(placed(_likeness(semitones, reach), _LAWS) for reach in (24.0, 6.0, 0.8)),
        *(placed(np.kron(across, np.kron(along, over)), _FIRST_STRING) for across, along, over in surfaces),
        placed(np.diag(1.0 * np.isin(np.arange(_LAWS), [BY_ORDER, TILT_BY_STOP, TILT_BY_PITCH, BEND_BY_PITCH])), 0),
    ]


def observe(
    colour: Colour, string: int, strings: int, stop: int, noise_variances: Array, settings: ViolinSettings
) -> tuple[Observation, Array]:
    """What this colour says if that string played it, and each partial's part in a tilt."""
    levels_db, noise_shares = np.array(colour.levels_db), np.array(colour.noise_shares)
    shortness = settings.short_seconds / max(colour.seconds, settings.short_seconds / 4)
    values, places, weights, tilts = _rows(
        levels_db, noise_shares, colour.hz, colour.vibrato_cents, shortness, string, strings, stop
    )
    weights[:, TILT_BY_LOUDNESS] = tilts * (colour.louder_db / 10)
    sweep = colour.hz * colour.vibrato_cents / 866 / settings.sweep_hz  # the fundamental's, from end to end
    noise = _noise(noise_shares, tilts, sweep, shortness, settings.short_tilt_db, noise_variances)
    return Observation(values, places, weights, noise), tilts


@kernel
def _between(knots: Array, value: float) -> tuple[int, float]:
    """The knot below, and the share of the way to the next."""
    below = min(max(int(np.searchsorted(knots, value)) - 1, 0), len(knots) - 2)
    return below, min(max((value - knots[below]) / (knots[below + 1] - knots[below]), 0.0), 1.0)


@kernel
def _rows(
    levels_db: Array, noise_shares: Array, hz: float, vibrato_cents: float, shortness: float, string: int,
    strings: int, stop: int,
) -> tuple[Array, Array, Array, Array]:  # fmt: skip
    orders = np.flatnonzero(noise_shares < 1) + 1
    places, weights = np.zeros((len(orders), _ROW_WIDTH), np.int64), np.zeros((len(orders), _ROW_WIDTH))
    values, tilts = np.zeros(len(orders)), np.zeros(len(orders))
    pitch, (stop_knot, along) = 69 + 12 * math.log2(hz / 440), _between(_STOPS, stop)
    first = _FIRST_STRING + string * _OF_A_STRING + stop_knot * len(_STRING_HZ)
    for i, order in enumerate(orders):
        at, tilt, row = pitch + 12 * math.log2(order) - _LOWEST_PITCH, min(order * hz / 5000, 1.5), weights[i]
        values[i], tilts[i] = levels_db[order - 1], tilt
        for law in range(_LAWS):
            places[i, law] = law
        row[BY_ORDER], row[TILT], row[TILT_WHEN_SHORT] = math.log(order), tilt, tilt * shortness
        row[TILT_BY_STOP], row[TILT_BY_STRING] = tilt * stop / 12, tilt * (string + 2.5 - strings)
        row[TILT_BY_PITCH], row[BEND_BY_PITCH] = tilt * (pitch - 72) / 12, (at / 24 - 2) * (pitch - 72) / 12
        row[BOW_FORCE], row[BOW_PLACE] = tilt, 1 / order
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
        knot, up = _between(_STRING_HZ, order * hz)
        for corner in range(4):
            further, higher = divmod(corner, 2)
            places[i, _LAWS + 3 + corner] = first + further * len(_STRING_HZ) + knot + higher
            row[_LAWS + 3 + corner] = (along if further else 1 - along) * (up if higher else 1 - up)
        position = min(max(at / _GRAIN_STEP, 0.0), GRAIN_KNOTS - 1.001)
        for side in range(2):
            places[i, _LAWS + 7 + side] = _FIRST_STRING + strings * _OF_A_STRING + int(position) + side
            row[_LAWS + 7 + side] = abs(1 - side - position % 1) / math.sqrt(1 + vibrato_cents / 35 / _GRAIN_STEP)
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
        own = variances[2] * (1 + 1 / (1 + order * sweep)) / 2
        noise[i, i] += (1 + shortness) * own + variances[3] * noise_shares[order - 1] ** 2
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
