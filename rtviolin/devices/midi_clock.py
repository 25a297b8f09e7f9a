"""MIDI clock from beats. Its pulses are steered towards each beat, and never jump."""

import math
from dataclasses import dataclass

PULSE, START, CONTINUE, STOP, SONG_POSITION = 0xF8, 0xFA, 0xFB, 0xFC, 0xF2
PULSES_IN_A_QUARTER = 24
_PULSES_IN_A_STEP, _MOST_STEPS = 6, 2**14 - 1  # a song position counts sixteenths
_STEERING_SHARE = 0.15  # of its error that each pulse makes good
_MOST_CHANGE = 1.25  # of a pulse's length, against the tempo's


@dataclass(frozen=True)
class TimedBeat:
    seconds: float  # by time.perf_counter
    quarter: float
    bpm: float


class MidiClock:
    """It runs on for one beat past a beat that has not come, and then stops."""

    def __init__(self) -> None:
        self._beat: TimedBeat | None = None
        self._beat_pulses = 1.5 * PULSES_IN_A_QUARTER
        self._pulse = 0  # the next, from the top of the piece
        self.next_seconds = math.inf

    def take(self, beat: TimedBeat, now: float) -> list[list[int]]:
        before, pulse = self._beat, beat.quarter * PULSES_IN_A_QUARTER
        if before and 0 < beat.quarter - before.quarter <= 4 and abs(pulse - self._pulse) <= 2 * self._beat_pulses:
            self._beat, self._beat_pulses = beat, (beat.quarter - before.quarter) * PULSES_IN_A_QUARTER
            return []
        messages, steps = self.stop(), min(round(pulse / _PULSES_IN_A_STEP), _MOST_STEPS)
        self._beat, self._pulse = beat, round(pulse / _PULSES_IN_A_STEP) * _PULSES_IN_A_STEP
        self._beat_pulses, self.next_seconds = 1.5 * PULSES_IN_A_QUARTER, max(beat.seconds, now)
        return [*messages, [SONG_POSITION, steps & 0x7F, steps >> 7], [CONTINUE if steps else START]]

    def due(self, now: float) -> list[list[int]]:
        if not (beat := self._beat) or now < self.next_seconds:
            return []
        ahead = self._pulse - beat.quarter * PULSES_IN_A_QUARTER
        if ahead >= 2 * self._beat_pulses:
            return self.stop()
        usual = 60 / beat.bpm / PULSES_IN_A_QUARTER
        sent = max(self.next_seconds, now - usual / 2)  # after a stall, the pulses do not come in a burst
        length = usual + _STEERING_SHARE * (beat.seconds + ahead * usual - sent)
        self._pulse += 1
        self.next_seconds = sent + min(max(length, usual / _MOST_CHANGE), usual * _MOST_CHANGE)
        return [[PULSE]]

    def stop(self) -> list[list[int]]:
        was_running, self._beat, self.next_seconds = self._beat is not None, None, math.inf
        return [[STOP]] * was_running
