"""OSC control: three commands, none of which takes a name."""

import time
from typing import Any

from rtviolin.live.commands import Command, Commands
from rtviolin.live.osc_input import OscListener
from rtviolin.notices import notify

_MOST_A_SECOND = 20
_MOST_BYTES = 512
_REST_SECONDS = 0.001


def command_for(name: str, values: list[Any]) -> Command | None:
    if name == "bar" and len(values) == 1 and type(values[0]) in (int, float) and abs(values[0]) < 1e6:
        return "bar", round(values[0])
    # A button on a controller sends 1 as it goes down, and 0 as it comes up.
    if name in ("reset", "panic") and len(values) <= 1 and all(isinstance(value, int | float) for value in values):
        return ("nothing",) if values == [0] else ("bar", None) if name == "reset" else ("panic",)
    return None


class ControlListener(OscListener):
    def __init__(self, where: str, prefix: str, commands: Commands) -> None:
        self._prefix, self._commands = f"{prefix}/control/", commands
        self._second = self._taken = 0
        super().__init__(where, self._obey, _MOST_BYTES, _REST_SECONDS)

    def tell_of_ignored(self) -> None:
        if self.ignored:
            notify(f"{self.ignored} OSC control messages were ignored: malformed, unknown or too many.")

    def _obey(self, address: str, values: list[Any]) -> bool:
        command = command_for(address.removeprefix(self._prefix), values) if address.startswith(self._prefix) else None
        if (second := int(time.monotonic())) != self._second:
            self._second, self._taken = second, 0
        self._taken += command is not None
        if command is None or self._taken > _MOST_A_SECOND:
            return False
        if command != ("nothing",):
            self._commands.put(command)
        return True
