"""Measures each sounding note in every frame: its pitch, partials and level."""

import math
from statistics import median

import numpy as np

from rtviolin_engine.kernels import Array
from rtviolin_engine.notes.spectrum import MEDIUM, SYMMETRIC
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.stages import PartialFit, Tracker
from rtviolin_engine.voice import Voice

YOUNG_FRAMES = 5  # until then the longest window still holds mostly the note before
_MEDIUM_LOBE_SCALE = 2.0
_MOST_OTHERS = 12


class ExpressionMeter:
    def __init__(self, fit: PartialFit, tracker: Tracker) -> None:
        self._fit, self._tracker = fit, tracker
        self._others_hz = np.zeros(_MOST_OTHERS)

    def process(self, voices: list[Voice], magnitudes: Array, level_db: float, accompaniment_hz: list[float]) -> None:
        tracked_hz, intensities = self._tracker.hz, self._tracker.intensities
        for voice in voices:
            others = ([other.harmonics.hz for other in voices if other is not voice] + accompaniment_hz)[:_MOST_OTHERS]
            others_hz = self._others_hz[: len(others)]
            others_hz[:] = others
            home_hz, prior_hz = to_hz(voice.home_pitch, voice.a4_hz), float(tracked_hz[voice.row])
            if voice.frames < YOUNG_FRAMES:
                tracked_hz[voice.row] = voice.harmonics.hz  # or the last note's ring would capture it
                self._fit.process(magnitudes[MEDIUM], _MEDIUM_LOBE_SCALE, home_hz, others_hz, voice.harmonics)
            else:
                if not 0.92 < prior_hz / home_hz < 1.09:  # it has strayed to another sound
                    tracked_hz[voice.row] = prior_hz = home_hz
                self._fit.process(magnitudes[SYMMETRIC], 1.0, prior_hz, others_hz, voice.harmonics)
            voice.level_db = level_db
            if others:
                total = sum(float(intensities[other.row]) ** 2 for other in voices) + float(intensities[0]) ** 2
                voice.level_db += 10 * math.log10((float(intensities[voice.row]) ** 2 + 0.01) / (total + 0.01))
            voice.peak_db = max(voice.peak_db, voice.level_db)
            voice.recent_cents.append(1200 * math.log2(voice.harmonics.hz / to_hz(voice.pitch, voice.a4_hz)))
            voice.frames += 1


def implied_a4_hz(voice: Voice) -> float | None:
    """The A that would put a finished note in tune, if it was long and steady enough to say."""
    if voice.frames < 2 * YOUNG_FRAMES or voice.home_pitch != voice.pitch:
        return None
    return voice.a4_hz * 2 ** (median(voice.recent_cents) / 1200)
