"""Receives OSC. It only ever yields addresses, numbers and words."""

import logging
import socket
import threading
import time
from collections.abc import Callable
from typing import Any

from pythonosc.osc_packet import OscPacket

from rtviolin.addresses import resolve
from rtviolin_engine.errors import Error

_WAKE_SECONDS = 0.2


class OscListener:
    """Calls `take(address, values)` from a thread. What cannot be parsed, or what `take` refuses, is counted."""

    def __init__(
        self, where: str, take: Callable[[str, list[Any]], bool], most_bytes: int, rest_seconds: float
    ) -> None:
        family, address = resolve(where)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        try:
            self._socket.bind(address)
        except OSError as error:
            self._socket.close()
            raise Error(f'Cannot listen on "{where}": {error.strerror}. Choose another port.') from None
        self._socket.settimeout(_WAKE_SECONDS)
        self._take, self._most_bytes, self._rest_seconds, self.ignored = take, most_bytes, rest_seconds, 0
        if not logging.root.handlers:  # or python-osc would print a line for each odd message
            logging.root.addHandler(logging.NullHandler())
        threading.Thread(target=self._listen, daemon=True).start()

    def close(self) -> None:
        self._socket.close()

    def _listen(self) -> None:
        while self._socket.fileno() >= 0:
            try:
                datagram = self._socket.recv(65536)
            except OSError:
                continue
            messages = parse(datagram) if len(datagram) <= self._most_bytes else []
            refused = sum(not self._take(*message) for message in messages) if messages else 1
            self.ignored += refused
            if refused:
                time.sleep(self._rest_seconds)  # a flood must not take the audio loop's time


def parse(datagram: bytes) -> list[tuple[str, list[Any]]]:
    try:
        return (
            [(timed.message.address, timed.message.params) for timed in OscPacket(datagram).messages]
            if _is_sound(datagram)
            else []
        )
    except Exception:  # the library raises many kinds
        return []


def _is_sound(datagram: bytes) -> bool:
    """Every element of a bundle has a size that leads forwards, or the library would go round for ever."""
    at = 16 if datagram.startswith(b"#bundle\0") else len(datagram)
    while at < len(datagram):
        size = int.from_bytes(datagram[at : at + 4], signed=True)
        if size <= 0 or not _is_sound(datagram[at + 4 : at + 4 + size]):
            return False
        at += 4 + size
    return True
