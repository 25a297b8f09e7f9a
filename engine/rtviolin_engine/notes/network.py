"""A small causal network that says when to announce a note. training/notes.py fits it."""

import numpy as np

from rtviolin_engine.frame import PITCHES, Beliefs, Frame, Hints, read_only
from rtviolin_engine.kernels import Array, affine, kernel, load_weights
from rtviolin_engine.lanes import LANES, add_scaled, load, spread, store_above
from rtviolin_engine.notes.network_input import BAND_SEMITONES, BAND_STARTS, TAPS, NetworkInput

# Each output runs from 0 to this, in the order of `Beliefs`.
LONGEST_AGE_SECONDS, MOST_RISE_DB = 0.2, 30.0
OUTPUT_SCALES = np.array([1, 1, 1, 1, 1, 1, LONGEST_AGE_SECONDS, MOST_RISE_DB], np.float32)

LOCAL_UNITS = 66
MEMORY_UNITS = 30
MIXED_UNITS = 48
HEAD_UNITS = 36
POOLED_UNITS = 14  # the first mixed units; their maximum over all pitches tells the room's memory what is happening
SHARED_UNITS = 5  # the last mixed units, which a pitch also reads from its rivals
RIVAL_SEMITONES = (-19, -12, -7, -2, -1, 1, 2, 7, 12, 19)
ROOM_UNITS = 48
PITCH_LAYERS = ("local", "first_gates", "mix", "rivals", "second_gates", "head", "output")
ROOM_LAYERS = ("room", "room_gates", "recall", "context")

_MARGIN = 32  # zeros around each row of the scratch memory, for rivals outside the range
_STRIDE = PITCHES + _MARGIN
_TILE_UNITS = 6  # their sums fill the vector registers; every layer is a multiple of it
_OUTPUT_UNITS = 2 * _TILE_UNITS
_SIZES = (
    LOCAL_UNITS,
    MEMORY_UNITS,
    MIXED_UNITS,
    MIXED_UNITS,
    MEMORY_UNITS,
    2 * MEMORY_UNITS,
    HEAD_UNITS,
    _OUTPUT_UNITS,
)
_FIRST_MEMORY, _MIXED, _RIVALLED, _SECOND_MEMORY, _GATES, _HEAD, _OUTPUT, _ROWS = np.cumsum(_SIZES).tolist()


def _starts(first_row: int, end_row: int, semitones: int = 0) -> Array:
    return _MARGIN + _STRIDE * np.arange(first_row, end_row) + semitones


def _in_tiles(layer: Array) -> Array:
    """From (unit, input) to (tile, input, unit of the tile)."""
    padded = np.pad(layer, ((0, -len(layer) % _TILE_UNITS), (0, 0)))
    return np.ascontiguousarray(padded.reshape(-1, _TILE_UNITS, layer.shape[1]).transpose(0, 2, 1), np.float32)


