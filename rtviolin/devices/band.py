"""The loudspeaker that plays the accompaniment, as the session sees it."""

import queue
import threading
from contextlib import suppress

from rtviolin.devices.band_driver import Probe, Volume, serve_band
from rtviolin.devices.helper import Keeper
from rtviolin.devices.ring import Ring
from rtviolin.devices.speaker_driver import LOST
from rtviolin_engine.errors import Error
from rtviolin_engine.sounding.synthesiser import Stroke

_OPENING_SECONDS, _SILENT_SECONDS = 40.0, 8.0


class Band:
    """`open` and `close` wait, and `post` never does. Once `failure` is set, it plays no more."""

    def __init__(self) -> None:
        self.ring, self._keeper = Ring(), Keeper()
        self.failure: Error | None = None
        self._waiting = queue.SimpleQueue[object]()

    def open(self, device: str) -> None:
        self._helper = self._keeper.start(serve_band, self.ring, device)
        answer: tuple[int, float] = self._helper.answer("The loudspeaker", _OPENING_SECONDS)
        self.rate_hz, self.latency_seconds = answer
        for job in (self._send, self._watch):
            threading.Thread(target=job, name="accompaniment", daemon=True).start()

    def post(self, message: list[Stroke] | Probe | Volume) -> None:
        if not self.failure:
            self._waiting.put(message)

    def close(self) -> None:
        self._waiting.put(None)
        self._keeper.close(patient=not self.failure)

    def _send(self) -> None:
        with suppress(OSError, TypeError):
            while (message := self._waiting.get()) is not None:
                self._helper.connection.send(message)

    def _watch(self) -> None:
        with suppress(Error):
            while True:
                self._helper.answer("The loudspeaker", _SILENT_SECONDS, stop_on_failure=False)
        self.failure = Error(LOST)
