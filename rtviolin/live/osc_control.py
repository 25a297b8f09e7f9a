"""OSC control: a few commands, none of which takes a name."""

import time
from collections.abc import Callable
from typing import Any

from rtviolin.devices.osc_input import OscListener
from rtviolin.messages.requests import GoToBar, Panic, Request, StepSetList
from rtviolin.notices import notify

_MOST_A_SECOND = 20
_MOST_BYTES = 512
_REST_SECONDS = 0.001


def requests_for(name: str, values: list[Any]) -> list[Request] | None:
    """None for a message that is not understood."""
    if not all(isinstance(value, int | float) and abs(value) < 1e6 for value in values):
        return None
    match name, values:
        case "bar", [_] | [_, _] if not any(isinstance(value, bool) for value in values):
            return [GoToBar(*map(round, values))]
        case "reset" | "panic" | "next" | "previous", [0 | False]:  # a button sends 1 going down, and 0 coming up
            return []
        case "reset", [] | [_]:
            return [GoToBar()]
        case "panic", [] | [_]:
            return [Panic()]
        case "next" | "previous", [] | [_]:
            return [StepSetList(1 if name == "next" else -1)]
    return None


class ControlListener(OscListener):
    def __init__(self, where: str, prefix: str, ask: Callable[[Request], None]) -> None:
        self._prefix, self._ask = f"{prefix}/control/", ask
        self._second = self._taken = 0
        super().__init__(where, self._obey, _MOST_BYTES, _REST_SECONDS)

    def tell_of_ignored(self) -> None:
        if self.ignored:
            notify(f"{self.ignored} OSC control messages were ignored: malformed, unknown or too many.")

    def _obey(self, address: str, values: list[Any]) -> bool:
        asked = requests_for(address.removeprefix(self._prefix), values) if address.startswith(self._prefix) else None
        if (second := int(time.monotonic())) != self._second:
            self._second, self._taken = second, 0
        self._taken += asked is not None
        if asked is None or self._taken > _MOST_A_SECOND:
            return False
        for request in asked:
            self._ask(request)
        return True
