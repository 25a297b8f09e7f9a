"""Fingering as method books teach it: first position and open strings, then third, reached with the first finger."""

from dataclasses import dataclass

import numpy as np

from rtviolin_engine.fingering.hands import FINGER, POSITION, STOP, STRING
from rtviolin_engine.fingering.moves import LONGEST_SECONDS
from rtviolin_engine.fingering.stepwise import Arrival
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import staff_step


@dataclass(frozen=True)
class BeginnerWeights:
    positions: tuple[float, ...] = (2.5, 0.0, 2.0, 0.6, 2.5, 2.2)  # from half position up
    each_higher_position: float = 0.5
    starting_elsewhere: float = 4.0  # than in first position; more than a shift, which minimax would avoid at any price
    fourth_finger: float = 0.5
    off_letter: float = 3.0
    shift: float = 1.5
    each_position_shifted: float = 0.2
    unguided_shift: float = 1.0  # neither up onto the first finger nor down from it
    sliding_finger: float = 0.6
    each_string_crossed: float = 0.15
    easy_seconds: float = 0.5


class BeginnerCosts:
    def __init__(self, instrument: Instrument, weights: BeginnerWeights) -> None:
        self._weights = weights
        self._open_steps = np.array([staff_step(pitch) for pitch in instrument.open_pitches])

    def place(self, hands: Array, arrival: Arrival) -> Array:
        weights, fingers, positions = self._weights, hands[:, FINGER], hands[:, POSITION]
        listed = np.minimum(positions, len(weights.positions) - 1)
        off_letter = (fingers > 0) & (arrival.step - self._open_steps[hands[:, STRING]] != positions + fingers - 1)
        height = np.take(weights.positions, listed) + weights.each_higher_position * (positions - listed)
        if arrival.gap_seconds == LONGEST_SECONDS:
            height += weights.starting_elsewhere * (positions != 1)
        return height + weights.fourth_finger * (fingers == 4) + weights.off_letter * off_letter

    def move(self, before: Array, after: Array, arrival: Arrival) -> Array:
        weights, change = self._weights, after[None] - before[:, None]
        shift = change[..., POSITION]
        guided = np.where(shift > 0, after[:, FINGER] == 1, before[:, None, FINGER] <= 1)
        shifting = weights.shift + weights.each_position_shifted * abs(shift) + weights.unguided_shift * ~guided
        sliding = (change[..., FINGER] == 0) & (change[..., STOP] != 0)
        return (
            (shift != 0) * shifting * (weights.easy_seconds / arrival.gap_seconds) ** 0.25
            + weights.sliding_finger * sliding
            + weights.each_string_crossed * abs(change[..., STRING])
        )
