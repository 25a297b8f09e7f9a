"""How likely each string is for the last few notes, given the habits of violinists and the sound.

Beside the hands there is one more state for each string: the player is keeping to it, as in a scale on one string
or a melody "sul G". Habit speaks against every note of such a passage; this way it does so only once, and weak
evidence adds up.
"""

import math
from typing import NamedTuple

import numpy as np

from rtviolin_engine.kernels import Array, kernel

_OTHER_STRING = 40.0  # once the string is decided, the finger is chosen on it


class Window(NamedTuple):
    """The notes that are still open. Row 0 of `strings` and `sizes` is the settled note before them."""

    odds: Array  # of each move by habit: every note's matrix, end to end
    sizes: Array  # how many hands each has
    strings: Array  # each hand's string
    by_hand: Array  # the likelihood of the sound under each hand,
    by_string: Array  # and under keeping to each string
    staying: Array  # the likelihood ratio of the last note's string against another
    entering: Array  # the chance of beginning to keep to a string,
    leaving: Array  # and of ceasing


def weigh(window: Window, hands: Array, kept: Array) -> tuple[Array, Array, Array]:
    """Forward and backward, from the settled note's belief in its `hands` and in `kept` strings.

    Returns each note's probability of each string, and its two beliefs knowing only the notes up to it.
    """
    return _weigh(*window, hands, kept)  # numba is slow to check a named tuple


def above_least(costs: Array, sizes: Array) -> Array:
    """Each note's costs less its cheapest, since a hardest move can be found only among costs that start from 0."""
    return costs - np.repeat(np.minimum.reduceat(costs, np.cumsum(sizes) - sizes), sizes)


@kernel
def odds_of(costs: Array, trust: float) -> Array:
    """None is 0, so that every path stays possible."""
    return np.exp(np.maximum(-trust * costs, -60.0))


@kernel
def costs_on_strings(settled: Array, sizes: Array, strings: Array, by_hand: Array, chances: Array) -> Array:
    """Of each hand of a window, end to end: the settled note's by its belief, and the others' on the chosen strings."""
    costs, first = np.empty(sizes.sum()), sizes[0]
    for hand in range(first):
        costs[hand] = -math.log(settled[hand])
    for step in range(len(chances)):
        string = chances[step].argmax()
        for hand in range(sizes[step + 1]):
            is_elsewhere = strings[step + 1, hand] != string
            costs[first + hand] = _OTHER_STRING * is_elsewhere - math.log(by_hand[step, hand] + 1e-99)
        first += sizes[step + 1]
    return costs


@kernel
def _weigh(
    odds: Array, sizes: Array, strings: Array, by_hand: Array, by_string: Array, stayings: Array, enterings: Array,
    leavings: Array, hands: Array, kept: Array,
) -> tuple[Array, Array, Array]:  # fmt: skip
    steps, count = len(sizes) - 1, len(kept)
    ahead, along = np.zeros((steps + 1, strings.shape[1])), np.zeros((steps + 1, count))
    expected, scales = np.zeros((steps, strings.shape[1])), np.zeros(steps)
    ahead[0, : len(hands)], along[0], offset = hands, kept, 0
    for step in range(steps):
        rows, columns, now = sizes[step], sizes[step + 1], ahead[step + 1]
        for i in range(rows):
            row, belief, string, staying = (
                odds[offset + i * columns :],
                ahead[step, i],
                strings[step, i],
                stayings[step],
            )
            for j in range(columns):
                weight = belief * row[j]
                expected[step, j] += weight
                now[j] += weight * (staying if strings[step + 1, j] == string else 1.0)
        # Habit's costs are not probabilities until they are scaled to keep the hands' share as it was.
        free, entering, leaving = ahead[step].sum(), enterings[step], leavings[step]
        scales[step] = (1 - entering) * free / expected[step].sum()
        expected[step] /= expected[step].sum()
        now[:] = (scales[step] * now + leaving * along[step].sum() * expected[step]) * by_hand[step]
        going_on = (1 - leaving) * stayings[step] * along[step]
        along[step + 1] = (going_on + entering / count * free) * by_string[step]
        total = now.sum() + along[step + 1].sum()
        now /= total
        along[step + 1] /= total
        offset += rows * columns
    chances, later, later_along = np.zeros((steps, count)), np.ones(ahead.shape[1]), np.ones(count)
    for step in range(steps - 1, -1, -1):
        rows, columns = sizes[step], sizes[step + 1]
        offset -= rows * columns
        chances[step] = along[step + 1] * later_along
        for j in range(columns):
            chances[step, strings[step + 1, j]] += ahead[step + 1, j] * later[j]
        chances[step] /= chances[step].sum()
        onward, onward_along = later * by_hand[step], later_along * by_string[step]
        later = np.full(len(later), enterings[step] / count * onward_along.sum())
        for i in range(rows):
            row, string, staying, total = odds[offset + i * columns :], strings[step, i], stayings[step], 0.0
            for j in range(columns):
                total += row[j] * onward[j] * (staying if strings[step + 1, j] == string else 1.0)
            later[i] += scales[step] * total
        later_along = (1 - leavings[step]) * stayings[step] * onward_along
        later_along += leavings[step] * (expected[step] * onward).sum()
        largest = max(later.max(), later_along.max())
        later, later_along = later / largest, later_along / largest
    return chances, ahead[1:], along[1:]
