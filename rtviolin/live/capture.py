"""The audio input as the worker sees it."""

import numpy as np
from numpy.typing import NDArray

from rtviolin.live.audio_driver import Device, serve_input
from rtviolin.live.helper import Helper
from rtviolin.live.ring import Ring
from rtviolin.settings import InputSettings


class Capture:
    def __init__(self, settings: InputSettings) -> None:
        self._settings, self._ring = settings, Ring()
        self._helper = Helper(serve_input, self._ring, settings, None)
        self.device: Device = self._helper.answer("The audio system")

    def read(self) -> tuple[int, NDArray[np.float32]]:
        """How many samples were lost, and the new ones."""
        return self._ring.read(round(self._settings.most_backlog_seconds * self.device.rate_hz))

    def close(self) -> None:
        self._helper.stop()
