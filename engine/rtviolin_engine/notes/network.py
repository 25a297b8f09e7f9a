"""A small causal network that proposes notes. All pitches share its weights; training/notes.py fits them."""

import numpy as np

from rtviolin_engine.kernels import Array, kernel, load_weights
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
_ROWS = _OUTPUT_ROW + 4
LAYERS = ("local", "mix", "input_gates", "memory_gates", "head", "output")


def _starts(first_row: int, count: int, semitones: int = 0) -> Array:
    return _MARGIN + _STRIDE * np.arange(first_row, first_row + count) + semitones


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
        # `_dense` works on four inputs and two outputs at a time, so both are padded with zero weights.
        self._sources = tuple(np.pad(starts, (0, -len(starts) % 4), mode="edge") for starts in sources)
        matrices = [weights[name].astype(np.float32) for name in LAYERS]
        self._weights = tuple(np.pad(m, ((0, len(m) % 2), (0, -(m.shape[1] - 1) % 4))) for m in matrices)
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
def _dense(weights: Array, source: Array, starts: Array, scratch: Array, first_row: int, floor: float) -> None:
    """Column 0 of `weights` is the bias. The pitches run along the vector lanes."""
    sums = np.empty(2 * PITCHES, np.float32)
    lanes = np.uint64(PITCHES)  # unsigned indices spare the check for negative ones, which stops vectorising
    for unit in range(0, len(weights), 2):
        for p in range(lanes):
            sums[p] = weights[unit, 0]
            sums[lanes + p] = weights[unit + 1, 0]
        for i in range(0, len(starts), 4):
            a, b, c, d = (
                np.uint64(starts[i]),
                np.uint64(starts[i + 1]),
                np.uint64(starts[i + 2]),
                np.uint64(starts[i + 3]),
            )
            u0, u1, u2, u3 = weights[unit, i + 1], weights[unit, i + 2], weights[unit, i + 3], weights[unit, i + 4]
            v0, v1, v2, v3 = (
                weights[unit + 1, i + 1],
                weights[unit + 1, i + 2],
                weights[unit + 1, i + 3],
                weights[unit + 1, i + 4],
            )
            for p in range(lanes):
                x0, x1, x2, x3 = source[a + p], source[b + p], source[c + p], source[d + p]
                sums[p] += u0 * x0 + u1 * x1 + u2 * x2 + u3 * x3
                sums[lanes + p] += v0 * x0 + v1 * x1 + v2 * x2 + v3 * x3
        first, second = _row(scratch, first_row + unit), _row(scratch, first_row + unit + 1)
        for p in range(lanes):
            first[p] = max(sums[p], np.float32(floor))
            second[p] = max(sums[lanes + p], np.float32(floor))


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
