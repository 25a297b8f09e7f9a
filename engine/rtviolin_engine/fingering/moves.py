"""The cost of going from each hand to each next one: a style's taste, and the rules that hold in every style."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rtviolin_engine.fingering.chords import pair_strains
from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, STRETCH, STRING, hands_for
from rtviolin_engine.fingering.levels import Level
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array

# Finite, so that music which cannot be played still gets the least bad fingering and the phrase goes on.
FORBIDDEN = 1000.0
HARMONIC_COST = 8.0  # of a harmonic that nothing asks for
_STRAINED = 12.0
_UNMOVED = 4.0  # of a slide that leaves the hand where it was
SHORTEST_SECONDS, LONGEST_SECONDS = 2**-4, 4.0
CACHED_MOVES = 1024


class Link(IntEnum):
    """How a note stands to the one before it."""

    AFTER = 0
    TOGETHER = 1  # it sounds beside it
    SAME_STRING = 2  # it goes on beside a held note
    GRIP = 3  # they are struck as one chord, whose grips say what is possible
    FRESH = 4  # the hand may have been anywhere
    SLIDE = 5  # the hand shifts to it along the string


class Context(NamedTuple):
    """What a style may know of a note. Times are rounded to half octaves, so that costs can be cached."""

    pitch: int
    spelling: int
    gap_seconds: float = LONGEST_SECONDS  # since the last note began
    length_seconds: float = 0.5
    link: int = Link.AFTER
    in_chord: bool = False
    beat: int = 0  # 1 between eighths, 2 on an eighth, 3 on a beat, 4 on a bar line, 5 after a rest; 0 if unknown
    bow: int = 0  # 1 in a new bow, 2 slurred; 0 if unknown


@lru_cache(4096)
def rounded_seconds(seconds: float) -> float:
    return 2 ** (round(2 * math.log2(min(max(seconds, SHORTEST_SECONDS), LONGEST_SECONDS))) / 2)


class Moves(ABC):
    """The matrices that it returns may be shared: copy before you change one."""

    look_ahead_notes = 0  # how many later notes can change the costs of a move

    def __init__(self, instrument: Instrument, level: Level) -> None:
        self.instrument, self.level = instrument, level
        self.hands = lru_cache(None)(lambda pitch: hands_for(instrument, pitch))
        self.rules = lru_cache(CACHED_MOVES)(self._rules)

    @abstractmethod
    def trellis(self, contexts: Sequence[Context], first: int = 0) -> list[Array]:
        """For each note from `first` on, the cost from each hand of the note before into each of its own.

        The very first note has one row. No cost is negative.
        """

    def _rules(self, last_pitch: int | None, pitch: int, link: int, in_chord: bool) -> Array:
        after = self.hands(pitch)
        places = HARMONIC_COST * after[:, HARMONIC] + (0 if in_chord else _STRAINED) * after[:, STRETCH]
        if last_pitch is None:
            return places[None]
        before = self.hands(last_pitch)
        costs = np.zeros((len(before), len(after))) + places
        if link == Link.TOGETHER:
            apart = np.abs(after[:, STRING] - before[:, None, STRING]) != 1
            strains = pair_strains(before, after, self.instrument.fretted)
            return costs + np.minimum(strains, FORBIDDEN) + FORBIDDEN * (apart & (not self.instrument.fretted))
        if link in (Link.SAME_STRING, Link.SLIDE):
            costs += _STRAINED * (after[:, STRING] != before[:, None, STRING])
        if link == Link.SLIDE:
            costs += _UNMOVED * (after[:, POSITION] == before[:, None, POSITION])
        if is_move(link) and not in_chord:  # an open string keeps the hand's position
            costs += FORBIDDEN * ((after[:, POSITION] != before[:, None, POSITION]) & (after[:, FINGER] == 0))
        return costs


def is_move(link: int) -> bool:
    """Whether taste has a say in how the hand gets there, and not only in where it is."""
    return link in (Link.AFTER, Link.SAME_STRING, Link.SLIDE)
