"""Chooses the metre of a first reading, and which of its values is the quarter note."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from rtviolin.writing.accents import Melody, accent_cues, resemblance
from rtviolin.writing.metre import EIGHTH, Metre
from rtviolin.writing.prior import GRID, nearest_values, value_costs, weights
from rtviolin_engine.kernels import Array

METRES = (Metre(4, 4), Metre(2, 4), Metre(3, 4), Metre(6, 8), Metre(9, 8))
SCALES = (1.0, 0.5, 2.0)
_STRETCH_NOTES = 16  # a first reading may slip, so the bar lines may move between stretches of it
_SLIP_COST = 5.0
_TRUSTED_NOTES = 48
_MOST_NOTES = 1200
_WORST_VALUE_COST = 7.0


class Barring(NamedTuple):
    metre: Metre
    scale: float  # of the first reading's values


def barring_cues(melody: Melody, period: float, choices: Sequence[Barring], accent_weights: Array) -> Array:
    """A row for each choice. `period` is the seconds of the first reading's quarter note."""
    melody = Melody(*(column[:_MOST_NOTES] for column in melody))
    count = len(melody.ticks)
    stretches = np.arange(0, max(count - _STRETCH_NOTES // 2, 1), _STRETCH_NOTES)
    trust = count / (count + _TRUSTED_NOTES)

    @cache
    def accents(span: float, level: int) -> Array:
        return accent_cues(melody, span) @ accent_weights[level]

    @cache
    def alike(lag: float) -> Array:
        return resemblance(melody, lag).sum(axis=1) / max(np.sum(melody.ticks + lag <= melody.ticks[-1]), 1)

    rows = []
    for metre, scale in choices:
        bar, pulse = metre.bar / scale, metre.pulse / scale
        ticks = np.round(melody.ticks * scale / GRID).astype(int) * GRID
        places = (ticks - ticks[0] + np.arange(0, metre.bar, 6)[:, None]) % metre.bar
        values = nearest_values(melody.lengths * scale)
        costs = np.minimum(value_costs(metre)[places // GRID, np.r_[values[0], values[:-1]], values], _WORST_VALUE_COST)
        gains = np.array([-costs, (places == 0) * accents(bar, 0), (places % metre.pulse == 0) * accents(pulse, 1)])
        gains = np.add.reduceat(gains, stretches, axis=2)
        best = _phases(gains.sum(axis=0).T)
        rhythm, on_bars, on_pulses = gains[:, best, np.arange(len(stretches))].sum(axis=1)
        bars = max((melody.ticks[-1] - melody.ticks[0]) / bar, 1)
        slips = np.sum(best[1:] != best[:-1]) / len(best)
        evidence = [rhythm / count, on_bars / bars, on_bars / count, on_pulses / count, slips]
        evidence += [on_pulses / bars * pulse / bar, *alike(bar), *alike(2 * bar), *alike(4 * bar), *alike(pulse)]
        sizes = np.log([period * pulse / Metre().pulse / 0.55, count / bars / 7, period * bar / Metre().pulse / 1.8])
        usual = np.median(melody.lengths) * scale
        rows.append(
            [*(trust * np.array(evidence)), *sizes, *sizes**2, usual < EIGHTH / 2.5, usual > 2 * EIGHTH]
            + [metre == each for each in METRES]
        )
    return np.array(rows, float)


def _phases(gains: Array) -> Array:
    """Viterbi's best column for each row."""
    totals = gains.copy()
    for row in range(1, len(totals)):
        totals[row] += np.maximum(totals[row - 1], totals[row - 1].max() - _SLIP_COST)
    path = [totals[-1].argmax()]
    for before in totals[-2::-1]:
        path.append(path[-1] if before[path[-1]] >= before.max() - _SLIP_COST else before.argmax())
    return np.array(path[::-1])


def choose_barring(melody: Melody, period: float, choices: Sequence[Barring]) -> Barring:
    if len(choices) == 1:
        return choices[0]
    return choices[int((barring_cues(melody, period, choices, weights("accents")) @ weights("barring")).argmax())]
