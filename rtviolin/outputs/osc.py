"""Events as OSC bundles over UDP."""

import socket
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import astuple

from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from rtviolin.addresses import resolve
from rtviolin.outputs import Output
from rtviolin.settings import Config
from rtviolin_engine.events import FIELD_NAMES, Event
from rtviolin_engine.status import Status

_MOST_IN_A_BUNDLE = 96  # keeps a datagram under the 9 kB that macOS allows


def osc_message(address: str, values: Iterable[object]) -> OscMessage:
    """Only the types of OSC 1.0, which every receiver knows: a truth value is 0 or 1, and a missing one is −1."""
    builder = OscMessageBuilder(address)
    for value in values:
        builder.add_arg(-1 if value is None else value if isinstance(value, float | str) else int(value))  # type: ignore[call-overload]
    return builder.build()


class OscOutput(Output):
    """`target` is HOST:PORT."""

    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        family, self._address = resolve(target)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)

    def send(self, events: Sequence[Event]) -> None:
        for first in range(0, len(events), _MOST_IN_A_BUNDLE):
            bundle = OscBundleBuilder(IMMEDIATELY)
            for event in events[first : first + _MOST_IN_A_BUNDLE]:
                fields = (getattr(event, name) for name in FIELD_NAMES[event.type])
                values = (value for each in fields for value in (each if isinstance(each, tuple) else [each]))
                bundle.add_content(osc_message(f"{self.config.osc.prefix}/{event.type}", values))
            self._transmit(bundle.build().dgram)

    def show(self, status: Status) -> None:
        self._transmit(osc_message(f"{self.config.osc.prefix}/status", astuple(status)).dgram)

    def close(self) -> None:
        self._socket.close()

    def _transmit(self, datagram: bytes) -> None:
        with suppress(OSError):  # the listener or the network may come back
            self._socket.sendto(datagram, self._address)
