"""A synthetic violin with a body, whose lower strings are duller."""

import numpy as np
from scipy.signal import lfilter, resample_poly

from rtviolin_engine.framing import RATE_HZ
from tests.helpers import melody
from training import rooms

POLES = {"G": 0.93, "D": 0.8, "A": 0.45, "E": -0.5}
BODY = rooms.body(np.random.default_rng(3), 0.7)


def on_string(string, pitches, seconds=0.8, rate_hz=RATE_HZ, **manner):
    pole = POLES[string]
    sound = lfilter([1 - pole], [1, -pole], rooms.through(melody(pitches, seconds, **manner), BODY))
    return resample_poly(0.05 * sound / sound.std(), rate_hz, RATE_HZ).astype(np.float32)
