"""Styles whose costs are written by hand, and look at one note and the one before it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

from rtviolin_engine.fingering.levels import Level
from rtviolin_engine.fingering.moves import CACHED_MOVES, Context, Moves, is_move
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import staff_step


class Arrival(NamedTuple):
    step: int  # on the staff
    interval: int
    gap_seconds: float


class Style(Protocol):
    def place(self, hands: Array, arrival: Arrival) -> Array: ...
    def move(self, before: Array, after: Array, arrival: Arrival) -> Array: ...


class StepwiseMoves(Moves):
    def __init__(self, instrument: Instrument, level: Level, style: Style) -> None:
        super().__init__(instrument, level)
        self._style = style
        self._cached = lru_cache(CACHED_MOVES)(self._into)

    def trellis(self, contexts: Sequence[Context], first: int = 0) -> list[Array]:
        return [
            self._cached(contexts[i - 1].pitch if i else None, c.pitch, c.spelling, c.gap_seconds, c.link, c.in_chord)
            for i, c in enumerate(contexts[first:], first)
        ]

    def _into(self, last: int | None, pitch: int, spelling: int, gap_seconds: float, link: int, chord: bool) -> Array:
        arrival = Arrival(staff_step(pitch, spelling), pitch - (last or pitch), gap_seconds)
        taste = self._style.place(self.hands(pitch), arrival)
        if last is not None and is_move(link):
            taste = taste + self._style.move(self.hands(last), self.hands(pitch), arrival)
        return self.rules(last, pitch, link, chord) + taste - min(taste.min(), 0)
