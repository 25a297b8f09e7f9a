"""Aligns a whole recording with the score by dynamic time warping of chroma, as Maezawa et al. do."""

from collections.abc import Iterable

import numpy as np

from rtviolin_engine.following.chroma import cell_seconds, heard_chroma, score_chroma
from rtviolin_engine.framing import HOP_SECONDS, Framer
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.notes.features import Features
from rtviolin_engine.score import Score

_FRAMES_IN_A_STEP = 4
STEP_SECONDS = _FRAMES_IN_A_STEP * HOP_SECONDS
_WINDOW_DELAY_SECONDS = 0.03
_MOST_CELLS = 50_000_000  # a byte each; a larger problem is solved coarsely first
_COARSENING = 4
_BAND_CELLS = 200
# For moving on by 0 to 3 cells in one step, so that the printed tempo wins a tie.
_STEP_COSTS = np.array([0.03, 0.0, 0.04, 0.12])


def recording_chroma(blocks: Iterable[Array], rate_hz: int, a4_hz: float) -> Array:
    framer, features = Framer(rate_hz), Features()
    rows = []
    for count, frame in enumerate(frame for block in blocks for frame in framer.process(block)):
        if (count + 1) % _FRAMES_IN_A_STEP == 0:
            rows.append(np.zeros(12, np.float32))
            heard_chroma(features.process(frame, a4_hz, framer.frame_seconds).semitones.long, rows[-1])
    return np.array(rows, np.float32).reshape(-1, 12)


def align(heard: Array, score: Score) -> list[float | None]:
    """When each of the score's notes begins in the recording, which may cover only part of it."""
    if not len(heard):
        return [None] * len(score.notes)
    seconds_in_a_cell = cell_seconds(score, STEP_SECONDS)
    path = warp(heard, np.pad(score_chroma(score, seconds_in_a_cell), ((1, 0), (0, 0)), constant_values=12**-0.5)) - 1
    cells = np.round(score.spans_seconds(score.notes) / seconds_in_a_cell)
    steps = np.searchsorted(path, cells[:, 0])
    times = np.maximum((steps + 0.5) * STEP_SECONDS - _WINDOW_DELAY_SECONDS, 0)
    reached = (steps < len(path)) & (cells[:, 1] > path[0])
    return [round(time, 3) if inside else None for time, inside in zip(times.tolist(), reached, strict=True)]


def warp(heard: Array, written: Array, most_cells: int = _MOST_CELLS) -> Array:
    """For each row of `heard`, its row of `written`. The path may start and end anywhere, but never goes back."""
    firsts, width = np.zeros(len(heard), np.int64), len(written)
    if len(heard) * width > most_cells and width > 2 * _BAND_CELLS:
        coarse = _COARSENING * warp(_coarsen(heard), _coarsen(written), most_cells)
        centres = np.interp(np.arange(len(heard)) / _COARSENING, np.arange(len(coarse)), coarse).astype(np.int64)
        firsts, width = np.clip(centres - _BAND_CELLS, 0, width - 2 * _BAND_CELLS), 2 * _BAND_CELLS
    return _warp_band(heard, written, firsts, width, _STEP_COSTS)


def _coarsen(chroma: Array) -> Array:
    sums = np.add.reduceat(chroma, np.arange(0, len(chroma), _COARSENING))
    return sums / np.linalg.norm(sums, axis=1, keepdims=True)


@kernel
def _warp_band(heard: Array, written: Array, firsts: Array, width: int, step_costs: Array) -> Array:
    """Cosine distance, over `width` cells of each row from `firsts`."""
    steps = np.zeros((len(heard), width), np.int8)
    totals, earlier = np.zeros(width), np.zeros(width)
    for row in range(len(heard)):
        totals, earlier = earlier, totals
        moved = firsts[row] - firsts[max(row - 1, 0)]
        for column in range(width):
            cheapest = np.inf
            for step in range(len(step_costs)):
                source = column + moved - step
                if 0 <= source < width and earlier[source] + step_costs[step] * (row > 0) < cheapest:
                    cheapest, steps[row, column] = earlier[source] + step_costs[step] * (row > 0), step
            cosine = 0.0
            for index in range(12):
                cosine += heard[row, index] * written[firsts[row] + column, index]
            totals[column] = cheapest + 1 - cosine
    path = np.zeros(len(heard), np.int64)
    cell = firsts[-1] + totals.argmin()
    for row in range(len(heard) - 1, -1, -1):
        path[row] = cell
        cell -= steps[row, cell - firsts[row]]
    return path
