"""Gives each output a thread of its own, so that none can hold up another."""

import queue
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from rtviolin.notices import notify
from rtviolin.outputs import Output
from rtviolin.outputs.midi_port import MidiPortOutput
from rtviolin.settings import Config
from rtviolin_engine.status import Status
from rtviolin_ui.messages import Heard, InputIsBack, MidiSent, PlayTestNote, SendMidiSetup, Silence

Message = TypeVar("Message")
ForOutputs = Heard | Status | Silence | InputIsBack | PlayTestNote | SendMidiSetup | Config
_MOST_WAITING = 2000  # five to fifteen seconds
_CLOSING_SECONDS = 1.2


class Lane(Generic[Message]):
    """A thread that delivers messages in order. If that raises or falls far behind, it stops, with one notice."""

    def __init__(
        self, name: str, deliver: Callable[[Message], None], end: Callable[[], None], most_waiting: int = _MOST_WAITING
    ) -> None:
        self._name, self._deliver, self._end, self._most_waiting = name, deliver, end, most_waiting
        self._waiting = queue.SimpleQueue[Message | None]()
        self.has_failed = False
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()

    def post(self, message: Message) -> None:
        if self._waiting.qsize() > self._most_waiting:
            self._fail("it does not keep up")
        if not self.has_failed:
            self._waiting.put(message)

    def close(self) -> None:
        self._waiting.put(None)

    def wait_until_closed(self, seconds: float) -> None:
        self._thread.join(seconds)
        if self._thread.is_alive():
            self._fail("it does not answer")

    def _serve(self) -> None:
        while (message := self._waiting.get()) is not None:
            if not self.has_failed:
                self._attempt(partial(self._deliver, message))
        self._attempt(self._end)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Exception as error:
            self._fail(getattr(error, "strerror", None) or str(error) or type(error).__name__)

    def _fail(self, cause: str) -> None:
        if not self.has_failed:
            self.has_failed = True
            notify(f'The output "{self._name}" has stopped: {cause}. Everything else carries on.')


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


class Dispatcher:
    def __init__(self) -> None:
        self._outputs: dict[str, tuple[Output, Lane[ForOutputs]]] = {}

    @property
    def midi_port(self) -> str:
        output, _ = self._outputs.get("midi", (None, None))
        return output.port_name if isinstance(output, MidiPortOutput) else ""

    @property
    def midi_sent(self) -> MidiSent:
        output, _ = self._outputs.get("midi", (None, None))
        return output.meter.sent if isinstance(output, MidiPortOutput) else MidiSent()

    def add(self, name: str, output: Output) -> None:
        self.remove(name)
        end = output.close if hasattr(output, "close") else lambda: None
        self._outputs[name] = output, Lane(name, partial(_deliver, output), end)

    def remove(self, name: str) -> None:
        if name in self._outputs:
            _, lane = self._outputs.pop(name)
            lane.close()
            lane.wait_until_closed(_CLOSING_SECONDS)

    def post(self, message: ForOutputs) -> None:
        for _, lane in self._outputs.values():
            lane.post(message)

    def close(self) -> None:
        deadline = time.monotonic() + _CLOSING_SECONDS
        for _, lane in self._outputs.values():
            lane.close()
        for _, lane in self._outputs.values():
            lane.wait_until_closed(max(0.0, deadline - time.monotonic()))