class NoteNetwork:
    """Each pitch reads its own partials and remembers them, then hears its rivals and the room, and remembers again.

    All pitches share the weights. The room's memory is one for all: who has been playing or talking, and how.
    """

    def __init__(self, listens_for_anything: bool = False, weights: dict[str, Array] | None = None) -> None:
        weights = weights or load_weights("notes")
        self._input = NetworkInput(listens_for_anything)
        rivals = [_starts(_RIVALLED - SHARED_UNITS, _RIVALLED, semitones) for semitones in RIVAL_SEMITONES]
        self._sources = (
            TAPS,
            _starts(0, _FIRST_MEMORY),
            _starts(0, _MIXED),
            np.concatenate([_starts(_MIXED, _RIVALLED), *rivals]),
            _starts(_RIVALLED, _SECOND_MEMORY),
            _starts(_RIVALLED, _GATES),
            _starts(_HEAD, _OUTPUT),
        )
        self._weights = tuple(_in_tiles(weights[name]) for name in PITCH_LAYERS)
        self._room_weights = tuple(np.ascontiguousarray(weights[name], np.float32) for name in ROOM_LAYERS)
        memory = np.zeros(_MARGIN + _ROWS * _STRIDE + 16, np.float32)
        self._scratch = memory[-memory.ctypes.data % 64 // 4 :][: len(memory) - 16]  # rows start on cache lines
        self._room = np.zeros(2 * ROOM_UNITS, np.float32)  # what it hears now, and what it remembers
        self._outputs = np.zeros((len(OUTPUT_SCALES), PITCHES), np.float32)
        self._beliefs = Beliefs(*read_only(self._outputs))

    def reset(self) -> None:
        self._scratch[:] = self._room[:] = self._outputs[:] = 0

    def process(self, frame: Frame, hints: Hints) -> Beliefs:
        self._input.fill(frame, hints)
        planes = self._input.planes
        _forward(planes, self._weights, self._room_weights, self._sources, self._scratch, self._room, self._outputs)
        return self._beliefs


@kernel
def _start(row: int) -> np.uint64:
    """Unsigned, which spares each access a test for a negative index."""
    return np.uint64(_MARGIN + row * _STRIDE)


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
def sigmoid(x: np.float32) -> np.float32:
    """From a Padé approximant of tanh, good to 1e-4, which vectorises where the library's does not."""
    x = min(max(np.float32(0.5) * x, np.float32(-4.97)), np.float32(4.97))
    s = x * x
    above = np.float32(135135) + s * (np.float32(17325) + s * (np.float32(378) + s))
    below = np.float32(135135) + s * (np.float32(62370) + s * (np.float32(3150) + s * np.float32(28)))
    return np.float32(0.5) + np.float32(0.5) * x * above / below


@kernel
def _remember(memory: np.float32, gate: np.float32, offer: np.float32) -> np.float32:
    """A minimal gated unit: the gate does not read the memory, so that training can take all frames at once."""
    return memory + sigmoid(gate) * (offer - memory)


@kernel
def _remember_pitches(scratch: Array, first_row: int) -> None:
    for unit in range(MEMORY_UNITS):
        memory, gate, offer = _start(first_row + unit), _start(_GATES + unit), _start(_GATES + MEMORY_UNITS + unit)
        for p in range(np.uint64(PITCHES)):
            scratch[memory + p] = _remember(scratch[memory + p], scratch[gate + p], scratch[offer + p])


@kernel
def _hear_room(planes: Array, weights: tuple[Array, ...], scratch: Array, room: Array) -> Array:
    heard = np.zeros(POOLED_UNITS + len(BAND_STARTS), np.float32)
    for unit in range(POOLED_UNITS):
        most = np.int32(0)  # numbers that are not negative compare as their bits do, and those vectorise
        for p in range(np.uint64(PITCHES)):
            most = max(most, np.float32(scratch[_start(_MIXED + unit) + p]).view(np.int32))
        heard[unit] = np.int32(most).view(np.float32)
    for band, start in enumerate(BAND_STARTS):
        for semitone in range(BAND_SEMITONES):
            heard[POOLED_UNITS + band] += planes[start + semitone] / BAND_SEMITONES
    room[:ROOM_UNITS] = affine(weights[0], heard, 0.0)
    gates = affine(weights[1], room[:ROOM_UNITS], -1e9)
    for unit in range(ROOM_UNITS):
        room[ROOM_UNITS + unit] = _remember(room[ROOM_UNITS + unit], gates[unit], gates[ROOM_UNITS + unit])
    return affine(weights[3], affine(weights[2], room, 0.0), -1e9)


@kernel
def _forward(
    planes: Array, weights: tuple[Array, ...], room_weights: tuple[Array, ...], sources: tuple[Array, ...],
    scratch: Array, room: Array, outputs: Array,
) -> None:  # fmt: skip
    _dense(weights[0], planes.ravel(), sources[0], scratch, 0, 0.0)
    _dense(weights[1], scratch, sources[1], scratch, _GATES, -1e9)
    _remember_pitches(scratch, _FIRST_MEMORY)
    _dense(weights[2], scratch, sources[2], scratch, _MIXED, 0.0)
    context = _hear_room(planes.ravel(), room_weights, scratch, room)
    for unit in range(MIXED_UNITS):  # the room speaks to every pitch through this layer's bias
        weights[3][unit // _TILE_UNITS, 0, unit % _TILE_UNITS] = context[unit]
    _dense(weights[3], scratch, sources[3], scratch, _RIVALLED, 0.0)
    _dense(weights[4], scratch, sources[4], scratch, _GATES, -1e9)
    _remember_pitches(scratch, _SECOND_MEMORY)
    _dense(weights[5], scratch, sources[5], scratch, _HEAD, 0.0)
    _dense(weights[6], scratch, sources[6], scratch, _OUTPUT, -1e9)
    for index in range(len(outputs)):
        for p in range(np.uint64(PITCHES)):
            outputs[index, p] = OUTPUT_SCALES[index] * sigmoid(scratch[_start(_OUTPUT + index) + p])
