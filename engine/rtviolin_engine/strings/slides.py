"""Hears the finger slide from one note to the next, which keeps them on one string and means that the hand shifted."""

import numpy as np

from rtviolin_engine.frame import GRID_LOWEST_PITCH, GRID_SEMITONES, Frame
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.strings.settings import SlideSettings


class SlideListener:
    """It follows what is new in the sound, so that the ring of the old note cannot hide the slide. The whole
    sound must bear that out.

    A finger that falls, or a bow that crosses, jumps from pitch to pitch. A slide passes those between, in order.
    """

    def __init__(self, settings: SlideSettings) -> None:
        self._settings = settings
        self._recent = np.zeros((2, settings.remembered_frames, 3, GRID_SEMITONES), np.float32)
        self._frames = 0

    def reset(self) -> None:
        self._recent[:] = 0

    def process(self, frame: Frame) -> None:
        slot = self._frames % self._settings.remembered_frames
        self._recent[0, slot], self._recent[1, slot] = frame.semitones.new_clarity, frame.semitones.clarity
        self._frames += 1

    def has_slid(self, from_pitch: int, to_pitch: int) -> bool:
        settings = self._settings
        if abs(to_pitch - from_pitch) not in settings.semitones:
            return False
        first, last = (3 * (pitch - GRID_LOWEST_PITCH) + 1 for pitch in (from_pitch, to_pitch))
        new_moves, whole_moves = (
            _longest_run(each, self._frames, first, last, settings.least_clarity, settings.fastest_thirds)
            for each in self._recent
        )
        return new_moves >= settings.least_new_moves and new_moves + whole_moves >= settings.least_moves


@kernel
def _longest_run(recent: Array, frames: int, first: int, last: int, least_clarity: float, fastest: int) -> int:
    """How often the clearest pitch moved on towards `last` without a break. Pitches count in thirds of a semitone."""
    direction = 1 if last > first else -1
    before, moves, most = -1, 0, 0
    for frame in range(frames, frames + len(recent)):
        clarities, clearest, place = recent[frame % len(recent)], least_clarity, -1
        for third in range(first - direction, last + 2 * direction, direction):
            if clarities[third % 3, third // 3] > clearest:
                clearest, place = clarities[third % 3, third // 3], third
        step = direction * (place - before)
        moves = moves + (step > 0) if min(place, before) >= 0 and 0 <= step <= fastest else 0
        before, most = place, max(most, moves)
    return most
