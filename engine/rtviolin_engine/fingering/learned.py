"""Fingering costs learned from violinists: tables that are looked up for each hand and each move, and added."""

from functools import cache

import numpy as np

from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, REACH, STOP, STRING
from rtviolin_engine.fingering.moves import Context
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array, kernel, load_weights
from rtviolin_engine.pitch import staff_step

PLACE_TABLES, MOVE_TABLES, TABLE_CELLS = 10, 12, 1024
_STOPPED_PEDAL_COST = 10.0  # bariolage wants the open string, and too few pieces have it to learn that
_INTERVAL_KINDS = np.array([0, 1, 2, 3, 3, 4, 4, 5, 6, 6, 6, 6, 7])
_OCTAVES = {2 ** (half / 2): (half + 8) // 2 for half in range(-8, 5)}  # of the times that a context can hold


@cache
def _shipped() -> Array:
    return load_weights("fingering")["costs"].astype(np.float64)


class LearnedCosts:
    """A linear-chain conditional random field; training/fingering.py fits `costs`."""

    def __init__(self, instrument: Instrument, costs: Array | None = None) -> None:
        self._costs = _shipped() if costs is None else costs
        self._open_pitches = instrument.open_pitches
        self._open_steps = np.array([staff_step(pitch) for pitch in instrument.open_pitches])

    def place_cells(self, hands: Array, context: Context) -> Array:
        return _place_cells(
            hands,
            self._open_steps,
            context.step,
            context.variety,
            context.interval,
            _OCTAVES[context.length_seconds],
            _OCTAVES[context.gap_seconds],
        )

    def move_cells(self, before: Array, after: Array, context: Context) -> Array:
        return _move_cells(
            before,
            after,
            context.interval,
            _OCTAVES[context.gap_seconds],
            context.beat,
            context.returns,
            context.variety,
        )

    def place(self, hands: Array, context: Context) -> Array:
        costs = _add_up(self._costs, self.place_cells(hands, context))
        if context.returns > 1 and context.pitch in self._open_pitches:
            costs += _STOPPED_PEDAL_COST * (hands[:, FINGER] > 0)
        return costs

    def move(self, before: Array, after: Array, context: Context) -> Array:
        return _add_up(self._costs, self.move_cells(before, after, context)).reshape(len(before), len(after))


@kernel
def _add_up(costs: Array, cells: Array) -> Array:
    sums = np.zeros(len(cells))
    for row in range(len(cells)):
        for table in range(cells.shape[1]):
            sums[row] += costs[cells[row, table]]
    return sums


@kernel
def _signed(value: int, limit: int) -> int:
    """From 0 to twice the limit."""
    return min(max(value, -limit), limit) + limit


@kernel
def _place_cells(
    hands: Array, open_steps: Array, step: int, variety: int, interval: int, length: int, gap: int
) -> Array:
    cells = np.empty((len(hands), PLACE_TABLES), np.uint16)
    highest_string = 0
    for i in range(len(hands)):
        highest_string = max(highest_string, 0 if hands[i, HARMONIC] else hands[i, STRING])
    for i in range(len(hands)):
        finger, position, stop = hands[i, FINGER], hands[i, POSITION], hands[i, STOP]
        string = max(0, hands[i, STRING] + 4 - len(open_steps))  # counted so that the highest is 3
        height, region = min(position, 5), (position > 1) + (position > 3)
        off_letter = step - open_steps[hands[i, STRING]] - (position + finger - 1) if finger else 0
        cells[i, 0] = string * 16 + min(position, 15)
        cells[i, 1] = (finger * 5 + stop - REACH[position, finger, 0]) * 8 + min(position, 7)
        cells[i, 2] = (finger * 5 + _signed(off_letter, 2)) * 6 + height
        cells[i, 3] = (finger * 7 + length) * 3 + region
        cells[i, 4] = (string * 25 + min(stop, 24)) * 5 + finger
        cells[i, 5] = (finger * 13 + _signed(interval, 6)) * 3 + region
        cells[i, 6] = (string * 7 + length) * 6 + height
        cells[i, 7] = variety * 3 + min(max(highest_string - hands[i, STRING], 0), 2)
        cells[i, 8] = variety * 2 + (finger == 0)
        cells[i, 9] = (finger * 5 + _signed(length - gap, 2)) * 3 + region
        for table in range(PLACE_TABLES):
            cells[i, table] += table * TABLE_CELLS
    return cells


@kernel
def _move_cells(before: Array, after: Array, interval: int, gap: int, beat: int, returns: int, variety: int) -> Array:
    cells = np.empty((len(before) * len(after), MOVE_TABLES), np.uint16)
    kind = _INTERVAL_KINDS[min(abs(interval), 12)]
    for i in range(len(before)):
        for j in range(len(after)):
            row, fingers = i * len(after) + j, before[i, FINGER] * 5 + after[j, FINGER]
            shift, strings = after[j, POSITION] - before[i, POSITION], after[j, STRING] - before[i, STRING]
            stops, crossed = after[j, STOP] - before[i, STOP], strings != 0
            cells[row, 0] = _signed(shift, 9) * 7 + gap
            cells[row, 1] = (fingers * 7 + _signed(shift, 3)) * 2 + crossed
            cells[row, 2] = (_signed(strings * (1 if interval >= 0 else -1), 3) * 8 + kind) * 7 + gap
            cells[row, 3] = (fingers * 14 + (13 if shift else _signed(stops, 6))) * 2 + crossed
            cells[row, 4] = min(before[i, POSITION], 11) * 12 + min(after[j, POSITION], 11)
            cells[row, 5] = (_signed(shift, 3) * 25 + _signed(interval, 12)) * 3 + _signed(strings, 1)
            cells[row, 6] = (fingers * 5 + _signed(strings, 2)) * 3 + _signed(shift, 1)
            cells[row, 7] = (fingers * 3 + _signed(shift, 1)) * 8 + kind
            cells[row, 8] = (beat * 3 + _signed(shift, 1)) * 2 + crossed
            cells[row, 9] = (_signed(shift, 1) * 25 + _signed(stops, 12)) * 2 + crossed
            cells[row, 10] = (returns * 3 + _signed(shift, 1)) * 3 + min(abs(strings), 2)
            cells[row, 11] = (variety * 3 + _signed(shift, 1)) * 3 + _signed(strings, 1)
            for table in range(MOVE_TABLES):
                cells[row, table] += (PLACE_TABLES + table) * TABLE_CELLS
    return cells
