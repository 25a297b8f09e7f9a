"""Runs the engine on the input and hands its events to the outputs."""

import time

import numpy as np
from numpy.typing import NDArray

from rtviolin.api import Engine
from rtviolin.live.capture import Capture
from rtviolin.live.dispatch import Dispatcher
from rtviolin.live.gauges import Gauges
from rtviolin.notices import notify
from rtviolin.settings import InputSettings

# Polling spares the callback any call into the system, and costs half of this in delay.
_POLL_SECONDS = 0.0008
_STATUS_SECONDS = 0.1
_LOST = "The input is lost. Waiting for it to come back."
_SILENT = "The input is silent. Check that this program may use the microphone, and that the channel is the violin's."


class Worker:
    def __init__(self, capture: Capture, engine: Engine, outputs: Dispatcher, settings: InputSettings) -> None:
        self._capture, self.engine, self._outputs, self._settings = capture, engine, outputs, settings
        self._gauges = Gauges(capture.device.rate_hz, capture.device.latency_seconds)
        self._next_status, self._was_lost, self._told_of_silence = 0.0, False, False

    def step(self, ignored_messages: int) -> NDArray[np.float32]:
        """Returns the samples that it took."""
        time.sleep(_POLL_SECONDS)
        lost, block = self._capture.read()
        if self._capture.is_lost != self._was_lost:
            self._tell_of_the_input()
        elif lost:
            self._gauges.overruns += 1
            dropped = f"{lost / self._capture.device.rate_hz:.2f} s of sound was dropped"
            notify(f"Overrun {self._gauges.overruns}: {dropped}. Close other programs if it recurs.")
        if lost:
            self._skip(lost)
        if len(block):
            if events := self.engine.process(block):
                self._outputs.call("send", events)
            self._outputs.call("record", block)
            self._gauges.measure(block, events)
        if time.monotonic() >= self._next_status:
            self._next_status = time.monotonic() + _STATUS_SECONDS
            self._show_status(ignored_messages)
        return block

    def catch_up(self) -> None:
        """Drop the backlog, after a pause that the user asked for."""
        lost, block = self._capture.read()
        self._skip(lost + len(block))

    def finish(self) -> None:
        self._outputs.call("send", self.engine.flush())

    def _skip(self, samples: int) -> None:
        self._outputs.call("send", self.engine.skip(samples))
        self._outputs.call("record_gap", samples)
        self._gauges.skip(samples)

    def _tell_of_the_input(self) -> None:
        self._was_lost, name = self._capture.is_lost, self._capture.device.name
        if self._was_lost:
            self.finish()
            self._outputs.call("silence")
            notify(f'The input "{name}" is lost. Connect it or start its server again, and it will be picked up.')
        else:
            self._outputs.call("reconnect")
            notify(f'The input "{name}" is back.')

    def _show_status(self, ignored_messages: int) -> None:
        silent = self._gauges.silent_seconds > self._settings.silent_after_seconds
        if silent and not self._told_of_silence:
            self._told_of_silence = True
            notify(_SILENT)
        midi = self._outputs.lanes.get("midi")
        port, warning = getattr(midi and midi.output, "port_name", ""), _LOST if self._was_lost else _SILENT * silent
        self._outputs.call("show", self._gauges.status(port, warning, self.engine.a4_hz, ignored_messages))
