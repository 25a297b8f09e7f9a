"""The engine's end of the private pipe to the window."""

import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from rtviolin.live.audio_driver import list_inputs
from rtviolin.live.commands import Commands
from rtviolin.live.helper import Helper, ask
from rtviolin.live.midi_driver import VIRTUAL, list_ports
from rtviolin.notices import notify
from rtviolin.outputs import Output
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Event
from rtviolin_engine.score import Score
from rtviolin_engine.status import Status

CANNOT_OPEN = (
    "The window could not open. Check the screen; on Debian or Ubuntu also run: sudo apt-get install libxcb-cursor0"
)


def has_screen() -> bool:
    return sys.platform != "linux" or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    )


def _serve_window(connection: Connection, config: Config, has_engine: bool) -> None:
    from rtviolin.display.process import serve_window  # Qt is loaded in the child alone

    serve_window(connection, config, has_engine)


class DisplayOutput(Output):
    """What the user asks for in the window arrives in `commands`, and "gone" if the window dies."""

    def __init__(self, config: Config, commands: Commands, has_engine: bool = True) -> None:
        super().__init__("", config)
        self._helper, self._commands = Helper(_serve_window, config, has_engine), commands
        self._sending, self._answered = threading.Lock(), threading.Event()
        self.is_open = self._closing = False
        threading.Thread(target=self._listen, daemon=True).start()

    def wait_until_open(self) -> None:
        self._answered.wait(30)

    def send(self, events: Sequence[Event]) -> None:
        self._tell("send", events)

    def show(self, status: Status) -> None:
        self._tell("show_status", status)

    def set_score(self, score: Score | None, config: Config) -> None:
        self._tell("set_score", score, config)

    def set_choices(self, chosen: dict[str, str]) -> None:
        self._tell("set_choices", chosen)

    def say(self, notice: str) -> None:
        self._tell("say", notice)

    def prompt(self, text: str, detail: str) -> None:
        self._tell("prompt", text, detail)

    def close(self) -> None:
        self._closing = True
        self._helper.stop(patient=False)

    def _tell(self, *message: Any) -> None:
        with self._sending, suppress(OSError, TypeError):  # `_listen` reports a window that has died
            self._helper.connection.send(message)

    def _listen(self) -> None:
        with suppress(EOFError, OSError, TypeError):
            while isinstance(command := self._helper.connection.recv(), tuple):
                if command[0] == "open":
                    self.is_open = True
                    self._answered.set()
                elif command[0] == "list":
                    self._list_devices(command[1])
                else:
                    self._closing |= command[0] == "quit"
                    self._commands.put(command)
        if not self._closing:
            notify("The window has died. The engine carries on." if self.is_open else CANNOT_OPEN)
            self._commands.put(("gone",))
        self.is_open = False
        self._answered.set()

    def _list_devices(self, kind: str) -> None:
        try:
            if kind == "input":
                self._tell("set_devices", kind, [device.name for device in ask("The audio system", list_inputs)])
            else:
                self._tell("set_devices", kind, [VIRTUAL, *ask("The MIDI system", list_ports, self.config.midi.api)])
        except Error as error:
            self.say(str(error))
