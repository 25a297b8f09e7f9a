"""Runs the engine on the input, and hands its events to the outputs, the recorder and the window."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rtviolin.api import SteeredEngine
from rtviolin.devices.capture import Capture
from rtviolin.live.dispatch import Dispatcher
from rtviolin.live.gauges import Gauges
from rtviolin.live.owner import Owner
from rtviolin.live.recorder import Recorder
from rtviolin.notices import notify
from rtviolin.settings import InputSettings
from rtviolin_engine.cancelling import OwnSoundRemover
from rtviolin_engine.events import Event
from rtviolin_engine.pitch import CONCERT_A_HZ
from rtviolin_ui.messages import Heard, InputIsBack, Silence, Sound

# Polling spares the callback any call into the system, and costs half of this in delay.
_POLL_SECONDS = 0.0008
_STATUS_SECONDS = 0.1
_LOST = "The input is lost. Waiting for it to come back."
_SILENT = "The input is silent. Check that this program may use the microphone, and that the channel is the violin's."


class Worker:
    def __init__(
        self, capture: Capture, engine: SteeredEngine, outputs: Dispatcher, owner: Owner, settings: InputSettings
    ) -> None:
        self.capture, self.engine, self.outputs, self._owner, self._settings = capture, engine, outputs, owner, settings
        self.recorder, self.own_sounds = Recorder(), OwnSoundRemover(capture.device.rate_hz)
        self._pinned_a4_hz: float | None = None
        self.is_deaf = False  # while a take plays, which the microphone would hear as playing
        self.gauges = Gauges(capture.device.rate_hz, capture.device.latency_seconds)
        self._next_status, self._was_lost, self._told_of_silence = 0.0, False, False

    def step(self, ignored_messages: int) -> NDArray[np.float32]:
        """Returns the samples that it took, without our own drone and ticks."""
        time.sleep(_POLL_SECONDS)
        lost, block = self.capture.read()
        if self.capture.is_lost != self._was_lost:
            self._tell_of_the_input()
        elif lost:
            self.gauges.overruns += 1
            dropped = f"{lost / self.capture.device.rate_hz:.2f} s of sound was dropped"
            notify(f"Overrun {self.gauges.overruns}: {dropped}. Close other programs if it recurs.")
        if lost:
            self._skip(lost)
        if len(block):
            raw, block = block, self.own_sounds.process(block)
            self.send(events := self.engine.skip(len(block)) if self.is_deaf else self.engine.process(block))
            self.recorder.post(Sound(block.tobytes()))
            self.gauges.measure(raw, events)
        if time.monotonic() >= self._next_status:
            self.show_status(ignored_messages)
        return block

    def send(self, events: Sequence[Event]) -> None:
        if events:
            self.outputs.post(heard := Heard(tuple(events)))
            self.recorder.post(heard)
            self._owner.hear(events)

    def swap(self, engine: SteeredEngine, keeps_a4: bool) -> None:
        """The new engine takes up the old one's clock and A."""
        self.finish()
        if keeps_a4 and self.engine.a4_hz != CONCERT_A_HZ:
            engine.hold_a4(self.engine.a4_hz)
        engine.skip(self.gauges.samples)
        self.engine, self._pinned_a4_hz = engine, None

    def pin_a4(self, is_pinned: bool) -> None:
        """One tunes to the tuner or the drone, so neither may follow the A string."""
        self._pinned_a4_hz = (self._pinned_a4_hz or self.engine.a4_hz) if is_pinned else None
        if self._pinned_a4_hz and abs(self.engine.a4_hz - self._pinned_a4_hz) > 0.01:
            self.engine.hold_a4(self._pinned_a4_hz)

    def start_clock(self) -> None:
        """For a new input, which may have another rate."""
        self.gauges = Gauges(self.capture.device.rate_hz, self.capture.device.latency_seconds)
        self.own_sounds = OwnSoundRemover(self.capture.device.rate_hz)
        self.capture.read()

    def catch_up(self) -> None:
        """Drop the backlog, after a pause that the user asked for."""
        lost, block = self.capture.read()
        self._skip(lost + len(block))

    def finish(self) -> None:
        self.send(self.engine.flush())

    def silence(self) -> None:
        self.finish()
        self.outputs.post(Silence())

    def show_status(self, ignored_messages: int) -> None:
        self._next_status = time.monotonic() + _STATUS_SECONDS
        silent = self.gauges.silent_seconds > self._settings.silent_after_seconds
        if silent and not self._told_of_silence:
            self._told_of_silence = True
            notify(_SILENT)
        warning = _LOST if self._was_lost else _SILENT * silent
        status = self.gauges.status(self.outputs.midi_port, warning, self.engine.a4_hz, ignored_messages)
        self.outputs.post(status := replace(status, restarts=self._owner.restarts))
        self.recorder.post(status)
        self._owner.tell(status)
        if status.midi_port:
            self._owner.tell(self.outputs.midi_sent)

    def _skip(self, samples: int) -> None:
        self.send(self.engine.skip(samples))
        self.recorder.post(Sound(b"", samples))
        self.gauges.skip(samples)

    def _tell_of_the_input(self) -> None:
        self._was_lost, name = self.capture.is_lost, self.capture.device.name
        if self._was_lost:
            self.silence()
            notify(f'The input "{name}" is lost. Connect it or start its server again, and it will be picked up.')
        else:
            self.outputs.post(InputIsBack())
            notify(f'The input "{name}" is back.')
