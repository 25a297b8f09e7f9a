"""The cost of going from each hand to each next one: a style's taste, and the rules that hold in every style."""

import math
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, Protocol

from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, STOP, STRING, hands_for
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array, kernel

# Finite, so that music which cannot be played still gets the least bad fingering and the phrase goes on.
FORBIDDEN = 1000.0
HARMONIC_COST = 8.0  # of a harmonic that nothing asks for
_STRAINED = 12.0
SHORTEST_SECONDS, LONGEST_SECONDS = 2**-4, 4.0
_CACHED_MOVES = 512


class Link(IntEnum):
    """How a note stands to the one before it."""

    AFTER = 0
    TOGETHER = 1
    SAME_STRING = 2  # it slides there, or goes on beside a held note


class Context(NamedTuple):
    """What a style may know of a note. Times are rounded to half octaves, so that costs can be cached."""

    pitch: int
    step: int  # on the staff
    variety: int = 1  # of the rhythm lately, from 0, even, to 2
    returns: int = 0  # how often it has been every other note, up to 3
    interval: int = 0
    gap_seconds: float = LONGEST_SECONDS  # since the last note began
    length_seconds: float = 0.5
    link: Link = Link.AFTER
    beat: int = 0  # 1 between eighths, 2 on an eighth, 3 on a quarter, 4 after a rest; 0 if unknown


def rounded_seconds(seconds: float) -> float:
    return 2 ** (round(2 * math.log2(min(max(seconds, SHORTEST_SECONDS), LONGEST_SECONDS))) / 2)


class Style(Protocol):
    def place(self, hands: Array, context: Context) -> Array: ...
    def move(self, before: Array, after: Array, context: Context) -> Array: ...


class Moves:
    """The matrices that it returns are shared: copy before you change one."""

    def __init__(self, instrument: Instrument, style: Style) -> None:
        self.instrument, self._style = instrument, style
        self.into = lru_cache(_CACHED_MOVES)(self._into)

    def hands(self, pitch: int) -> Array:
        return hands_for(self.instrument, pitch)

    def first(self, context: Context) -> Array:
        """One row: into the first note, from nowhere."""
        costs = self.place(context)
        return costs[None] - min(costs.min(), 0)

    def place(self, context: Context) -> Array:
        hands = self.hands(context.pitch)
        return self._style.place(hands, context) + HARMONIC_COST * hands[:, HARMONIC]

    def _into(self, context: Context) -> Array:
        before, after = self.hands(context.pitch - context.interval), self.hands(context.pitch)
        costs = self._style.move(before, after, context) + self.place(context)
        _apply_rules(costs, before, after, int(context.link), context.interval, self.instrument.fretted)
        return costs


@kernel
def _apply_rules(costs: Array, before: Array, after: Array, link: int, interval: int, fretted: bool) -> None:
    least = min(costs.min(), 0.0)  # the norms need costs that are not negative
    for i in range(len(before)):
        for j in range(len(after)):
            a, b = before[i], after[j]
            strings, shifted = b[STRING] - a[STRING], b[POSITION] != a[POSITION]
            broken = shifted and b[FINGER] == 0  # an open string keeps the hand's position
            if link == Link.SAME_STRING.value:
                costs[i, j] += _STRAINED * (strings != 0)
            elif link == Link.TOGETHER.value:
                broken |= strings == 0 if fretted else abs(strings) != 1
                if a[FINGER] and b[FINGER]:
                    fingers, stops = b[FINGER] - a[FINGER], b[STOP] - a[STOP]
                    broken |= (fingers == 0 and stops != 0) or fingers * stops < 0
                    broken |= abs(stops) > 2 * abs(fingers) + 3
                costs[i, j] += _STRAINED * (abs(b[POSITION] - a[POSITION]) + (strings * interval < 0))
            costs[i, j] += FORBIDDEN * broken - least
