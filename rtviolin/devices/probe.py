"""A sweep and a few notes through the loudspeaker, by which to time the way back into the input."""

import threading
from contextlib import closing
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from rtviolin.devices.audio_driver import portaudio
from rtviolin.devices.ring import Ring
from rtviolin.devices.speaker_driver import open_speaker
from rtviolin_engine.kernels import Array
from rtviolin_engine.synthesis import Tone, synthesise

NOTES = tuple(Tone(0.6 + 0.3 * place, 0.26, pitch) for place, pitch in enumerate((62, 66, 69, 74, 71, 67, 64)))
_SWEEP_SECONDS, _SWEEP_HZ = 0.25, (300.0, 3800.0)  # what a telephone's band still carries
_WAKING_SECONDS = 1.5  # a Bluetooth loudspeaker swallows the start


@dataclass(frozen=True)
class Probed:
    input_samples: int  # how many had come in when the sweep was handed to the driver
    latency_seconds: float  # of the output, as its driver claims


def sweep(rate_hz: int) -> Array:
    seconds, (low_hz, high_hz) = np.arange(round(_SWEEP_SECONDS * rate_hz)) / rate_hz, _SWEEP_HZ
    cycles = low_hz * seconds + (high_hz - low_hz) * seconds**2 / (2 * _SWEEP_SECONDS)
    return 0.2 * np.hanning(len(seconds)) * np.sin(2 * np.pi * cycles)


def probe(rate_hz: int) -> Array:
    sound, first = synthesise(NOTES, rate_hz), sweep(rate_hz)
    sound[: len(first)] += first
    return sound


def play_probe(connection: Connection, ring: Ring, speaker: str) -> None:
    """In a helper process."""
    sound: Array = np.zeros(0)
    played, began, ended = 0, 0, threading.Event()

    def copy(out: Any, count: int, *_: Any) -> None:
        nonlocal played, began
        block = sound[played : played + count]
        out[: len(block)], out[len(block) :] = block[:, None], 0
        began = began if played else ring.written
        played += len(block)
        if played and not len(block):
            ended.set()

    with portaudio() as sounddevice, closing(stream := open_speaker(sounddevice, speaker, copy)):
        ready = probe(round(stream.samplerate))
        ended.wait(_WAKING_SECONDS)
        sound = ready
        if ended.wait(10):
            connection.send(Probed(began, stream.latency))
