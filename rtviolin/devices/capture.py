"""The audio input as the audio loop sees it, with the watchdog that brings it back."""

import threading
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rtviolin.devices.audio_driver import Device, serve_input
from rtviolin.devices.awake import forbid_napping
from rtviolin.devices.helper import Keeper
from rtviolin.devices.ring import Ring
from rtviolin.settings import InputSettings
from rtviolin_engine.errors import Error

_RETRY_SECONDS = 0.7
_LONGEST_POLL_SECONDS = 0.05  # a longer wait is our own stall, and says nothing about the device


class Capture:
    def __init__(self, settings: InputSettings) -> None:
        forbid_napping()
        self.ring, self._keeper = Ring(), Keeper()
        self._reconnecting: threading.Thread | None = None
        self.losses = 0
        self.switch_to(settings)

    def switch_to(self, settings: InputSettings) -> None:
        """The old input closes first, as a device may allow one user only. If the new one fails, it is brought back."""
        self.device: Device = self._keeper.start(serve_input, self.ring, settings, None).answer("The audio system")
        self._settings = replace(settings, device=self.device.name)
        self._polled = self._heard = time.monotonic()
        self._starved_seconds = -1.0  # a stream can be slow to start
        self.is_lost = False

    def read(self) -> tuple[int, NDArray[np.float32]]:
        """How many samples were lost, and the new ones."""
        lost, block = self.ring.read(round(self._settings.most_backlog_seconds * self.device.rate_hz))
        now, self.losses = time.monotonic(), self.losses + bool(lost)
        self._starved_seconds, self._polled = (
            self._starved_seconds + min(now - self._polled, _LONGEST_POLL_SECONDS),
            now,
        )
        if lost or len(block):
            if self.is_lost:
                lost = max(1, round((now - self._heard) * self.device.rate_hz) - len(block))
            self._heard, self._starved_seconds, self.is_lost = now, 0.0, False
        elif self._starved_seconds > self._settings.lost_after_seconds:
            self.is_lost, self._starved_seconds = True, -2.0
            if not (self._reconnecting and self._reconnecting.is_alive()):
                self._reconnecting = threading.Thread(target=self._reconnect, daemon=True)
                self._reconnecting.start()
        return lost, block

    def close(self) -> None:
        self._keeper.close(patient=not self.is_lost)

    def _reconnect(self) -> None:
        """In a new process each time, because PortAudio lists the devices only once."""
        while not self._keeper.closed.wait(_RETRY_SECONDS) and self.is_lost:
            with suppress(Error):
                self._keeper.start(serve_input, self.ring, self._settings, self.device.rate_hz).answer(
                    "The audio system", 8
                )
                self._starved_seconds = -2.0
                return
