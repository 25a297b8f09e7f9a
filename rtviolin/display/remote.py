"""The window alone, fed by another engine's OSC."""

import math
import queue
import time
from contextlib import closing, suppress
from dataclasses import fields
from typing import Any, get_args

from rtviolin.display.link import DisplayOutput, has_screen
from rtviolin.live.commands import Commands
from rtviolin.live.osc_input import OscListener
from rtviolin.notices import notify
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.events import EVENT_TYPES, Event
from rtviolin_engine.score import Score
from rtviolin_engine.status import Status

_KINDS: dict[str, type[Event] | type[Status]] = {**EVENT_TYPES, "status": Status}
_LARGEST = 1e9


def decode(name: str, values: list[Any]) -> Event | Status | None:
    """The inverse of the OSC output, or None. Values that a later release has appended are passed over."""
    if name not in _KINDS:
        return None
    checked: list[Any] = []
    for field, value in zip(fields(_KINDS[name]), values, strict=False):
        wanted, *optional = get_args(field.type) or (field.type,)
        is_number = isinstance(value, int | float) and math.isfinite(value) and abs(value) < _LARGEST
        if optional and value == -1:
            checked.append(None)
        elif isinstance(value, str) if wanted is str else is_number and not (field.name == "a4_hz" and value <= 0):
            checked.append(wanted(value))
        else:
            return None
    try:
        return _KINDS[name](*checked)
    except TypeError:
        return None


def show_remote_engine(listen: str, config: Config, score: Score | None) -> None:
    if not has_screen():
        raise Error("There is no screen to open the window on. Run this on a desktop, or set DISPLAY.")
    commands, heard = Commands(), queue.Queue[Event | Status](4096)

    def take(address: str, values: list[Any]) -> bool:
        if decoded := decode(address.removeprefix(f"{config.osc.prefix}/"), values):
            with suppress(queue.Full):
                heard.put_nowait(decoded)
        return decoded is not None

    with (
        closing(OscListener(listen, take, 65536, 0.0)),
        closing(DisplayOutput(config, commands, has_engine=False)) as window,
    ):
        window.wait_until_open()
        if window.is_open:
            window.set_score(score, config)
            notify(f"Listening for an engine on {listen}. Ctrl-C stops.")
        try:
            while commands.empty():
                time.sleep(0.005)
                while not heard.empty():
                    window.show(item) if isinstance(item := heard.get(), Status) else window.send([item])
        except KeyboardInterrupt:
            return
        if commands.get() == ("gone",):
            raise SystemExit(1)
