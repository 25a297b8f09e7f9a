"""Gives each output a thread of its own, so that none can hold up another, or the audio loop."""

import queue
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from rtviolin.messages.audio import InputIsBack, Silence
from rtviolin.messages.news import Heard, MidiSent
from rtviolin.messages.requests import PlayTestNote, SendMidiSetup
from rtviolin.notices import notify
from rtviolin.outputs import Output
from rtviolin.outputs.midi_port import MidiPortOutput
from rtviolin.settings import Config
from rtviolin_engine.status import Status

ForOutputs = Heard | Status | Silence | InputIsBack | PlayTestNote | SendMidiSetup | Config
_MOST_WAITING = 2000  # five to fifteen seconds
_CLOSING_SECONDS = 1.2


class DeliveryThread:
    """Delivers messages in order. If that raises or falls far behind, it stops, and keeps the cause for `complaint`."""

    def __init__(
        self, name: str, deliver: Callable[[Any], None], end: Callable[[], None], most_waiting: int = _MOST_WAITING
    ) -> None:
        self.failure = ""
        self._name = name
        self._deliver = deliver
        self._end = end
        self._most_waiting = most_waiting
        self._has_complained = False
        self._waiting = queue.SimpleQueue[object]()
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()

    def post(self, message: object) -> None:
        if self._waiting.qsize() > self._most_waiting:
            self._fail("it does not keep up")
        if not self.failure:
            self._waiting.put(message)

    def complaint(self) -> str:
        """Once, after a failure. `post` cannot say it, as the audio loop must not wait for a terminal."""
        if not self.failure or self._has_complained:
            return ""
        self._has_complained = True
        return f'The output "{self._name}" has stopped: {self.failure}. Everything else carries on.'

    def close(self) -> None:
        self._waiting.put(None)

    def wait_until_closed(self, seconds: float) -> None:
        self._thread.join(seconds)
        if self._thread.is_alive():
            self._fail("it does not answer")

    def _serve(self) -> None:
        while (message := self._waiting.get()) is not None:
            if not self.failure:
                self._attempt(partial(self._deliver, message))
        self._attempt(self._end)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Exception as error:
            self._fail(getattr(error, "strerror", None) or str(error).rstrip(".") or type(error).__name__)

    def _fail(self, cause: str) -> None:
        self.failure = self.failure or cause


def _deliver(output: Output, message: ForOutputs) -> None:
    """A plug-in need not subclass Output, and may then have `send` alone."""
    match message:
        case Heard(events):
            output.send(list(events))
        case Status() if hasattr(output, "show"):
            output.show(message)
        case Silence() if hasattr(output, "silence"):
            output.silence()
        case InputIsBack() if isinstance(output, MidiPortOutput):
            output.reconnect()
        case Config() if isinstance(output, MidiPortOutput):
            output.change(message)
        case PlayTestNote() if isinstance(output, MidiPortOutput):
            output.play_test_note()
        case SendMidiSetup() if isinstance(output, MidiPortOutput):
            output.send_setup()


class Outputs:
    """Any thread may `post`. The table is replaced and never changed, so posting needs no lock."""

    def __init__(self) -> None:
        self._table: dict[str, tuple[Output, DeliveryThread]] = {}

    @property
    def midi_port(self) -> str:
        output, _ = self._table.get("midi", (None, None))
        return output.port_name if isinstance(output, MidiPortOutput) else ""

    @property
    def midi_sent(self) -> MidiSent:
        output, _ = self._table.get("midi", (None, None))
        return output.meter.sent if isinstance(output, MidiPortOutput) else MidiSent()

    def add(self, name: str, output: Output) -> None:
        self.remove(name)
        end = output.close if hasattr(output, "close") else lambda: None
        self._table = self._table | {name: (output, DeliveryThread(name, partial(_deliver, output), end))}

    def remove(self, name: str) -> None:
        """It waits for the output to close."""
        if name in self._table:
            _, thread = self._table[name]
            self._table = {other: entry for other, entry in self._table.items() if other != name}
            _close([thread])

    def post(self, message: ForOutputs) -> None:
        for _, thread in self._table.values():
            thread.post(message)

    def tell_of_failures(self) -> None:
        _tell_of_failures([thread for _, thread in self._table.values()])

    def close(self) -> None:
        _close([thread for _, thread in self._table.values()])


def _close(threads: list[DeliveryThread]) -> None:
    deadline = time.monotonic() + _CLOSING_SECONDS
    for thread in threads:
        thread.close()
    for thread in threads:
        thread.wait_until_closed(max(0.0, deadline - time.monotonic()))
    _tell_of_failures(threads)


def _tell_of_failures(threads: list[DeliveryThread]) -> None:
    for thread in threads:
        if complaint := thread.complaint():
            notify(complaint)
