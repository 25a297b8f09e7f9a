"""What the engine has to tell the player in words: why there are no notes, and what is out of tune."""

import math
from collections import deque
from dataclasses import dataclass

from rtviolin_engine.frame import GRID_LOWEST_PITCH, Frame
from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.note import Reading

_FRAMES_IN_A_STEP = 4
_STEP_SECONDS = _FRAMES_IN_A_STEP * HOP_SECONDS
_LOWEST_PITCH, _HIGHEST_PITCH = 48, 100  # mains hum lies lower
_MOST_WAITING = 8


@dataclass(frozen=True)
class RemarkSettings:
    least_clarity: float = 0.7
    least_level_db: float = -75.0
    steady_seconds: float = 0.25  # on one pitch; speech seldom stays so long
    unheard_seconds: float = 2.5  # of such sound, since the last note
    flat_string_cents: float = 60.0
    flat_string_frames: int = 40
    repeat_seconds: float = 60.0  # before the same thing is said again


def transposition_remark(semitones: int, a4_hz: float | None) -> str:
    """`a4_hz` is the new A, or None where it may not move."""
    seen = f"Everything lies a semitone {'above' if semitones > 0 else 'below'} the score"
    if a4_hz:
        return f"{seen}, so it is judged from A = {a4_hz:.0f} Hz. If you did not mean that, tune again."
    return f"{seen}. Tune again, or set A to the one that you play at, such as --a4 415."


class Remarks:
    def __init__(self, instrument: Instrument, settings: RemarkSettings) -> None:
        self._instrument, self._settings = instrument, settings
        self._waiting = deque[str](maxlen=_MOST_WAITING)  # programs that use the engine never take them
        self._said_seconds: dict[str, float] = {}
        self._frames, self._pitch = 0, 0
        self._steady_seconds = self._unheard_seconds = self._seconds = 0.0

    def take(self) -> list[str]:
        remarks = list(self._waiting)
        self._waiting.clear()
        return remarks

    def process(self, frame: Frame, readings: list[Reading]) -> None:
        self._frames += 1
        self._seconds = frame.seconds
        if readings:
            self._steady_seconds = self._unheard_seconds = 0.0
            if readings[-1].frames == self._settings.flat_string_frames:
                self._check_lowest_string(readings[-1])
        elif self._frames % _FRAMES_IN_A_STEP == 0:
            self._listen_for_unheard(frame)

    def _check_lowest_string(self, reading: Reading) -> None:
        instrument = self._instrument
        if reading.note.pitch == instrument.open_pitches[0] and reading.cents < -self._settings.flat_string_cents:
            self.say(f"The {instrument.strings[0]} string is far too low. Tune it up; the window has a tuner.")

    def _listen_for_unheard(self, frame: Frame) -> None:
        settings = self._settings
        columns = slice(_LOWEST_PITCH - GRID_LOWEST_PITCH, _HIGHEST_PITCH - GRID_LOWEST_PITCH)
        clarities = frame.semitones.clarity[:, columns].max(axis=0)
        # A sound also repeats at multiples of its period, so its pitch is the highest that is clear.
        (clear,) = (clarities > settings.least_clarity).nonzero()
        pitch = _LOWEST_PITCH + clear.item(-1) if len(clear) and frame.level_db > settings.least_level_db else 0
        if not pitch or abs(pitch - self._pitch) > 1:
            self._pitch, self._steady_seconds = pitch, 0.0
            return
        self._steady_seconds += _STEP_SECONDS
        self._unheard_seconds += _STEP_SECONDS * (self._steady_seconds > settings.steady_seconds)
        if self._unheard_seconds > settings.unheard_seconds:
            self._unheard_seconds = 0.0
            self._tell_of_unheard(pitch)

    def _tell_of_unheard(self, pitch: int) -> None:
        name = self._instrument.name
        if pitch < self._instrument.open_pitches[0] - 1:
            self.say(
                f"A steady pitch is sounding below the {name}'s lowest string, so it makes no notes. "
                "Tune the string up, or for a viola use --config viola."
            )
        else:
            self.say(
                f"A steady pitch is sounding, but it is not taken for a {name}, so it makes no notes. If it is yours, "
                'come nearer the microphone and switch off its noise suppression, or set listen_for = "anything".'
            )

    def say(self, remark: str) -> None:
        if self._seconds >= self._said_seconds.get(remark, -math.inf) + self._settings.repeat_seconds:
            self._said_seconds[remark] = self._seconds
            self._waiting.append(remark)
