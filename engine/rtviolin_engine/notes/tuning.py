"""The A that the player tuned to."""

from collections import deque
from statistics import median
from typing import Literal

from rtviolin_engine.notes.settings import TuningSettings
from rtviolin_engine.pitch import CONCERT_A_HZ


class Tuning:
    """With "auto", the median over recent notes, so that a few poor ones still show as out of tune."""

    def __init__(self, a4: float | Literal["auto"], settings: TuningSettings) -> None:
        self._given_hz = None if a4 == "auto" else float(a4)
        self._settings = settings
        self._heard_hz: deque[float] = deque(maxlen=settings.remembered_notes)
        self.reset()

    def reset(self) -> None:
        self._heard_hz.clear()
        self.a4_hz = self._given_hz or CONCERT_A_HZ

    def hear(self, a4_hz: float) -> None:
        """Take the A that would make one note exactly in tune."""
        if self._given_hz is None:
            self._heard_hz.append(a4_hz)
            count = len(self._heard_hz)
            trust = count**2 / (count**2 + self._settings.doubt_notes**2)
            a4_hz = CONCERT_A_HZ + trust * (median(self._heard_hz) - CONCERT_A_HZ)
            self.a4_hz = min(max(a4_hz, self._settings.lowest_hz), self._settings.highest_hz)
