"""A plain synthetic violin, for the demo and for warming the kernels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import to_hz

_VIBRATO_HZ = 5.8
_SLIDE_SECONDS = 0.06
_TOP_HZ = 9000.0


class Tone(NamedTuple):
    start_seconds: float
    seconds: float
    pitch: float
    vibrato_cents: float = 0.0
    slurred: bool = False
    slide_semitones: float = 0.0  # how far away the finger starts


def synthesise(tones: Sequence[Tone], rate_hz: int) -> Array:
    """A sawtooth's partials, lifted where a violin's body resonates, with a little bow noise."""
    sound = np.zeros(round((max(tone.start_seconds + tone.seconds for tone in tones) + 0.4) * rate_hz))
    random = np.random.default_rng(0)
    for tone in tones:
        seconds = np.arange(round((tone.seconds + 0.08) * rate_hz)) / rate_hz
        vibrato = tone.vibrato_cents / 100 * np.sin(2 * np.pi * _VIBRATO_HZ * seconds) * np.minimum(seconds / 0.15, 1)
        slide = tone.slide_semitones * np.maximum(1 - seconds / _SLIDE_SECONDS, 0)
        phase = 2 * np.pi * np.cumsum(to_hz(tone.pitch) * 2 ** ((vibrato + slide) / 12)) / rate_hz
        wave = 0.02 * random.normal(size=len(seconds))
        for order in range(1, int(min(_TOP_HZ, 0.45 * rate_hz) / to_hz(tone.pitch)) + 1):
            hz = order * to_hz(tone.pitch)
            body = 1 + np.exp(-(((hz - 500) / 150) ** 2)) + 1.5 * np.exp(-(((hz - 2600) / 700) ** 2))
            wave += body / order**1.2 * np.sin(order * phase)
        attack = np.minimum(seconds / (0.008 if tone.slurred else 0.035), 1)
        release = np.exp(-np.maximum(seconds - tone.seconds, 0) / 0.012)
        first = round(tone.start_seconds * rate_hz)
        sound[first : first + len(wave)] += 0.1 * wave / wave.std() * attack * release
    return sound.astype(np.float32)
