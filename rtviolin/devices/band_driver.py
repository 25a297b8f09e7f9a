"""PortAudio's side of the accompaniment. All of this runs in a helper process.

A note is known only just before its time, so the callback runs the synthesiser itself. What it plays goes into a
ring as well, by which the audio loop takes it out of the input.
"""

import gc
import sys
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from rtviolin.devices.audio_driver import portaudio
from rtviolin.devices.helper import leave_soon
from rtviolin.devices.ring import Ring
from rtviolin.devices.speaker_driver import LOST, open_speaker
from rtviolin_engine.errors import Error
from rtviolin_engine.sounding.room import probe
from rtviolin_engine.sounding.synthesiser import Synthesiser, compile_kernels

HEARTBEAT_SECONDS = 0.25
_LOST_SECONDS = 2.5


@dataclass(frozen=True)
class Probe:
    start_sample: int


@dataclass(frozen=True)
class Volume:
    gain: float


class _Player:
    def __init__(self, ring: Ring) -> None:
        self._ring, self.called_at = ring, time.perf_counter()
        self.synthesiser: Synthesiser | None = None
        self.gain = self._last_gain = 1.0
        self.probe = 0, np.zeros(0, np.float32)

    def play(self, out: Any, count: int, times: Any, flags: Any) -> None:
        self.called_at = time.perf_counter()
        if not (synthesiser := self.synthesiser):
            out[:] = 0
            return
        (start, glides), first, gain = self.probe, synthesiser.rendered, self.gain
        sound = synthesiser.render(count)
        sound *= gain if gain == self._last_gain else np.linspace(self._last_gain, gain, count)
        self._last_gain = gain
        if start - count < first < start + len(glides):
            part = glides[max(first - start, 0) : first + count - start]
            sound[max(start - first, 0) :][: len(part)] += part
        self._ring.write(sound.clip(-1, 1, out=sound))
        out[:] = sound[:, None]


def serve_band(connection: Connection, ring: Ring, wanted: str) -> None:
    """Answer with the rate and the latency, and then play all that comes, while pipe and device last."""
    compile_kernels()
    gc.freeze()
    sys.setswitchinterval(0.0001)
    player = _Player(ring)
    with portaudio() as sounddevice, closing(stream := open_speaker(sounddevice, wanted, player.play)):
        rate_hz = round(stream.samplerate)
        player.synthesiser = synthesiser = Synthesiser(rate_hz)
        connection.send((rate_hz, stream.latency))
        with suppress(EOFError, OSError):
            while time.perf_counter() - player.called_at < _LOST_SECONDS:
                connection.send(True)
                next_heartbeat = time.monotonic() + HEARTBEAT_SECONDS
                while (left := next_heartbeat - time.monotonic()) > 0 and connection.poll(left):
                    match connection.recv():
                        case Probe(start_sample):
                            player.probe = start_sample, probe(rate_hz)
                        case Volume(gain):
                            player.gain = gain
                        case strokes:
                            synthesiser.strokes.extend(strokes)
            connection.send(Error(LOST))
        leave_soon()
