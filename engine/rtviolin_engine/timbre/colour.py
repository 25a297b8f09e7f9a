"""A note's colour: the shape of its partials, and the noise between them. Strings differ in both."""

import math

import numpy as np

from rtviolin_engine.framing import BIN_HZ
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.timbre.harmonic_fit import PARTIALS

# Stored profiles hold colours, so a change here needs a new profile version.
NOISE_EDGES_HZ = np.array([200, 500, 1000, 1700, 2500, 3400, 4400, 5600, 7200, 9000, 11500, 14500])
COLOUR_SIZE = PARTIALS + len(NOISE_EDGES_HZ) - 1
_ORDERS = np.arange(PARTIALS)
_DCT = (
    np.cos(np.pi / PARTIALS * np.outer(_ORDERS, _ORDERS + 0.5)) * np.sqrt(np.where(_ORDERS, 2, 1) / PARTIALS)[:, None]
)
_MISSING_PARTIAL_DB = -6.0


def measurable(bandwidth_hz: float) -> int:
    """How many values of a colour a recording has; the rest lie above its bandwidth."""
    return PARTIALS + int((NOISE_EDGES_HZ[1:] <= bandwidth_hz).sum())


@kernel
def add_colour(magnitudes: Array, hz: float, strengths: Array, total: Array) -> None:
    """Add one frame's colour, in decibels: Maezawa's DCT of the log strengths, then the noise in each band."""
    level_db = 0.0
    for partial in range(PARTIALS):
        missing = np.isnan(strengths[partial])
        level_db = level_db + _MISSING_PARTIAL_DB if missing else 10 * math.log10(strengths[partial] + 1e-7)
        for order in range(PARTIALS):
            total[order] += _DCT[order, partial] * level_db
    power, spacing = 1e-30, hz / BIN_HZ
    for k in range(len(magnitudes)):
        power += np.float64(magnitudes[k]) ** 2
    clearance = min(0.3 * spacing, 120 / BIN_HZ)
    for band in range(len(total) - PARTIALS):
        noise, count = 0.0, 0
        for k in range(int(NOISE_EDGES_HZ[band] / BIN_HZ) + 1, int(NOISE_EDGES_HZ[band + 1] / BIN_HZ) + 1):
            between = abs(k - spacing * max(1.0, np.floor(k / spacing + 0.5))) > clearance
            noise += between * np.float64(magnitudes[k]) ** 2
            count += between
        total[PARTIALS + band] += 10 * math.log10(noise / max(count, 1) / power + 1e-12)
