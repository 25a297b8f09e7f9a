"""Runs the engine on the input and hands its events to the outputs."""

import time

from rtviolin.api import Engine
from rtviolin.live.capture import Capture
from rtviolin.live.dispatch import Dispatcher
from rtviolin.live.gauges import Gauges
from rtviolin.notices import notify

# Polling spares the callback any call into the system, and costs half of this in delay.
_POLL_SECONDS = 0.0008
_STATUS_SECONDS = 0.1


class Worker:
    def __init__(self, capture: Capture, engine: Engine, outputs: Dispatcher) -> None:
        self._capture, self._engine, self._outputs = capture, engine, outputs
        self.gauges = Gauges(capture.device.rate_hz, capture.device.latency_seconds)
        self._next_status = 0.0

    def step(self) -> None:
        lost, block = self._capture.read()
        if lost:
            self._outputs.call("send", self._engine.skip(lost))
            self.gauges.skip(lost)
            self.gauges.overruns += 1
            seconds = lost / self._capture.device.rate_hz
            notify(
                f"Overrun {self.gauges.overruns}: {seconds:.2f} s of sound was dropped. Close other programs if it recurs."
            )
        if len(block):
            if events := self._engine.process(block):
                self._outputs.call("send", events)
            self.gauges.measure(block, events)
        if time.monotonic() >= self._next_status:
            self._next_status = time.monotonic() + _STATUS_SECONDS
            midi = self._outputs.lanes.get("midi")
            self._outputs.call(
                "show", self.gauges.status(getattr(midi and midi.output, "port_name", ""), "", self._engine.a4_hz)
            )
        time.sleep(_POLL_SECONDS)

    def finish(self) -> None:
        self._outputs.call("send", self._engine.flush())
