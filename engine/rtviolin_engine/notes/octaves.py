"""Finds the upper note of an octave, whose partials all hide under the lower note's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Reading
from rtviolin_engine.notes.features import LOWEST_PITCH, PITCHES
from rtviolin_engine.notes.network import SOUNDING
from rtviolin_engine.notes.settings import OctaveSettings


class ChordTest(Protocol):
    def likelihood(self, magnitudes: Array, notes_hz: Sequence[float]) -> float: ...


@dataclass(slots=True)
class _Looks:
    count: int = 0
    log_suspicion: float = 0.0  # sums; in logarithms, so that a string which slips for a moment is no octave
    lead: float = 0.0
    is_settled: bool = False


class OctaveCheck:
    """A sequential test on each young note: the network's suspicion, and Emiya's whiteness of two notes against one.

    A clear octave passes at the first looks, and a doubtful one needs more. Octaves come in passages, so one that
    follows another needs less.
    """

    def __init__(self, instrument: Instrument, chord_test: ChordTest, settings: OctaveSettings) -> None:
        self._open_pitches, self._chord_test, self._settings = instrument.open_pitches, chord_test, settings
        self._end_pitch = min(instrument.pitches.stop, LOWEST_PITCH + PITCHES)
        self._looks: dict[int, _Looks] = {}
        self._last_seconds = -math.inf

    def doubled(self, readings: list[Reading], beliefs: Array, magnitudes: Array) -> list[Reading]:
        """The notes that have just turned out to be the lower of an octave."""
        settings, found = self._settings, []
        for reading in readings:
            note, upper = reading.note, reading.pitch + 12
            if reading.frames == 1:
                self._looks = {each.note.id: self._looks.get(each.note.id, _Looks()) for each in readings}
                continue
            if reading.frames > settings.last_frame or not reading.frames % 2 or upper >= self._end_pitch:
                continue
            looks, suspicion = self._looks[note.id], beliefs.item(SOUNDING, upper - LOWEST_PITCH)
            if any(other.pitch == upper for other in readings):
                self._last_seconds, looks.is_settled = note.start_seconds, True
            elif (
                not looks.is_settled
                and self._has_a_string(upper, readings)
                and self._has_passed(reading, suspicion, magnitudes)
            ):
                found.append(reading)
        return found

    def _has_a_string(self, pitch: int, readings: list[Reading]) -> bool:
        if len(readings) == 1:
            return True
        pitches, opens = sorted([pitch, *(each.pitch for each in readings)]), self._open_pitches
        return len(pitches) <= len(opens) and all(map(int.__ge__, pitches, opens))

    def _has_passed(self, reading: Reading, suspicion: float, magnitudes: Array) -> bool:
        settings, looks, hz = self._settings, self._looks[reading.note.id], reading.hz
        looks.count, looks.log_suspicion = (
            looks.count + 1,
            looks.log_suspicion + math.log(suspicion + settings.suspicion_floor),
        )
        if looks.log_suspicion < math.log(settings.least_suspicion) * looks.count:
            return False
        likelihood = self._chord_test.likelihood
        both = max(likelihood(magnitudes, [hz, 2 * hz * stretch]) for stretch in settings.stretches)
        looks.lead += both - likelihood(magnitudes, [hz])
        log_odds = (looks.log_suspicion + settings.whiteness_weight * looks.lead) / looks.count
        if reading.note.start_seconds - self._last_seconds < settings.passage_seconds:
            log_odds += settings.passage_log_odds
        return log_odds > settings.bar_log_odds + settings.haste_log_odds / looks.count
