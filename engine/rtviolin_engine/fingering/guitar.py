"""Hori and Sagayama's transition model for fretted instruments: their equation 4, as negative logarithms."""

import math

import numpy as np

from rtviolin_engine.fingering.hands import FINGER, POSITION, STRING
from rtviolin_engine.fingering.moves import SHORTEST_SECONDS
from rtviolin_engine.fingering.stepwise import Arrival
from rtviolin_engine.kernels import Array

_FINGER_ODDS = np.array([0.35, 0.35, 0.3, 0.25, 0.1])  # an open string is as easy as the first finger
_EACH_FRET = 1e-3  # the model ties all places on the neck; players break the tie downwards


class GuitarCosts:
    def place(self, hands: Array, arrival: Arrival) -> Array:
        return _EACH_FRET * hands[:, POSITION] - np.log(_FINGER_ODDS[hands[:, FINGER]])

    def move(self, before: Array, after: Array, arrival: Arrival) -> Array:
        change, seconds = np.abs(after[None] - before[:, None]), arrival.gap_seconds
        return math.log(seconds / SHORTEST_SECONDS) + change[..., POSITION] / seconds + np.log1p(change[..., STRING])
