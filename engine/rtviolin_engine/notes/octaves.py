"""Finds the upper note of an octave, whose partials all hide under the lower note's."""

import numpy as np

from rtviolin_engine.kernels import Array
from rtviolin_engine.notes.features import LOWEST_PITCH, PITCHES
from rtviolin_engine.notes.network import SOUNDING
from rtviolin_engine.notes.settings import OctaveSettings
from rtviolin_engine.stages import ChordTest
from rtviolin_engine.voice import Voice


class OctaveCheck:
    """Once a lone note is steady, the whiteness test weighs one note against two, with the network's suspicion."""

    def __init__(self, chord_test: ChordTest, settings: OctaveSettings) -> None:
        self._chord_test, self._settings = chord_test, settings
        self._voice: Voice | None = None
        self._looks: list[tuple[float, float, float]] = []

    def is_doubled(self, voice: Voice, beliefs: Array, magnitudes: Array) -> bool:
        settings, column = self._settings, voice.pitch + 12 - LOWEST_PITCH
        if voice.frames not in settings.at_frames or column >= PITCHES or voice.doubtful_frames:
            return False
        if voice is not self._voice:
            self._voice, self._looks = voice, []
        hz, likelihood = voice.harmonics.hz, self._chord_test.likelihood
        self._looks.append(
            (
                likelihood(magnitudes, [hz, 2 * hz]) - likelihood(magnitudes, [hz]),
                float(beliefs[SOUNDING, column]),
                _even_excess_db(voice.harmonics.strengths),
            )
        )
        if len(self._looks) < len(settings.at_frames):
            return False
        lead, belief, excess_db = (sum(each) / len(each) for each in zip(*self._looks, strict=True))
        return lead > settings.least_lead and (belief > settings.suspicion or excess_db > settings.even_excess_db)


def _even_excess_db(strengths: Array) -> float:
    """How far the even partials stand above the odd ones beside them: a body lifts some, a second note all."""
    levels_db = 10 * np.log10(np.nan_to_num(strengths) + 1e-9)
    return float(np.sort(levels_db[1:9:2] - (levels_db[0:8:2] + levels_db[2:10:2]) / 2)[:2].mean())
