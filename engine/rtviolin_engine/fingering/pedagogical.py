"""Maezawa et al.'s fingering costs, HVM-2 + VPM-2, with their printed weights."""

import math

import numpy as np

from rtviolin_engine.fingering.hands import FINGER, HIGHEST_POSITION, POSITION, REACH, STOP, STRING
from rtviolin_engine.fingering.stepwise import Arrival
from rtviolin_engine.kernels import Array, kernel

# x_BN(2) to x_BN(9). x_BN(1), playability, is the table of hands itself.
GENERIC_WEIGHTS = np.array([0.5, 1.0, 1.0, 5.0, 1.0, 0.5, 20.0, 10.0])
VIOLIN_WEIGHTS = np.array([1.0, 10.0, -0.5, 10.0, 1.1, -0.3, -0.2, 0.2])
_NATURAL_SEMITONES = np.array([[0, 0, 0, 0, 0], [0, 0, 2, 3, 5], [0, 2, 0, 1, 2], [0, 3, 1, 0, 2], [0, 5, 2, 2, 0]])
_SMALL_SHIFT_SEMITONES = 3
# The paper measures position in semitones: first is 2, third is 5.
_SEMITONES = np.array([1, *(12 * (p // 7) + (2, 4, 5, 7, 9, 10, 12)[p % 7] for p in range(HIGHEST_POSITION))])
_EASY_SECONDS = 0.25  # a shift costs what the paper says when there is this much time


class PedagogicalCosts:
    def place(self, hands: Array, arrival: Arrival) -> Array:
        semitones = _SEMITONES[hands[:, POSITION]]
        height, first, third, half = VIOLIN_WEIGHTS[4:]
        # Height counts from first position: as printed, it would outweigh the charge for half position.
        return (
            height * np.maximum(semitones, 2)
            + first * (semitones == 2)
            + third * (semitones == 5)
            + half * (semitones == 1)
        )

    def move(self, before: Array, after: Array, arrival: Arrival) -> Array:
        return _moves(before, after, arrival.interval, math.sqrt(_EASY_SECONDS / arrival.gap_seconds))


@kernel
def _moves(before: Array, after: Array, interval: int, hurry: float) -> Array:
    """Section "Violin Fingering Model". `hurry` scales the shifts, after Hori and Sagayama."""
    costs = np.zeros((len(before), len(after)))
    bn, bv = GENERIC_WEIGHTS, VIOLIN_WEIGHTS
    for i, a in enumerate(before):
        for j, b in enumerate(after):
            shift = abs(_SEMITONES[b[POSITION]] - _SEMITONES[a[POSITION]])
            fingers, stops, strings = b[FINGER] - a[FINGER], b[STOP] - a[STOP], abs(b[STRING] - a[STRING])
            cost = 0.0
            if a[FINGER] and b[FINGER]:
                small = shift < _SMALL_SHIFT_SEMITONES
                cost += hurry * (bn[0] * shift + bn[1] * shift**2) + bn[2] * (fingers == 0 and shift > 0)
                cost += bn[3] * strings + bn[4] * strings**2
                cost += bn[5] * (abs(stops) != _NATURAL_SEMITONES[a[FINGER], b[FINGER]])
                cost += bn[6] * (fingers * stops < 0 and small)
                cost += bv[0] * (small and stops != 0 and fingers == 0)
                cost += bv[1] * (small and abs(stops) == 1 and abs(fingers) > 1)
                cost += bv[2] * (shift > 0 and stops * fingers == -1)
                cost += bv[3] * (a[FINGER] == b[FINGER] == 4 and abs(interval) > 1)
            if shift and b[FINGER]:  # x_BN(9) by its prose: the hand moved, though the note lay under it
                cost += bn[7] * (REACH[a[POSITION], 1, 0] <= b[STOP] < REACH[a[POSITION], 4, 1])
            costs[i, j] = cost
    return costs
