"""RtMidi's side of the MIDI output. All of this runs in a helper process."""

import sys
import time
from collections import deque
from contextlib import closing, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection

from rtviolin.devices.helper import leave_soon
from rtviolin.devices.midi_client import MidiClient, without_index
from rtviolin.devices.midi_clock import MidiClock, TimedBeat
from rtviolin.devices.names import renumbered
from rtviolin.notices import listing
from rtviolin_engine.errors import Error

VIRTUAL = "virtual"
NEEDS_LOOPMIDI = "Windows has no virtual MIDI ports. Install loopMIDI, add a port in it, and choose that."
HEARTBEAT_SECONDS = 0.4
_NOTE_OFF, _NOTE_ON = 0x80, 0x90
_DRAIN_SECONDS = 0.15  # JACK takes messages one period at a time
_RELEASE_SECONDS = 0.25  # full loudness any sooner would make the last note's release swell


@dataclass(frozen=True)
class Parting:
    """Messages that are kept until the pipe closes, so that they go out even if the program is killed."""

    messages: list[list[int]]


@dataclass(frozen=True)
class Later:
    """Messages in order, each with its time by time.perf_counter. Timed here, they do not wait for a busy program."""

    messages: list[tuple[float, list[int]]]


@dataclass(frozen=True)
class StopClock:
    pass


def offered(ports: list[str]) -> list[str]:
    """All that --midi takes."""
    return ports if sys.platform == "win32" else [VIRTUAL, *ports]


def port_named(wanted: str, ports: list[str], api: str) -> str:
    found = [port for port in ports if port == wanted] or [port for port in ports if wanted.lower() in port.lower()]
    if not found and api == "winmm":  # as other programs show it, and as it used to be remembered
        found = [port for port in ports if port.lower() == without_index(wanted).lower()]
    if not found and api == "alsa":
        found = renumbered(wanted, ports)
    if len(found) != 1:
        cause = "Several MIDI outputs match" if found else "No MIDI output matches"
        raise Error(f'{cause} "{wanted}". Choose one of {listing(offered(ports))}.')
    return found[0]


def _open(client: MidiClient, wanted: str, virtual_name: str) -> str:
    ports = client.ports()
    if wanted.lower() == VIRTUAL:
        if VIRTUAL not in offered([]):
            raise Error(f"{NEEDS_LOOPMIDI} Ports now: {listing(ports)}.")
        client.open(None, virtual_name)
        return virtual_name
    name = port_named(wanted, ports, client.api)
    try:
        client.open(ports.index(name), virtual_name)
    except Exception:  # each binding has kinds of its own
        raise Error(f'The MIDI output "{name}" did not open. Close other programs that send to it.') from None
    return name


def list_ports(connection: Connection, api: str | None) -> None:
    with closing(MidiClient(api, "rtviolin-list")) as client:
        ports = client.ports()
    connection.send(ports)


def serve_port(connection: Connection, wanted: str, api: str | None, virtual_name: str) -> None:
    """Open the port, answer with its name and system, and send each list of messages while pipe and port last."""
    sounding: set[tuple[int, int]] = set()
    parting, clock, later = Parting([]), MidiClock(), deque[tuple[float, list[int]]]()
    with closing(MidiClient(api, virtual_name)) as client:
        name = _open(client, wanted, virtual_name)
        connection.send((name, client.api))
        with suppress(EOFError, OSError):
            while wanted.lower() == VIRTUAL or name in client.ports():
                connection.send(True)
                next_heartbeat = time.perf_counter() + HEARTBEAT_SECONDS
                while (now := time.perf_counter()) < next_heartbeat:
                    _send(client, clock.due(now), sounding)
                    while later and later[0][0] <= now:
                        _send(client, [later.popleft()[1]], sounding)
                    soonest = min(next_heartbeat, clock.next_seconds, later[0][0] if later else next_heartbeat)
                    if not connection.poll(max(soonest - time.perf_counter(), 0)):
                        continue
                    match received := connection.recv():
                        case Parting():
                            parting = received
                        case Later():
                            later += received.messages
                        case TimedBeat():
                            _send(client, clock.take(received, time.perf_counter()), sounding)
                        case StopClock():
                            _send(client, clock.stop(), sounding)
                        case _:
                            _send(client, received, sounding)
        leave_soon()
        _send(client, clock.stop(), sounding)
        # If the program was killed, nobody else can end its notes.
        _send(client, [[_NOTE_OFF | channel, key, 64] for channel, key in sounding], sounding)
        time.sleep(_RELEASE_SECONDS)
        _send(client, parting.messages, sounding)
        time.sleep(_DRAIN_SECONDS)


def _send(client: MidiClient, messages: list[list[int]], sounding: set[tuple[int, int]]) -> None:
    for message in messages:
        client.send(message)
        if (kind := message[0] & 0xF0) in (_NOTE_ON, _NOTE_OFF):
            (sounding.add if kind == _NOTE_ON else sounding.discard)((message[0] & 0x0F, message[1]))
