"""How likely each note value is, after another and at a place in the bar. training/writing.py finds the weights."""

from functools import cache

import numpy as np

from rtviolin.writing.metre import LEVELS, QUARTER, Metre
from rtviolin.writing.settings import WEIGHING
from rtviolin_engine.kernels import Array, load_weights

VALUES = np.array([6, 8, 12, 16, 18, 24, 30, 32, 36, 48, 60, 72, 84, 96, 108, 120, 144, 168, 192, 216, 240, 264, 288])
GRID = 2  # every value is a multiple of this
NEVER = 1e3
_PLACES_IN_A_PULSE = 3 * QUARTER // 2 // GRID
_COUNT, _LEVELS = len(VALUES), len(LEVELS)
_SHAPES = ((2, _COUNT, _COUNT), (2, _PLACES_IN_A_PULSE, _COUNT), (2, _LEVELS, _COUNT), (_LEVELS, _LEVELS + 1, _LEVELS))
_SHAPES_AND_REPEAT = (*_SHAPES, (2, _LEVELS, 2))
_OFFSETS = np.cumsum([0, *(np.prod(shape) for shape in _SHAPES_AND_REPEAT)])
WEIGHT_COUNT = int(_OFFSETS[-1])


def weights(name: str) -> Array:
    return load_weights("writing")[name]


def terms(metre: Metre) -> tuple[Array, Array]:
    """By place, value before and value: the indices of the weights that add up, and whether it can be written."""
    levels = np.array([metre.level(tick) for tick in range(metre.bar)])
    levels = levels[np.arange(metre.bar + VALUES[-1] + 1) % metre.bar]
    ticks = np.arange(0, metre.bar, GRID)
    crossed = np.array([[levels[tick + 1 : tick + length].min() for length in VALUES] for tick in ticks])[:, None]
    start, before, value = np.ix_(ticks, np.arange(_COUNT), np.arange(_COUNT))
    end, kind = start + VALUES[value], int(metre.is_compound)
    places = (
        (kind, before, value),
        (kind, start % metre.pulse // GRID, value),
        (kind, levels[start], value),
        (levels[start], crossed, levels[end]),
        (kind, levels[start], (before == value).astype(int)),
    )
    indices = [
        offset + np.ravel_multi_index(place, shape)
        for offset, place, shape in zip(_OFFSETS, places, _SHAPES_AND_REPEAT, strict=False)
    ]
    whole = (len(ticks), _COUNT, _COUNT)
    is_writable = ((start % 6 == 0) & (end % 6 == 0)) | ((start % 8 == 0) & (end % 8 == 0))
    return np.stack([np.broadcast_to(each, whole) for each in indices]), np.broadcast_to(is_writable, whole)


def costs_from(rhythm_weights: Array, indices: Array, is_writable: Array) -> Array:
    scores = np.where(is_writable, rhythm_weights[indices].sum(axis=0), -NEVER)
    return np.log(np.exp(scores).sum(axis=2, keepdims=True) + 1e-300) - scores


@cache
def value_costs(metre: Metre) -> Array:
    """By place (in steps of GRID), value before and value."""
    costs = costs_from(weights("rhythm").astype(float), *terms(metre))
    afresh = costs[:, [nearest_values(np.array(QUARTER))]]  # any figure may follow any other, as it may a quarter note
    costs = -np.logaddexp(np.log1p(-WEIGHING.fresh_share) - costs, np.log(WEIGHING.fresh_share) - afresh)
    return costs + WEIGHING.triplet_cost * (VALUES % 3 > 0) + WEIGHING.swing_cost * (2 * QUARTER // 3 == VALUES)


def nearest_values(lengths: Array) -> Array:
    """Indices into VALUES."""
    return np.searchsorted(np.sqrt(VALUES[1:] * VALUES[:-1]), lengths)


def adapted(metre: Metre, ticks: Array, worth_notes: float) -> Array:
    """The costs, drawn towards the rhythms of a first reading: a piece repeats its own figures."""
    costs, values = value_costs(metre), nearest_values(np.diff(ticks))
    counts = np.zeros((metre.pulse // GRID, _COUNT, _COUNT))
    np.add.at(counts, (ticks[1:-1] % metre.pulse // GRID, values[:-1], values[1:]), 1)
    counts = np.maximum(counts - 1, 0)[np.arange(len(costs)) % len(counts)]  # once may be a mistake
    seen = counts.sum(axis=2, keepdims=True)
    share = 0.7 * seen / (seen + worth_notes)
    mixed = (1 - share) * np.exp(-costs) + share * counts / np.maximum(seen, 1)
    return np.where(costs > NEVER / 2, NEVER, -np.log(mixed + 1e-300))
