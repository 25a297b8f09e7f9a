"""Finds the upper note of an octave, whose partials all hide under the lower note's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rtviolin_engine.frame import LOWEST_PITCH, PITCHES, Beliefs, Spectra
from rtviolin_engine.framing import BIN_HZ
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.note import Reading
from rtviolin_engine.notes.decisions import MOST_VOICES
from rtviolin_engine.notes.settings import OctaveSettings
from rtviolin_engine.timbre.settings import YOUNG_FRAMES

_PARTIALS, _TOP_HZ, _SEARCH_SHARE = 16, 7000.0, 0.02
_LEAST_SHARE = 1e-3  # of the strongest partial; a fainter peak is noise


class ChordTest(Protocol):
    def likelihood(self, magnitudes: Array, notes_hz: Sequence[float]) -> float: ...


@dataclass(slots=True)
class _Looks:
    count: int = 0
    log_suspicion: float = 0.0  # sums; in logarithms, so that a string which slips for a moment is no octave
    lead: float = 0.0
    log_impurity: float = 0.0
    is_settled: bool = False


class OctaveCheck:
    """A sequential test on each young note. It weighs the network's suspicion, Emiya's whiteness of two notes against
    one, and how far the even partials are out of tune with the odd: on one string they never are.

    A clear octave passes at the first looks, and a doubtful one needs more. Octaves come in passages, so one that
    follows another needs less.
    """

    def __init__(self, instrument: Instrument, chord_test: ChordTest, settings: OctaveSettings) -> None:
        self._open_pitches, self._chord_test, self._settings = instrument.open_pitches, chord_test, settings
        self._end_pitch = min(instrument.pitches.stop, LOWEST_PITCH + PITCHES)
        self._frames = range(YOUNG_FRAMES, settings.last_frame, 2)
        self._looks: dict[int, _Looks] = {}
        self._last_upper_id = -math.inf

    def doubled(self, readings: list[Reading], beliefs: Beliefs, spectra: Spectra) -> list[Reading]:
        """The notes that have just turned out to be the lower of an octave."""
        found = []
        for reading in readings:
            note, upper = reading.note, reading.pitch + 12
            if reading.frames == 1:
                self._looks = {each.note.id: self._looks.get(each.note.id, _Looks()) for each in readings}
                continue
            if reading.frames not in self._frames or upper >= self._end_pitch:
                continue
            looks, suspicion = self._looks[note.id], beliefs.sounding.item(upper - LOWEST_PITCH)
            if uppers := [other.note.id for other in readings if other.pitch == upper]:
                self._last_upper_id, looks.is_settled = max(note.id, *uppers), True
            elif (
                not looks.is_settled
                and self._has_a_string(upper, readings)
                and self._has_passed(reading, suspicion, spectra)
            ):
                found.append(reading)
        return found

    def _has_a_string(self, pitch: int, readings: list[Reading]) -> bool:
        if len(readings) == 1:
            return True
        pitches, opens = sorted([pitch, *(each.pitch for each in readings)]), self._open_pitches
        return len(pitches) <= len(opens) and all(map(int.__ge__, pitches, opens))

    def _has_passed(self, reading: Reading, suspicion: float, spectra: Spectra) -> bool:
        settings, looks, hz = self._settings, self._looks[reading.note.id], reading.hz
        looks.count, looks.log_suspicion = (
            looks.count + 1,
            looks.log_suspicion + math.log(suspicion + settings.least_suspicion),
        )
        if looks.log_suspicion < math.log(2 * settings.least_suspicion) * looks.count:  # not worth the test's time
            return False
        likelihood, newest = self._chord_test.likelihood, spectra.medium
        looks.lead += likelihood(newest, [hz, 2 * hz]) - likelihood(newest, [hz])
        impurity_cents = impurity_of(spectra.symmetric, hz)
        looks.log_impurity += math.log(impurity_cents + settings.impurity_floor_cents)
        log_odds = (
            looks.log_suspicion + settings.whiteness_weight * looks.lead + settings.impurity_weight * looks.log_impurity
        ) / looks.count
        if reading.note.id - self._last_upper_id <= MOST_VOICES:
            log_odds += settings.passage_log_odds
        return log_odds > settings.bar_log_odds + settings.haste_log_odds / looks.count


@kernel
def impurity_of(magnitudes: Array, hz: float) -> float:
    """How far the even partials' pitch lies from that of the odd ones above the fundamental, in cents."""
    cents, found, least = np.zeros((2, _PARTIALS)), np.zeros(2, np.int64), _LEAST_SHARE * magnitudes.max()
    for order in range(2, min(_PARTIALS, int(_TOP_HZ / hz)) + 1):
        place = order * hz / BIN_HZ
        first = int(place * (1 - _SEARCH_SHARE))
        k = first + magnitudes[first : int(place * (1 + _SEARCH_SHARE)) + 2].argmax()
        if magnitudes[k] > least:
            below, peak, above = np.log(magnitudes[k - 1 : k + 2] + 1e-9)
            offset = min(max((below - above) / (2 * (below - 2 * peak + above) - 1e-9), -0.5), 0.5)
            cents[order % 2, found[order % 2]] = 1200 * math.log2((k + offset) / place)
            found[order % 2] += 1
    return abs(_median(cents[0, : found[0]]) - _median(cents[1, : found[1]])) if found.all() else 0.0


@kernel
def _median(values: Array) -> float:
    """Of a few values. numpy's takes seconds to compile."""
    ordered = np.empty(len(values))
    for count, value in enumerate(values):
        place = count
        while place and ordered[place - 1] > value:
            ordered[place], place = ordered[place - 1], place - 1
        ordered[place] = value
    return (ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
