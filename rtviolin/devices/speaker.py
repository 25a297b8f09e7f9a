"""The loudspeaker as the controller sees it. Nothing here waits for it."""

import threading
from contextlib import suppress

from rtviolin.devices.helper import Helper, Keeper
from rtviolin.devices.sounds import Sounds
from rtviolin.devices.speaker_driver import LOST, Sounded, serve_output
from rtviolin_engine.errors import Error

_OPENING_SECONDS, _SILENT_SECONDS = 30.0, 8.0


class Speaker:
    """`sounded` is its latest report. Once `failure` is set, it plays no more."""

    def __init__(self, device: str) -> None:
        self._keeper, self._wanted = Keeper(), Sounds()
        self.sounded: Sounded | None = None
        self.failure: Error | None = None
        threading.Thread(target=self._serve, args=(device,), name="loudspeaker", daemon=True).start()

    def play(self, sounds: Sounds) -> None:
        self._wanted = sounds

    def close(self, waits: bool = True) -> None:
        closing = threading.Thread(target=self._keeper.close, args=(True,), daemon=True)
        closing.start()
        if waits:
            closing.join()

    def _serve(self, device: str) -> None:
        try:
            self._converse(self._keeper.start(serve_output, device))
        except Error as error:
            self.failure = error

    def _converse(self, helper: Helper) -> None:
        sent = Sounds()
        with suppress(EOFError, OSError, TypeError):
            while helper.connection.poll(_SILENT_SECONDS if self.sounded else _OPENING_SECONDS):
                if isinstance(report := helper.connection.recv(), Error):
                    raise report
                self.sounded = report
                if sent != (wanted := self._wanted):
                    helper.connection.send(sent := wanted)
        raise Error(LOST)
