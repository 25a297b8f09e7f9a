"""Where a note's pitch lies, and where it may lie."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rtviolin_engine.judging.standards import Standard
from rtviolin_engine.judging.temperaments import KEYS, TEMPERAMENTS, offset_cents

_ATTACK_POINTS, _RELEASE_POINTS = 6, 3  # of 8 ms; the first still hold some of the note before
_VIBRATO_POINTS = 22  # about one cycle
_DEFAULT_TONIC = KEYS.index("D")


class InTune(NamedTuple):
    """In cents from equal temperament."""

    aim: float
    lowest: float  # from here to `highest`, some accepted temperament has the note
    highest: float
    flat_below: float
    sharp_above: float

    def verdict(self, cents: float) -> str:
        return "sharp" if cents > self.sharp_above else "flat" if cents < self.flat_below else "right"

    def stray_cents(self, cents: float) -> float:
        return cents - min(max(cents, self.lowest), self.highest)


def centre_cents(curve: Sequence[float]) -> float:
    """Of the steady part, at the centre of its vibrato. A slide at either end does not move it."""
    steady = np.array(curve[min(_ATTACK_POINTS, len(curve) // 3) : len(curve) - min(_RELEASE_POINTS, len(curve) // 5)])
    if len(steady) > 1.5 * _VIBRATO_POINTS:
        steady = np.convolve(steady, np.full(_VIBRATO_POINTS, 1 / _VIBRATO_POINTS), "valid")
    return float(np.median(steady)) if len(steady) else 0.0


def in_tune(pitch: int, tonic: int | None, standard: Standard, seconds: float = 1.0) -> InTune:
    """`tonic` is the score's at that place, if there is a score."""
    tonic = tonic if standard.tonic is None else standard.tonic
    room, flattest, sharpest = (s := standard.strictness).room_cents, s.flattest_cents, s.sharpest_cents
    more = room * min(max((standard.long_seconds - seconds) / (standard.long_seconds - standard.short_seconds), 0), 1)
    if standard.temperament:
        aim = offset_cents(standard.temperament, KEYS[_DEFAULT_TONIC if tonic is None else tonic], pitch)
        return InTune(aim, aim, aim, aim - room - more, aim + room + more)
    # With no key, any note may be a leading note or a third.
    places = [flattest + room, sharpest - room]
    if tonic is not None:
        places = [offset_cents(temperament, KEYS[tonic], pitch) for temperament in TEMPERAMENTS]
    lowest, highest = min(places), max(places)
    return InTune(0.0, lowest, highest, max(lowest - room, flattest) - more, min(highest + room, sharpest) + more)
