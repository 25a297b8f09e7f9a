"""RtMidi's side of the MIDI output. All of this runs in a helper process."""

import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from rtviolin.devices.helper import leave_soon
from rtviolin.notices import listing
from rtviolin_engine.errors import Error

VIRTUAL = "virtual"
_NO_SYSTEM = (
    "No MIDI system is running. Load ALSA's sequencer (sudo modprobe snd-seq) or start JACK; --osc needs neither."
)
HEARTBEAT_SECONDS = 0.4
_NOTE_OFF, _NOTE_ON = 0x80, 0x90
_DRAIN_SECONDS = 0.15  # JACK takes messages one period at a time


def _client(api: str | None, name: str) -> Any:
    """The first system that answers, so that JACK serves where ALSA has no sequencer."""
    try:
        import rtmidi
    except ImportError:
        raise Error("The MIDI library did not load. On Debian or Ubuntu run: sudo apt-get install libasound2") from None
    systems = {rtmidi.get_api_name(number): number for number in rtmidi.get_compiled_api()}
    if api and api.lower() not in systems:
        raise Error(f'There is no MIDI system "{api}" here. Choose one of {listing(list(systems))}.')
    for number in [systems[api.lower()]] if api else systems.values():
        with suppress(rtmidi.RtMidiError):
            return rtmidi.MidiOut(number, name)
    raise Error(f'The MIDI system "{api}" is not running. Start it, or leave out --midi-api.' if api else _NO_SYSTEM)


def _open(client: Any, wanted: str, virtual_name: str) -> str:
    ports = client.get_ports()
    if wanted.lower() == VIRTUAL:
        if sys.platform == "win32":
            raise Error(
                f"Windows has no virtual MIDI ports. Install loopMIDI and name its port. Ports now: {listing(ports)}."
            )
        client.open_virtual_port(virtual_name)
        return virtual_name
    found = [port for port in ports if port == wanted] or [port for port in ports if wanted.lower() in port.lower()]
    if len(found) != 1:
        cause = "Several MIDI outputs match" if found else "No MIDI output matches"
        raise Error(f'{cause} "{wanted}". Choose one of {listing([VIRTUAL, *ports])}.')
    client.open_port(ports.index(found[0]), virtual_name)
    return found[0]


def list_ports(connection: Connection, api: str | None) -> None:
    client = _client(api, "rtviolin-list")
    ports = client.get_ports()
    client.delete()
    connection.send(ports)


def serve_port(connection: Connection, wanted: str, api: str | None, virtual_name: str) -> None:
    """Open the port, answer with its name and system, and send each list of messages while pipe and port last."""
    client = _client(api, virtual_name)
    sounding: set[tuple[int, int]] = set()
    try:
        name = _open(client, wanted, virtual_name)
        connection.send((name, sys.modules["rtmidi"].get_api_name(client.get_current_api())))
        with suppress(EOFError, OSError):
            while wanted.lower() == VIRTUAL or name in client.get_ports():
                connection.send(True)
                next_heartbeat = time.monotonic() + HEARTBEAT_SECONDS
                while (left := next_heartbeat - time.monotonic()) > 0 and connection.poll(left):
                    _send(client, connection.recv(), sounding)
        leave_soon()
        # If the program was killed, nobody else can end its notes.
        _send(client, [[_NOTE_OFF | channel, key, 64] for channel, key in sounding], sounding)
        time.sleep(_DRAIN_SECONDS)
    finally:
        client.close_port()
        client.delete()  # JACK waits for a client that has not said goodbye


def _send(client: Any, messages: list[list[int]], sounding: set[tuple[int, int]]) -> None:
    for message in messages:
        client.send_message(message)
        if (kind := message[0] & 0xF0) in (_NOTE_ON, _NOTE_OFF):
            (sounding.add if kind == _NOTE_ON else sounding.discard)((message[0] & 0x0F, message[1]))
