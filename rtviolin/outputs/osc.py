"""Events as OSC bundles over UDP, and back again."""

import math
import socket
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import astuple, fields
from typing import Any, get_args, get_origin

from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from rtviolin.addresses import resolve
from rtviolin.outputs import Output
from rtviolin.settings import Config
from rtviolin_engine.events import EVENT_TYPES, FIELD_NAMES, Event, Fingering, Match, NoteOff, NoteOn, Place, Technique
from rtviolin_engine.status import Status

AGAIN = "again/"  # under this address, what still holds is repeated for a listener that has joined late
_AGAIN_SECONDS = 0.25
_MOST_IN_A_BUNDLE = 80  # keeps a datagram under the 9 kB that macOS allows
_KINDS: dict[str, type[Event] | type[Status]] = {**EVENT_TYPES, "status": Status}
_LARGEST = 1e9


def osc_message(address: str, values: Iterable[object]) -> OscMessage:
    """Only the types of OSC 1.0, which every receiver knows: a truth value is 0 or 1, and a missing one is −1."""
    builder = OscMessageBuilder(address)
    for value in values:
        builder.add_arg(-1 if value is None else value if isinstance(value, float | str) else int(value))  # type: ignore[call-overload]
    return builder.build()


def arguments_of(event: Event) -> list[object]:
    values = (getattr(event, name) for name in FIELD_NAMES[event.type])
    return [value for each in values for value in (each if isinstance(each, tuple) else [each])]


def decode(name: str, values: list[Any], strings: int) -> Event | Status | None:
    """The inverse of the output, or None. Values that a later release has appended are passed over."""
    if name not in _KINDS:
        return None
    checked: list[Any] = []
    try:
        for field in fields(_KINDS[name]):
            count = strings if get_origin(field.type) is tuple else 1
            if len(values) < count:
                break
            taken, values = [_checked(value, field.type) for value in values[:count]], values[count:]
            checked.append(tuple(taken) if get_origin(field.type) is tuple else taken[0])
        decoded = _KINDS[name](*checked)
    except (TypeError, ValueError):
        return None
    return None if isinstance(decoded, Status) and decoded.a4_hz <= 0 else decoded


def _checked(value: Any, kind: Any) -> Any:
    wanted, *others = get_args(kind) or (kind,)
    if type(None) in others and value == -1:
        return None
    if isinstance(value, str) if wanted is str else math.isfinite(value) and abs(value) < _LARGEST:
        return wanted(value)
    raise ValueError(value)


class OscOutput(Output):
    """`target` is HOST:PORT."""

    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        family, self._address = resolve(target)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._sounding: dict[int, dict[str, Event]] = {}  # each note's newest event of each type
        self._place: list[Event] = []
        self._repeated_seconds = -math.inf

    def send(self, events: Sequence[Event]) -> None:
        self._send_bundles(events, "")
        for event in events:
            match event:
                case NoteOn():
                    self._sounding[event.id] = {event.type: event}
                case Fingering() | Technique() | Match() if event.id in self._sounding:
                    self._sounding[event.id][event.type] = event
                case NoteOff():
                    self._sounding.pop(event.id, None)
                case Place():
                    self._place = [event]

    def show(self, status: Status) -> None:
        self._transmit(osc_message(f"{self.config.osc.prefix}/status", astuple(status)).dgram)
        if abs(status.time - self._repeated_seconds) > _AGAIN_SECONDS:
            self._repeated_seconds = status.time
            self._send_bundles([*self._place, *(e for note in self._sounding.values() for e in note.values())], AGAIN)

    def close(self) -> None:
        self._socket.close()

    def _send_bundles(self, events: Sequence[Event], under: str) -> None:
        for first in range(0, len(events), _MOST_IN_A_BUNDLE):
            bundle = OscBundleBuilder(IMMEDIATELY)
            for event in events[first : first + _MOST_IN_A_BUNDLE]:
                bundle.add_content(osc_message(f"{self.config.osc.prefix}/{under}{event.type}", arguments_of(event)))
            self._transmit(bundle.build().dgram)

    def _transmit(self, datagram: bytes) -> None:
        with suppress(OSError):  # the listener or the network may come back
            self._socket.sendto(datagram, self._address)
