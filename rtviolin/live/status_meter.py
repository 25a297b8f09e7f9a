"""Keeps the figures of the status strip."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import median

import numpy as np
from numpy.typing import NDArray

from rtviolin_engine.events import Event, NoteOn
from rtviolin_engine.status import Status

_CLIPPING_LEVEL = 0.99
_CLIPPING_SHOWN_SECONDS = 1.0
# A note's time is where a listener would mark its start, which is this long after its first trace.
_SPEAKING_SECONDS = 0.025
_PASSING_SECONDS = 0.003  # from the ring to the MIDI port


class StatusMeter:
    def __init__(self, rate_hz: int, latency_seconds: float) -> None:
        self._rate_hz = rate_hz
        self._unseen_seconds = latency_seconds + _SPEAKING_SECONDS + _PASSING_SECONDS
        self._delays_seconds: deque[float] = deque(maxlen=15)
        self.samples = 0
        self._peak = 0.0
        self._clipped_seconds = -math.inf
        self._sound_seconds = 0.0
        self.overruns = 0

    @property
    def seconds(self) -> float:
        return self.samples / self._rate_hz

    @property
    def silent_seconds(self) -> float:
        """How long the input has been exactly zero."""
        return self.seconds - self._sound_seconds

    def skip(self, samples: int) -> None:
        self.samples += samples
        self._sound_seconds += samples / self._rate_hz

    def measure(self, block: NDArray[np.float32], events: Sequence[Event]) -> None:
        self.samples += len(block)
        peak = float(np.fmax.reduce(np.abs(block), initial=0.0))
        self._peak = max(self._peak, peak)
        if peak > 0:
            self._sound_seconds = self.seconds
        if peak >= _CLIPPING_LEVEL:
            self._clipped_seconds = self.seconds
        self._delays_seconds.extend(self.seconds - event.time for event in events if isinstance(event, NoteOn))

    def status(self, a4_hz: float, warning: str = "") -> Status:
        level_db = 20 * math.log10(min(max(self._peak, 1e-6), 1e6))
        self._peak = 0.0
        clipping = self.seconds - self._clipped_seconds < _CLIPPING_SHOWN_SECONDS
        delay_ms = 1e3 * (self._unseen_seconds + median(self._delays_seconds)) if self._delays_seconds else 0.0
        return Status(self.seconds, level_db, clipping, delay_ms, self.overruns, warning=warning, a4_hz=a4_hz)
