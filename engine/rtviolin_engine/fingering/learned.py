"""Fingering costs learned from teaching editions and from violinists: a linear-chain conditional random field.

Each hand and each move has a cell in each of some tables, and costs the sum of its cells. The level chooses the
tables, and each of a note's cues adds to the cells of the small ones. training/fingering.py fits them.
"""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache

import numpy as np

from rtviolin_engine.fingering.cues import LOOK_AHEAD_NOTES, cue_table, signed
from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, REACH, STOP, STRING
from rtviolin_engine.fingering.levels import Level
from rtviolin_engine.fingering.moves import CACHED_MOVES, Context, Moves, is_move
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array, kernel, load_weights
from rtviolin_engine.pitch import staff_step

_CUED_PLACES, _CUED_MOVES = (15, 10, 4, 3, 5, 5), (9, 5, 15, 15, 15, 15, 6)
_PLACES, _MOVES = (64, 280, 150, 500), (350, 700, 144, 525, 375, 600, 150, 40)
_FIRSTS = np.cumsum([0, *_CUED_PLACES, *_CUED_MOVES, *_PLACES, *_MOVES])
_TABLES = np.split(_FIRSTS[:-1], np.cumsum([len(_CUED_PLACES), len(_CUED_MOVES), len(_PLACES)]))
_PLACE_FIRSTS, _MOVE_FIRSTS = np.r_[_TABLES[0], _TABLES[2]], np.r_[_TABLES[1], _TABLES[3]]
CUED_CELLS, CELLS = sum(_CUED_PLACES + _CUED_MOVES), int(_FIRSTS[-1])
_INTERVAL_KINDS = np.array([0, 1, 2, 3, 3, 4, 4, 5, 6, 6, 6, 6, 7])
_NO_MOVES = np.zeros((0, len(_CUED_MOVES)), np.uint8), np.zeros(0, np.float32)
_CUED_MOVE_TABLES = len(_CUED_MOVES)


@lru_cache(4096)
def _packed(context: Context) -> bytes:
    """A row for `cue_table`. Joining these is ten times as quick as making an array of the contexts."""
    return np.array([*context, staff_step(context.pitch, context.spelling)], float).tobytes()


@cache
def shipped_weights() -> dict[str, Array]:
    return {name: array.astype(np.float32) for name, array in load_weights("fingering").items()}


class LearnedMoves(Moves):
    look_ahead_notes = LOOK_AHEAD_NOTES

    def __init__(self, instrument: Instrument, level: Level, weights: Mapping[str, Array] | None = None) -> None:
        super().__init__(instrument, level)
        self._weights = weights or shipped_weights()
        self._open_steps = np.array([staff_step(pitch) for pitch in instrument.open_pitches])
        self._places = lru_cache(None)(lambda *note: self._split(self.place_cells(*note), len(_CUED_PLACES)))
        self._moves = lru_cache(CACHED_MOVES)(lambda *pair: self._split(self.move_cells(*pair), len(_CUED_MOVES)))

    def cues(self, contexts: Sequence[Context], first: int = 0, seen_ahead: Array | None = None) -> Array:
        notes = np.frombuffer(b"".join(map(_packed, contexts))).reshape(len(contexts), -1)
        seen_ahead = np.full(len(contexts) - first, LOOK_AHEAD_NOTES) if seen_ahead is None else seen_ahead
        return cue_table(notes, first, seen_ahead, self.instrument.open_pitches[-1])

    def trellis(self, contexts: Sequence[Context], first: int = 0) -> list[Array]:
        if first >= len(contexts):
            return []
        tables, by_cue, trellis = self._weights["tables"][self.level], self._weights["cues"][self.level], []
        last = contexts[first - 1].pitch if first else None
        for context, cues in zip(contexts[first:], self.cues(contexts, first), strict=True):
            pitch, link = context.pitch, context.link
            places, place_sums = self._places(pitch, context.spelling)
            moves, move_sums = self._moves(last, pitch) if last is not None and is_move(link) else _NO_MOVES
            rules = self.rules(last, pitch, link, context.in_chord)
            trellis.append(_add_up(tables, by_cue, cues, places, place_sums, moves, move_sums, rules))
            last = pitch
        return trellis

    def _split(self, cells: Array, cued: int) -> tuple[Array, Array]:
        """The cells that cues change, and the sum of the others, which is the same for every note."""
        return cells[:, :cued].astype(np.uint8), self._weights["tables"][self.level][cells[:, cued:]].sum(axis=1)

    def place_cells(self, pitch: int, spelling: int) -> Array:
        return _place_cells(self.hands(pitch), self._open_steps, staff_step(pitch, spelling))

    def move_cells(self, last_pitch: int, pitch: int) -> Array:
        return _move_cells(self.hands(last_pitch), self.hands(pitch), pitch - last_pitch)


