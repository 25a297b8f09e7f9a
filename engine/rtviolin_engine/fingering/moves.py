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
_SHORTEST_SECONDS, _LONGEST_SECONDS = 2**-4, 4.0
_CACHED_MOVES = 512


class Link(IntEnum):
    """How a note stands to the one before it."""

    AFTER = 0
    TOGETHER = 1
    SAME_STRING = 2  # it slides there, or goes on beside a held note


class Context(NamedTuple):
    """What a style may know of a note. Times are rounded to half octaves, so that costs can be cached."""

    pitch: int
    interval: int = 0
    gap_seconds: float = _LONGEST_SECONDS  # since the last note began
    link: Link = Link.AFTER


def rounded_seconds(seconds: float) -> float:
    return 2 ** (round(2 * math.log2(min(max(seconds, _SHORTEST_SECONDS), _LONGEST_SECONDS))) / 2)


class Style(Protocol):
    """Costs are not negative when added up."""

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
        hands = self.hands(context.pitch)
        return (self._style.place(hands, context) + HARMONIC_COST * hands[:, HARMONIC])[None]

    def _into(self, context: Context) -> Array:
        before, after = self.hands(context.pitch - context.interval), self.hands(context.pitch)
        costs = self._style.move(before, after, context) + self.first(context)
        _apply_rules(costs, before, after, int(context.link), context.interval)
        return costs


@kernel
def _apply_rules(costs: Array, before: Array, after: Array, link: int, interval: int) -> None:
    for i, a in enumerate(before):
        for j, b in enumerate(after):
            strings, shifted = b[STRING] - a[STRING], b[POSITION] != a[POSITION]
            broken = shifted and b[FINGER] == 0  # an open string keeps the hand's position
            if link == Link.SAME_STRING.value:
                costs[i, j] += _STRAINED * (strings != 0)
            elif link == Link.TOGETHER.value:
                broken |= abs(strings) != 1
                if a[FINGER] and b[FINGER]:
                    fingers, stops = b[FINGER] - a[FINGER], b[STOP] - a[STOP]
                    broken |= (fingers == 0 and stops != 0) or fingers * stops < 0
                    broken |= abs(stops) > 2 * abs(fingers) + 3
                costs[i, j] += _STRAINED * (abs(b[POSITION] - a[POSITION]) + (strings * interval < 0))
            costs[i, j] += FORBIDDEN * broken
