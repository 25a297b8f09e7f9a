"""Sound and score as the strengths of the twelve pitch classes, so that the two can be compared."""

import numpy as np

from rtviolin_engine.frame import GRID_LOWEST_PITCH
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.score import Score

# Semitones above a note, modulo the octave, at which its first partials lie, and their strengths.
_PARTIALS = ((0, 1.0), (7, 0.3), (4, 0.12), (10, 0.05))
_LOWEST_PITCH, _HIGHEST_PITCH = 48, 100
_MOST_CELLS = 200_000


def cell_seconds(score: Score, wanted_seconds: float) -> float:
    """Longer than wanted only for a score of many hours."""
    return max(wanted_seconds, float(score.spans_seconds(score.notes + score.accompaniment).max()) / _MOST_CELLS)


def score_chroma(score: Score, seconds_in_a_cell: float) -> Array:
    """A unit vector for each cell of printed time. A rest is like all pitch classes at once."""
    notes = score.notes + score.accompaniment
    cells = np.round(score.spans_seconds(notes) / seconds_in_a_cell).astype(int)
    cells[:, 1] = np.maximum(cells[:, 1], cells[:, 0] + 1)
    classes = np.array([note.pitch for note in notes])
    weights = np.where(np.arange(len(notes)) < len(score.notes), 1.0, 0.7)
    changes = np.zeros((cells.max() + 1, 12))
    for semitones, strength in _PARTIALS:
        np.add.at(changes, (cells[:, 0], (classes + semitones) % 12), strength * weights)
        np.add.at(changes, (cells[:, 1], (classes + semitones) % 12), -strength * weights)
    chroma = np.maximum(np.cumsum(changes, axis=0), 0) + 0.03
    return (chroma / np.linalg.norm(chroma, axis=1, keepdims=True)).astype(np.float32)


@kernel
def heard_chroma(long: Array, chroma: Array) -> None:
    """Fold the peaks of the long spectrum into a unit vector."""
    chroma[:] = 1e-3
    for pitch in range(_LOWEST_PITCH, _HIGHEST_PITCH):
        at = pitch - GRID_LOWEST_PITCH
        level = long[1, at]
        if level >= long[1, at - 1] and level >= long[1, at + 1]:
            chroma[pitch % 12] += np.exp(6 * (level - 1))  # about the amplitude to the power of 0.7
    length = 0.0
    for value in chroma:
        length += value * value
    for index in range(12):
        chroma[index] /= np.sqrt(length)
