"""A small causal network that proposes notes. All pitches share its weights; training/notes.py fits them."""

import numpy as np

from rtviolin_engine.kernels import Array, kernel, load_weights
from rtviolin_engine.lanes import LANES, add_scaled, load, spread, store_above
from rtviolin_engine.notes.features import PITCHES, TAPS

# Rows of the output: two probabilities, and how long ago the note began as a share of AGE_SECONDS.
SOUNDING, BEGINNING, AGE = range(3)
AGE_SECONDS = 0.128

LOCAL_UNITS = 48
POOLED_UNITS = 16  # their maximum over all pitches tells each pitch what is happening elsewhere
SHARED_UNITS = 6  # the last local units, which a pitch also reads from its rivals
RIVAL_SEMITONES = (-19, -12, -7, -2, -1, 1, 2, 7, 12, 19)
MEMORY_UNITS = 48
HEAD_UNITS = 24

_MARGIN = 32  # zeros around each row of the scratch memory, for rivals outside the range
_STRIDE = PITCHES + _MARGIN
_POOLED_ROW = LOCAL_UNITS
_MIXED_ROW = _POOLED_ROW + POOLED_UNITS
_MEMORY_ROW = _MIXED_ROW + MEMORY_UNITS
_GATE_ROW = _MEMORY_ROW + MEMORY_UNITS
_HEAD_ROW = _GATE_ROW + 6 * MEMORY_UNITS
_OUTPUT_ROW = _HEAD_ROW + HEAD_UNITS
_TILE_UNITS = 6  # their sums fill the vector registers
_ROWS = _OUTPUT_ROW + _TILE_UNITS
LAYERS = ("local", "mix", "input_gates", "memory_gates", "head", "output")


def _starts(first_row: int, count: int, semitones: int = 0) -> Array:
    return _MARGIN + _STRIDE * np.arange(first_row, first_row + count) + semitones


def _in_tiles(layer: Array) -> Array:
    """From (unit, input) to (tile, input, unit of the tile)."""
    padded = np.pad(layer, ((0, -len(layer) % _TILE_UNITS), (0, 0)))
    return np.ascontiguousarray(padded.reshape(-1, _TILE_UNITS, layer.shape[1]).transpose(0, 2, 1), np.float32)


class NoteNetwork:
    """Per pitch: a layer over its own partials, a layer that adds its rivals, a GRU, and a small head."""

    def __init__(self) -> None:
        weights = load_weights("notes")
        rivals = [_starts(LOCAL_UNITS - SHARED_UNITS, SHARED_UNITS, semitones) for semitones in RIVAL_SEMITONES]
        sources = (
            TAPS,
            np.concatenate([_starts(0, _MIXED_ROW), *rivals]),
            _starts(_MIXED_ROW, MEMORY_UNITS),
            _starts(_MEMORY_ROW, MEMORY_UNITS),
            _starts(_MIXED_ROW, 2 * MEMORY_UNITS),
            _starts(_HEAD_ROW, HEAD_UNITS),
        )
        self._sources = sources
        self._weights = tuple(_in_tiles(weights[name]) for name in LAYERS)
        memory = np.zeros(_MARGIN + _ROWS * _STRIDE + 16, np.float32)
        self._scratch = memory[-memory.ctypes.data % 64 // 4 :][: len(memory) - 16]  # rows start on cache lines
        self.beliefs = np.zeros((3, PITCHES), np.float32)

    def reset(self) -> None:
        self._scratch[:] = self.beliefs[:] = 0

    def process(self, planes: Array) -> Array:
        _forward(planes, self._weights, self._sources, self._scratch, self.beliefs)
        return self.beliefs


@kernel
def _row(scratch: Array, index: int) -> Array:
    start = _MARGIN + index * _STRIDE
    return scratch[start : start + PITCHES]


@kernel
def _dense(tiles: Array, source: Array, starts: Array, scratch: Array, first_row: int, floor: float) -> None:
    """Input 0 of each tile is the bias. The pitches run along the vector lanes."""
    for column in range(0, PITCHES, LANES):
        for tile in range(len(tiles)):
            a, b, c = spread(tiles[tile, 0, 0]), spread(tiles[tile, 0, 1]), spread(tiles[tile, 0, 2])
            d, e, f = spread(tiles[tile, 0, 3]), spread(tiles[tile, 0, 4]), spread(tiles[tile, 0, 5])
            for i in range(1, len(starts) + 1):
                x = load(source, starts[i - 1] + column)
                a, b = add_scaled(a, tiles[tile, i, 0], x), add_scaled(b, tiles[tile, i, 1], x)
                c, d = add_scaled(c, tiles[tile, i, 2], x), add_scaled(d, tiles[tile, i, 3], x)
                e, f = add_scaled(e, tiles[tile, i, 4], x), add_scaled(f, tiles[tile, i, 5], x)
            first = _MARGIN + (first_row + tile * _TILE_UNITS) * _STRIDE + column
            for unit, sums in enumerate((a, b, c, d, e, f)):
                store_above(scratch, first + unit * _STRIDE, sums, floor)


@kernel
def _tanh(x: np.float32) -> np.float32:
    """A Padé approximant, good to 1e-4, which vectorises where the library's tanh does not."""
    x = min(max(x, np.float32(-4.97)), np.float32(4.97))
    s = x * x
    above = np.float32(135135) + s * (np.float32(17325) + s * (np.float32(378) + s))
    below = np.float32(135135) + s * (np.float32(62370) + s * (np.float32(3150) + s * np.float32(28)))
    return x * above / below


@kernel
def _sigmoid(x: np.float32) -> np.float32:
    return np.float32(0.5) + np.float32(0.5) * _tanh(np.float32(0.5) * x)


@kernel
def _forward(
    planes: Array, weights: tuple[Array, ...], sources: tuple[Array, ...], scratch: Array, beliefs: Array
) -> None:
    _dense(weights[0], planes.ravel(), sources[0], scratch, 0, 0.0)
    for unit in range(POOLED_UNITS):
        _row(scratch, _POOLED_ROW + unit)[:] = _row(scratch, unit).max()
    _dense(weights[1], scratch, sources[1], scratch, _MIXED_ROW, 0.0)
    _dense(weights[2], scratch, sources[2], scratch, _GATE_ROW, -1e9)
    _dense(weights[3], scratch, sources[3], scratch, _GATE_ROW + 3 * MEMORY_UNITS, -1e9)
    gates = scratch[_MARGIN + _GATE_ROW * _STRIDE : _MARGIN + _HEAD_ROW * _STRIDE].reshape(6, MEMORY_UNITS, _STRIDE)
    for unit in range(MEMORY_UNITS):
        memory = _row(scratch, _MEMORY_ROW + unit)
        for p in range(PITCHES):
            reset = _sigmoid(gates[0, unit, p] + gates[3, unit, p])
            keep = _sigmoid(gates[1, unit, p] + gates[4, unit, p])
            fresh = _tanh(gates[2, unit, p] + reset * gates[5, unit, p])
            memory[p] = fresh + keep * (memory[p] - fresh)
    _dense(weights[4], scratch, sources[4], scratch, _HEAD_ROW, 0.0)
    _dense(weights[5], scratch, sources[5], scratch, _OUTPUT_ROW, -1e9)
    for index in range(3):
        logits = _row(scratch, _OUTPUT_ROW + index)
        for p in range(PITCHES):
            beliefs[index, p] = _sigmoid(logits[p])
