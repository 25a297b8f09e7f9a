"""Finds the passages that come again, and the figures that are repeated on other degrees."""

from collections.abc import Iterator, Sequence

import numpy as np

from rtviolin_engine.fingering.moves import Context
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import staff_step

_SHORTEST_PASSAGE_NOTES = 6
_FIGURE_NOTES = range(3, 17)
_FEWEST_FIGURES, _MOST_PATTERNS = 3, 16


def first_occurrences(contexts: Sequence[Context]) -> list[int]:
    """For each note, the index of the note that it echoes; its own if it is new."""
    shapes = [(context.pitch, context.length_seconds, context.in_chord) for context in contexts]
    firsts, seen = list(range(len(shapes))), dict[tuple[object, ...], int]()
    back, length = 0, _SHORTEST_PASSAGE_NOTES
    for here, shape in enumerate(shapes):
        earlier = seen.setdefault(tuple(shapes[here : here + length]), here)
        if not (back and shapes[here - back] == shape):
            back = here - earlier
        firsts[here] = firsts[here - back]
    return firsts


def sequences(contexts: Sequence[Context]) -> Iterator[tuple[Array, int]]:
    """The notes of each run of figures that climbs or falls by step, and how many make one figure."""
    steps = np.array([staff_step(context.pitch, context.spelling) for context in contexts])
    free = np.ones(len(steps), bool)
    for period in range(_FIGURE_NOTES.start, min(_FIGURE_NOTES.stop, len(steps) // _FEWEST_FIGURES + 1)):
        moved = steps[period:] - steps[:-period]
        edges = np.flatnonzero(np.diff(moved, prepend=99, append=99))
        for run in np.flatnonzero(np.diff(edges) >= (_FEWEST_FIGURES - 1) * period):
            notes = np.arange(edges[run], edges[run + 1] + period)
            is_scale = len(set(np.diff(steps[notes]))) == 1
            if abs(moved[notes[0]]) == 1 and free[notes].mean() > 0.5 and not is_scale:
                free[notes] = False
                yield notes, period


def best_pattern(chances: Array, period: int) -> tuple[Array, float]:
    """Of the fingerings of a sequence's figures, the one that suits all, and what it costs a figure to keep to it.

    `chances` has each note's probability of each finger. An open string has no place in a pattern.
    """
    notes, costs = np.arange(len(chances)), -np.log(chances + 1e-9)
    fingers = 1 + chances[:, 1:].argmax(axis=1)
    patterns = fingers[: len(notes) // period * period].reshape(-1, period)[:_MOST_PATTERNS, notes % period]
    # A figure's notes stand or fall together, so it costs what its least likely one does.
    extra = np.maximum.reduceat(costs[notes, patterns] - costs.min(axis=1), notes[::period], axis=1).mean(axis=1)
    return patterns[extra.argmin()], float(extra.min())
