"""A synthetic violin with a body. Its lower strings are duller, and a string stopped short is rougher."""

import numpy as np
from scipy.signal import resample_poly

from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from training import rooms

OPEN_PITCHES = dict(zip("GDAE", rooms.OPEN_STRINGS, strict=True))
LOSSES_DB_PER_KHZ = {"G": 4.2, "D": 2.8, "A": 1.4, "E": 0.0}
BODY = rooms.body(np.random.default_rng(3), 0.7)


def _note(random, string, pitch, seconds):
    count, hz = int((seconds - 0.04) * RATE_HZ), to_hz(pitch)
    roughness = np.exp(0.7 * (pitch - OPEN_PITCHES[string]) / 12)
    jitter = np.interp(np.arange(count) / 500, np.arange(count // 500 + 2), random.normal(size=count // 500 + 2))
    phase = 2 * np.pi * np.cumsum(hz * (1 + 5e-4 * roughness * jitter)) / RATE_HZ
    levels = [rooms.gain(-LOSSES_DB_PER_KHZ[string] * k * hz / 1e3) / k for k in range(1, int(9000 / hz) + 1)]
    tone = sum(level * np.sin(k * phase) for k, level in enumerate(levels, 1))
    tone = tone / tone.std() + 0.004 * roughness * random.normal(size=count)
    ages = np.arange(count) / RATE_HZ
    return np.pad(tone * np.minimum(1, np.minimum(ages / 0.035, ages[::-1] / 0.02)), (0, int(0.04 * RATE_HZ)))


def on_string(string, pitches, seconds=0.8, rate_hz=RATE_HZ):
    random = np.random.default_rng([OPEN_PITCHES[string], *pitches])
    sound = np.pad(np.concatenate([_note(random, string, pitch, seconds) for pitch in pitches]), (6400, 12800))
    sound = rooms.through(sound, BODY)
    return resample_poly(0.05 * sound / sound.std(), rate_hz, RATE_HZ).astype(np.float32)
