"""Keeps Python's full garbage collections, which stop every thread for tens of milliseconds, out of the music."""

import gc
import time

from rtviolin.live.controller import Feature, handles
from rtviolin.messages.news import Heard

_QUIET_SECONDS = 10.0  # longer than most rests
_NEVER = 2**30


class GarbageCollection(Feature):
    def __init__(self) -> None:
        self._thresholds = gc.get_threshold()
        self._last_heard = time.monotonic()

    async def start(self) -> None:
        gc.set_threshold(*self._thresholds[:2], _NEVER)

    @handles
    def put_off(self, _: Heard) -> None:
        self._last_heard = time.monotonic()

    def tick(self) -> None:
        is_due = gc.get_count()[2] > self._thresholds[2]
        if is_due and time.monotonic() > self._last_heard + _QUIET_SECONDS:
            gc.collect()

    def close(self) -> None:
        gc.set_threshold(*self._thresholds)