@kernel
def _add_up(
    tables: Array, by_cue: Array, cues: Array, places: Array, place_sums: Array, moves: Array, move_sums: Array,
    rules: Array,
) -> Array:  # fmt: skip
    cells, costs, own = tables[:CUED_CELLS].copy(), np.empty_like(rules), place_sums.copy()
    for cue in cues:
        for cell in range(CUED_CELLS):
            cells[cell] += by_cue[cue, cell]
    rows, columns = rules.shape
    for j in range(columns):
        for cell in places[j]:
            own[j] += cells[cell]
    least = np.inf
    for i in range(rows):
        for j in range(columns):
            cost = own[j]
            if len(moves):
                cost += move_sums[i * columns + j]
                for table in range(_CUED_MOVE_TABLES):
                    cost += cells[moves[i * columns + j, table]]
            costs[i, j] = cost + rules[i, j]
            least = min(least, costs[i, j])
    costs -= least
    return costs


@kernel
def _place_cells(hands: Array, open_steps: Array, step: int) -> Array:
    cells = np.empty((len(hands), len(_PLACE_FIRSTS)), np.uint16)
    highest_string = 0
    for hand in hands:
        highest_string = max(highest_string, 0 if hand[HARMONIC] else hand[STRING])
    for i, hand in enumerate(hands):
        finger, position, stop = hand[FINGER], hand[POSITION], hand[STOP]
        string = max(0, hand[STRING] + 4 - len(open_steps))  # counted so that the highest is 3
        off_letter = signed(step - open_steps[hand[STRING]] - (position + finger - 1) if finger else 0, 2)
        row = (
            finger * 3 + (position > 1) + (position > 3),
            min(position, 9),
            string,
            min(max(highest_string - hand[STRING], 0), 2),
            off_letter,
            finger,
            string * 16 + min(position, 15),
            (finger * 7 + min(max(stop - REACH[position, finger, 0], 0), 6)) * 8 + min(position, 7),
            (finger * 5 + off_letter) * 6 + min(position, 5),
            (string * 25 + min(stop, 24)) * 5 + finger,
        )
        for table, cell in enumerate(row):
            cells[i, table] = _PLACE_FIRSTS[table] + cell
    return cells


@kernel
def _move_cells(before: Array, after: Array, interval: int) -> Array:
    cells = np.empty((len(before) * len(after), len(_MOVE_FIRSTS)), np.uint16)
    kind = _INTERVAL_KINDS[min(abs(interval), 12)]
    for i, a in enumerate(before):
        for j, b in enumerate(after):
            fingers, shift, strings = a[FINGER] * 5 + b[FINGER], b[POSITION] - a[POSITION], b[STRING] - a[STRING]
            stops, crossed = b[STOP] - a[STOP], int(strings != 0)
            shifts, crosses = signed(shift, 1), signed(strings, 1)
            row = (
                signed(shift, 4),
                signed(strings, 2),
                a[FINGER] * 3 + shifts,
                b[FINGER] * 3 + shifts,
                a[FINGER] * 3 + crosses,
                b[FINGER] * 3 + crosses,
                (int(a[FINGER] == b[FINGER] > 0) * (1 + int(stops != 0))) * 2 + crossed,
                (fingers * 7 + signed(shift, 3)) * 2 + crossed,
                (fingers * 14 + (13 if shift else signed(stops, 6))) * 2 + crossed,
                min(a[POSITION], 11) * 12 + min(b[POSITION], 11),
                (signed(shift, 3) * 25 + signed(interval, 12)) * 3 + crosses,
                (fingers * 5 + signed(strings, 2)) * 3 + shifts,
                (fingers * 3 + shifts) * 8 + kind,
                (shifts * 25 + signed(stops, 12)) * 2 + crossed,
                signed(strings * (1 if interval >= 0 else -1), 2) * 8 + kind,
            )
            for table, cell in enumerate(row):
                cells[i * len(after) + j, table] = _MOVE_FIRSTS[table] + cell
    return cells
