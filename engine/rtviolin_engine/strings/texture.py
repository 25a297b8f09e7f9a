"""How rough a note is. A thick string stopped short bows less cleanly than a thin one at the same pitch.

Each measure compares a note with itself, so the body drops out. The room's and the player's part are learned.
"""

import math

import numpy as np

from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.strings.belief import Observation
from rtviolin_engine.strings.colour import TEXTURES, Colour
from rtviolin_engine.strings.settings import TextureSettings, ViolinSettings

OVERALL, BY_PITCH, BY_STOP, WHEN_SHORT, WITH_VIBRATO, WHEN_OPEN, BY_LOUDNESS, _FIRST_PITCH = range(8)
FITTED_TRENDS = 4
ROUGHER = np.array([-1.0, -1.0, 1.0])  # which way each measure goes
_LOWEST_PITCH, _PITCH_STEP, _PITCH_KNOTS, _STOP_STEP, _STOP_KNOTS = 45, 4, 17, 6, 7
_HASTE_SECONDS = 0.5
_FIRST_STRING = _FIRST_PITCH + _PITCH_KNOTS
_ROW_WIDTH = _FIRST_PITCH + 4


def prior_covariance(strings: int, of_a_note: Array, settings: TextureSettings) -> Array:
    """The state holds TEXTURES numbers for each effect. They go together as they do in one note."""
    trends = settings.overall, settings.by_pitch, settings.by_stop, *[settings.by_manner] * 2, settings.when_open
    effects = np.diag(
        np.r_[trends, settings.by_loudness, [settings.along_pitch] * _PITCH_KNOTS, np.zeros(strings * _STOP_KNOTS)] ** 2
    )
    apart = np.subtract.outer(np.arange(_STOP_KNOTS), np.arange(_STOP_KNOTS))
    along = settings.by_string**2 + settings.along_string**2 * np.exp(-0.5 * apart**2)
    effects[_FIRST_STRING:, _FIRST_STRING:] = np.kron(np.eye(strings), along)
    return np.kron(effects, of_a_note)


def haste_of(colour: Colour) -> float:
    """From 0 for a long note to about 1 for the shortest that has a texture, in which the note before still rings."""
    return max(0.0, _HASTE_SECONDS / colour.seconds - 0.6)


def observe(
    colour: Colour, pitch: int, string: int, stop: int, of_a_note: Array, settings: ViolinSettings
) -> Observation:
    count, shortness = len(colour.texture), settings.short_seconds / max(colour.seconds, settings.short_seconds)
    doubt = (1 + shortness) * (settings.vibrato_texture_doubt if colour.vibrato_cents else 1.0)
    places, weights = _rows(count, pitch, string, stop, colour.vibrato_cents / 25, haste_of(colour), colour.louder_db)
    return Observation(np.array(colour.texture), places, weights, doubt * of_a_note[:count, :count])


@kernel
def _rows(
    count: int, pitch: int, string: int, stop: int, vibrato: float, haste: float, louder_db: float
) -> tuple[Array, Array]:
    places, weights = np.zeros((count, _ROW_WIDTH), np.int64), np.zeros((count, _ROW_WIDTH))
    at_pitch = min(max((pitch - _LOWEST_PITCH) / _PITCH_STEP, 0.0), _PITCH_KNOTS - 1.001)
    at_stop = min(stop / _STOP_STEP, _STOP_KNOTS - 1.001)
    pitch_knot, stop_knot = _FIRST_PITCH + int(at_pitch), _FIRST_STRING + string * _STOP_KNOTS + int(at_stop)
    effects = (0, 1, 2, 3, 4, 5, 6, pitch_knot, pitch_knot + 1, stop_knot, stop_knot + 1)
    shares = (
        1.0, (pitch - 72) / 12, stop / 12, haste, math.sqrt(vibrato), 1.0 * (stop == 0), louder_db / 10,
        1 - at_pitch % 1, at_pitch % 1, 1 - at_stop % 1, at_stop % 1,
    )  # fmt: skip
    for measure in range(count):
        for column in range(_ROW_WIDTH):
            places[measure, column], weights[measure, column] = TEXTURES * effects[column] + measure, shares[column]
    return places, weights
