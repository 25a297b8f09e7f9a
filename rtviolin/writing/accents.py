"""What a melody says about its bar lines: harmonies change on them, figures begin on them, and bars resemble bars."""

from typing import NamedTuple

import numpy as np

from rtviolin_engine.kernels import Array

_CHORDS = np.array(
    [
        np.roll(np.isin(np.arange(12), shape) * weight, root)
        for shape, weight in (((0, 4, 7), 1.0), ((0, 3, 7), 1.0), ((0, 4, 7, 10), 0.9), ((0, 3, 6, 9), 0.85))
        for root in range(12)
    ]
)
_NEIGHBOURS = 8


class Melody(NamedTuple):
    """An entry for each attack."""

    ticks: Array
    pitches: Array  # the top one
    basses: Array
    is_slurred: Array
    lingering: Array  # the logarithm of its played length over its written one

    @property
    def lengths(self) -> Array:
        return np.diff(self.ticks, append=2 * self.ticks[-1] - self.ticks[max(len(self.ticks) - 3, 0)] + 1)


def _moved(values: Array, steps: int) -> Array:
    """For each note, the value of the one so many later."""
    return values[np.clip(np.arange(len(values)) + steps, 0, len(values) - 1)]


def resemblance(melody: Melody, lag: float) -> Array:
    """For each note and the one `lag` ticks later: that there is one, and has its value, direction, step and pitch."""
    ticks, lengths = melody.ticks, melody.lengths
    later = np.minimum(np.searchsorted(ticks, ticks + lag - 0.5), len(ticks) - 1)
    exists, steps = abs(ticks[later] - ticks - lag) < 0.5, _moved(melody.pitches, 1) - melody.pitches
    same_way = np.sign(steps[later]) == np.sign(steps)
    alike = (exists, lengths[later] == lengths, same_way, same_way & (abs(steps[later] - steps) <= 1))
    return np.array([*alike, melody.pitches[later] == melody.pitches]) * exists


def accent_cues(melody: Melody, span: float) -> Array:
    """A row for each note, by which to tell whether it begins a bar, or a pulse, of `span` ticks."""
    ticks, pitches, lengths = melody.ticks, melody.pitches, melody.lengths
    count = len(ticks)
    held = np.zeros((count + 1, 12))
    held[np.arange(1, count + 1), pitches % 12] = np.minimum(lengths, span)
    held[np.arange(1, count + 1), melody.basses % 12] += np.minimum(lengths, span) * (melody.basses != pitches)
    held = held.cumsum(axis=0)

    def at(offset: float) -> Array:
        return np.searchsorted(ticks, ticks + offset - 0.5)

    def shares(start: float, end: float) -> Array:
        sums = held[at(end)] - held[at(start)]
        return sums / (sums.sum(axis=1, keepdims=True) + 1e-9)

    def mean_over(values: Array, start: float, end: float) -> Array:
        sums, first, last = np.r_[0, np.cumsum(values)], at(start), at(end)
        return (sums[last] - sums[first]) / np.maximum(last - first, 1)

    cues = []
    for reach in (span, span / 2):
        before, after = shares(-reach, 0), shares(0, reach)
        fits = after @ _CHORDS.T
        cues += [np.sqrt(before * after).sum(axis=1), fits.max(axis=1), (before @ _CHORDS.T).max(axis=1)]
        cues += [(after**2).sum(axis=1), (before**2).sum(axis=1), before[np.arange(count), pitches % 12]]
        cues += [_CHORDS[fits.argmax(axis=1), pitches % 12], after[np.arange(count), pitches % 12]]
        cues += [np.tanh((melody.basses - mean_over(pitches, *ends)) / 6) for ends in ((0, reach), (-reach, 0))]
        for lag in (reach, 2 * reach):
            ahead, behind = resemblance(melody, lag)[3], resemblance(melody, -lag)[3]
            cues += [mean_over(each, 0, reach) - mean_over(each, -reach, 0) for each in (ahead, behind)]
    for offset in (-2, -1, 0, 1):
        step = _moved(pitches, offset + 1) - _moved(pitches, offset)
        cues += [step == 0, step == 1, step == 2, step == -1, step == -2, step > 4, step < -4, abs(step) > 7]
        cues += [np.sign(step) != np.sign(_moved(pitches, offset) - _moved(pitches, offset - 1))]
        cues += [np.clip(np.log2(_moved(lengths, offset + 1) / _moved(lengths, offset)), -2, 2)]
        cues += [_moved(lengths, offset + 1) > _moved(lengths, offset), _moved(melody.is_slurred, offset + 1)]
    near = np.array([_moved(pitches, offset) for offset in range(-3, 4) if offset])
    cues += [pitches < near.min(axis=0), pitches > near.max(axis=0), melody.basses != pitches]
    cues += [np.arange(count) == 0, np.arange(count) == count - 1, lengths >= span / 2]
    cues += [4 * melody.lingering, 4 * _moved(melody.lingering, -1)]
    table = np.array(cues, float).T
    sums, rows = np.vstack([np.zeros(len(cues)), table.cumsum(axis=0)]), np.arange(count)
    first, last = np.maximum(rows - _NEIGHBOURS, 0), np.minimum(rows + _NEIGHBOURS + 1, count)
    return table - (sums[last] - sums[first]) / (last - first)[:, None]  # an accent stands out from its neighbours
