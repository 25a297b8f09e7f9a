"""Whether a proposed note is real: the network's belief, weighed with the guard template and the whiteness test."""

import math

from rtviolin_engine.kernels import Array
from rtviolin_engine.notes.features import LOWEST_PITCH, PITCHES
from rtviolin_engine.notes.network import SOUNDING
from rtviolin_engine.notes.settings import DecisionSettings
from rtviolin_engine.pitch import to_hz, to_pitch
from rtviolin_engine.stages import ChordTest, Tracker
from rtviolin_engine.voice import Voice


def log_odds(belief: float) -> float:
    belief = min(max(belief, 1e-4), 1 - 1e-4)
    return math.log(belief / (1 - belief))


class Witnesses:
    """Second opinions, in log odds. They are asked only about close calls, which keeps them cheap."""

    def __init__(self, tracker: Tracker, chord_test: ChordTest, lowest_pitch: int, settings: DecisionSettings) -> None:
        self._tracker, self._chord_test, self._settings = tracker, chord_test, settings
        self._lowest_pitch = lowest_pitch
        self.most_log_odds = settings.guard_weight + settings.whiteness_limit

    def support(self, pitch: int, held: list[Voice], beliefs: Array, magnitudes: Array, a4_hz: float) -> float:
        return self._guard(pitch, a4_hz) + self._whiteness(pitch, held, beliefs, magnitudes, a4_hz)

    def _guard(self, pitch: int, a4_hz: float) -> float:
        hz = self._tracker.vote(to_hz(self._lowest_pitch - 1, a4_hz))
        return self._settings.guard_weight if hz and abs(to_pitch(hz, a4_hz) - pitch) < 0.5 else 0.0

    def _whiteness(self, pitch: int, held: list[Voice], beliefs: Array, magnitudes: Array, a4_hz: float) -> float:
        """The note joins those held; the rival stories are that it is not there, or lies an octave away."""
        settings, held_hz = self._settings, [voice.harmonics.hz for voice in held]
        rivals = [held_hz] if held else []
        for octave in (pitch - 12, pitch + 12):
            possible = self._lowest_pitch <= octave < LOWEST_PITCH + PITCHES
            taken = any(voice.home_pitch == octave for voice in held)
            if possible and not taken and beliefs[SOUNDING, octave - LOWEST_PITCH] > settings.least_belief:
                rivals.append([*held_hz, to_hz(octave, a4_hz)])
        if not rivals:
            return 0.0
        mine = self._chord_test.likelihood(magnitudes, [*held_hz, to_hz(pitch, a4_hz)])
        lead = mine - max(self._chord_test.likelihood(magnitudes, rival) for rival in rivals)
        return min(max(settings.whiteness_weight * lead, -settings.whiteness_limit), settings.whiteness_limit)
