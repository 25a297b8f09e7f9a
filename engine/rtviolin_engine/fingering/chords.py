"""What a whole chord allows, which moves from one note to the next cannot see."""

from functools import lru_cache
from itertools import combinations, product

import numpy as np

from rtviolin_engine.fingering.hands import FINGER, HARMONIC, HIGHEST_POSITION, POSITION, STOP, STRING, hands_for
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array


def reachable(instrument: Instrument, pitches: list[int]) -> list[int]:
    """Those of some rising pitches that get a string of their own. The melody is on top, so it chooses first."""
    kept, free = [], len(instrument.strings)
    for pitch in reversed(pitches):
        strings = hands_for(instrument, pitch)[:, STRING]
        if (strings < free).any():
            kept.append(pitch)
            free = int(strings[strings < free].max())
    return kept[::-1]


def _fit_together(hands: list[list[int]]) -> bool:
    """Strings rise with the pitch, and a finger covers two only if they are neighbours or it lies across them all."""
    for low, high in combinations(hands, 2):
        if low[STRING] >= high[STRING]:
            return False
        if low[FINGER] == high[FINGER] > 0:
            barred = low[FINGER] == 1 and all(h[FINGER] for h in hands if low[STRING] < h[STRING] < high[STRING])
            if low[STOP] != high[STOP] or not (barred or high[STRING] - low[STRING] == 1):
                return False
    return True


@lru_cache(4096)
def grips(instrument: Instrument, pitches: tuple[int, ...]) -> list[Array] | None:
    """For each note, which of its hands belong to a grip of the whole chord: the closest grip in each position."""
    tables = [hands_for(instrument, pitch).tolist() for pitch in pitches]
    allowed = [np.zeros(len(table), bool) for table in tables]
    for position in range(HIGHEST_POSITION + 1):
        options = [[h for h in table if h[POSITION] == position and not h[HARMONIC]] for table in tables]
        whole = [list(grip) for grip in product(*options) if _fit_together(list(grip))]
        if whole:
            grip = min(whole, key=lambda grip: (grip[-1][STRING] - grip[0][STRING], sum(h[FINGER] for h in grip)))
            for table, hand, flags in zip(tables, grip, allowed, strict=True):
                flags[table.index(hand)] = True
    return allowed if allowed[0].any() else None
