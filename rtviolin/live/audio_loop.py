"""The thread that runs the engine on the input. It opens no file or device, and waits for nothing but samples."""

import queue
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rtviolin.api import SteeredEngine
from rtviolin.devices import right_of_way
from rtviolin.devices.capture import Capture
from rtviolin.live.band_link import BandLink
from rtviolin.live.status_meter import StatusMeter
from rtviolin.messages.audio import InputIsBack, InputLost, OtherViolin, Overrun, Samples, Silence
from rtviolin.messages.news import Heard, Notice
from rtviolin.settings import InputSettings
from rtviolin_engine.cancelling import OwnSoundRemover
from rtviolin_engine.events import Event
from rtviolin_engine.kernels import Array

Sink = Callable[[Any], None]  # takes a message, and must never wait
THREAD_NAME = "audio loop"
SILENT_INPUT = (
    "The input is silent. Check that this program may use the microphone, and that the channel is the violin's."
)
_LOST_INPUT = "The input is lost. Waiting for it to come back."
# Polling spares the callback any call into the system, and costs half of this in delay.
_POLL_SECONDS = 0.0008
_STATUS_SECONDS = 0.1
_MOST_REPORTS = 50_000  # minutes' worth; a controller that is held up for longer misses sound, and nothing else


@dataclass(frozen=True)
class Command:
    """Something for the loop to do between two blocks."""

    def apply(self, loop: "AudioLoop") -> Any:
        raise NotImplementedError


@dataclass(frozen=True)
class Answer:
    """What a command returned or raised. It stands among the reports just where the command took effect."""

    ticket: int
    result: Any = None
    error: Exception | None = None


@dataclass(frozen=True)
class Crash:
    error: BaseException


class AudioLoop:
    """Commands come in by one queue, and reports go out by another. All else belongs to its own thread."""

    def __init__(self, capture: Capture, engine: SteeredEngine, outputs: Sink, settings: InputSettings) -> None:
        self.commands = queue.SimpleQueue[Sequence[tuple[int, Command]] | None]()  # each with its ticket
        self.reports = queue.SimpleQueue[object]()
        self.capture: Capture | None = capture
        self.engine = engine
        self.meter = StatusMeter(capture.device.rate_hz, capture.device.latency_seconds)
        self.own_sounds = OwnSoundRemover(capture.device.rate_hz)
        self.take: Sink | None = None
        self.band: BandLink | None = None
        self.is_deaf = False
        self.hushed_until_seconds = 0.0
        self.pinned_a4_hz: float | None = None
        self.status_fields: dict[str, Any] = {}  # those that only the controller knows
        self._outputs = outputs
        self._settings = settings
        self._was_lost = self._heard_another_violin = False
        self._has_sent = False
        self._next_status = 0.0
        self._thread = threading.Thread(target=self._run, name=THREAD_NAME, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """It ends the notes that sound."""
        self.commands.put(None)
        if self._thread.is_alive():
            self._thread.join()

    def send(self, events: Sequence[Event]) -> None:
        if events:
            self._has_sent = True
            if self.band:
                self.band.play(events)
            self._broadcast(Heard(tuple(events)))

    def say(self, text: str) -> None:
        """In the window and the terminal."""
        self.reports.put(Notice(text))

    def end_notes(self) -> None:
        self.send(self.engine.flush())

    def silence(self) -> None:
        self.end_notes()
        self._outputs(Silence())

    def _run(self) -> None:
        try:
            if self.capture:
                self.capture.read()  # what came in while the engine was built is not an overrun
            while self._obey_commands():
                self._has_sent = False
                if self.capture:
                    self._listen(self.capture)
                if time.monotonic() >= self._next_status:
                    self._send_status()
                right_of_way.claim(self._has_sent)  # the outputs' threads have it during this sleep
                time.sleep(_POLL_SECONDS)
            self.end_notes()
        except BaseException as error:
            self.reports.put(Crash(error))
        finally:
            right_of_way.claim(False)

    def _obey_commands(self) -> bool:
        """Whether to go on."""
        while not self.commands.empty():
            if (batch := self.commands.get_nowait()) is None:
                return False
            for ticket, command in batch:
                try:
                    answer = Answer(ticket, command.apply(self))
                except Exception as error:
                    answer = Answer(ticket, error=error)
                self.reports.put(answer)
        return True

    def _listen(self, capture: Capture) -> None:
        lost, block = capture.read()
        right_of_way.claim(len(block) > 0)
        if capture.is_lost != self._was_lost:
            self._tell_of_the_input(capture)
        elif lost:
            self.meter.overruns += 1
            self.reports.put(Overrun(self.meter.overruns, lost / capture.device.rate_hz))
        if lost:
            self.meter.skip(lost)
            lost += self.band.skip(lost, len(block)) if self.band else 0
            self.send(self.engine.skip(lost))
        if lost or len(block):
            samples = Samples(self._hear(block).tobytes(), lost, capture.ring.position)
            if self.take:
                self.take(samples)
            if self.reports.qsize() < _MOST_REPORTS:
                self.reports.put(samples)

    def _hear(self, block: Array) -> Array:
        """Returns it without our own accompaniment, drone and ticks."""
        sound = self.own_sounds.process(self.band.clean(block) if self.band else block)
        if self.meter.seconds < self.hushed_until_seconds:
            sound = np.zeros_like(sound)
        events = self.engine.skip(len(sound)) if self.is_deaf else self.engine.process(sound)
        self.send(events)
        for remark in self.engine.take_remarks():
            self.say(remark)
        if self.engine.hears_another_violin != self._heard_another_violin:
            self._heard_another_violin = self.engine.hears_another_violin
            self.reports.put(OtherViolin(self._heard_another_violin))
        self.meter.measure(block, events)
        if self.pinned_a4_hz and abs(self.engine.a4_hz - self.pinned_a4_hz) > 0.01:
            self.engine.hold_a4(self.pinned_a4_hz)
        return sound

    def _tell_of_the_input(self, capture: Capture) -> None:
        self._was_lost = capture.is_lost
        if capture.is_lost:
            self.silence()
            self.reports.put(InputLost(capture.device.name))
        else:
            self.reports.put(InputIsBack(capture.device.name))

    def _send_status(self) -> None:
        self._next_status = time.monotonic() + _STATUS_SECONDS
        is_silent = self.meter.silent_seconds > self._settings.silent_after_seconds
        warning = _LOST_INPUT if self._was_lost else SILENT_INPUT if is_silent else ""
        self._broadcast(replace(self.meter.status(self.engine.a4_hz, warning), **self.status_fields))

    def _broadcast(self, message: object) -> None:
        self._outputs(message)
        if self.take:
            self.take(message)
        self.reports.put(message)
