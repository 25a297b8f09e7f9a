"""From attacks to their places in bars. A first reading finds the values; a second, in the metre, the bar lines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rtviolin.writing import decoder
from rtviolin.writing.accents import Melody, accent_cues
from rtviolin.writing.attacks import Attack, absorb, breaths, stray_costs
from rtviolin.writing.barring import METRES, SCALES, Barring, choose_barring
from rtviolin.writing.decoder import Reading, decode
from rtviolin.writing.metre import DOWNBEAT, HALF_BAR, LEVELS, ON_PULSE, QUARTER, SIXTEENTH, Metre
from rtviolin.writing.prior import GRID, VALUES, adapted, nearest_values, value_costs, weights
from rtviolin.writing.settings import TIMING, WEIGHING
from rtviolin_engine.kernels import Array

_FIRST_METRES = (Metre(2, 4), Metre(6, 8))
_PICKUP_COSTS = (0.0, 2.5, 2.0, 2.5, 4.0)  # by the level at which the first note stands
_OPENING_REST_COST = 2.5
_METRONOME = TIMING._replace(drift=0.0, stretch=0.0, jitter_seconds=0.035, leash=0.0)
_SHARE_WITH_METRONOME = 0.8
_GIVEN_TEMPO_SPREAD = 0.08


class Rhythm(NamedTuple):
    metre: Metre
    attacks: list[Attack]
    ticks: Array  # from the start of the first bar
    periods: Array  # the seconds of a quarter note, at each attack


def find_rhythm(
    attacks: list[Attack], metre: Metre | None = None, beats_a_minute: float | None = None, beats: Sequence[float] = ()
) -> Rhythm:
    """`beats` are a metronome's, in seconds. They are used if it ticked through most of the playing."""
    reader = _Reader(attacks, beats_a_minute, np.unique(beats))
    firsts = {each: reader.read(each) for each in ([metre] if metre else _FIRST_METRES)}
    first_metre = min(firsts, key=lambda each: firsts[each].cost)
    first = firsts[first_metre]
    melody, period = melody_of(absorb(attacks, first.is_timed.tolist()), first.ticks), float(np.median(first.periods))
    choices = [Barring(each, scale) for each in ([metre] if metre else METRES) for scale in SCALES]
    if beats_a_minute or reader.has_metronome:
        choices = [each for each in choices if each.scale == 1 and each.metre.beat == first_metre.beat]
    shortest = np.percentile(melody.lengths, 10)
    metre, scale = choose_barring(
        melody, period, [c for c in choices if c.scale * shortest >= VALUES[0] or c.scale >= 1]
    )
    accents = np.zeros((len(attacks), len(LEVELS)))
    on_bar = accent_cues(melody, metre.bar / scale) @ weights("accents")[0]
    on_pulse = accent_cues(melody, metre.pulse / scale) @ weights("accents")[1]
    for level, gain in ((DOWNBEAT, on_bar + on_pulse), (HALF_BAR, on_pulse), (ON_PULSE, on_pulse)):
        accents[first.is_timed, level] = WEIGHING.accents * gain
    costs = value_costs(metre)
    if metre.pulse == first_metre.pulse and scale == 1:
        costs = adapted(metre, first.ticks, WEIGHING.own_rhythms)
    second = reader.read(metre, period / scale, accents, costs)
    return Rhythm(metre, absorb(attacks, second.is_timed.tolist()), second.ticks, second.periods)


def first_reading(attacks: list[Attack]) -> Reading:
    reader = _Reader(attacks, None, np.zeros(0))
    return min(map(reader.read, _FIRST_METRES), key=lambda reading: reading.cost)


def melody_of(attacks: Sequence[Attack], ticks: Array) -> Melody:
    columns = np.array([(attack.top.pitch, attack.sounds[0].pitch, attack.is_slurred) for attack in attacks])
    paces = np.log(np.maximum(np.diff([attack.start for attack in attacks]), 0.01) / np.diff(ticks))
    lingering = np.clip(paces - np.median(paces), -0.4, 0.4) if len(paces) else paces
    return Melody(ticks, columns[:, 0], columns[:, 1], columns[:, 2], np.r_[lingering, 0.0])


class _Reader:
    def __init__(self, attacks: list[Attack], beats_a_minute: float | None, beats: Array) -> None:
        self._onsets = np.array([attack.start for attack in attacks])
        self._costs = stray_costs(attacks), np.where(breaths(attacks), TIMING.breath_cost, TIMING.hold_cost)
        self._beat_seconds = 60 / beats_a_minute if beats_a_minute else None
        self.has_metronome = False
        if len(beats) > 2:
            beat_seconds = float(np.median(np.diff(beats)))
            nearest = beats[np.clip(np.searchsorted(beats, self._onsets), 0, len(beats) - 1)]
            self.has_metronome = bool(np.mean(abs(nearest - self._onsets) < 1.5 * beat_seconds) > _SHARE_WITH_METRONOME)
        if self.has_metronome:
            self._beat_seconds = beat_seconds
            self._onsets = _in_beats(self._onsets, beats, beat_seconds) * beat_seconds

    def read(
        self, metre: Metre, period: float | None = None, accents: Array | None = None, costs: Array | None = None
    ) -> Reading:
        accents = np.zeros((len(self._onsets), len(LEVELS))) if accents is None else accents
        costs = value_costs(metre) if costs is None else costs
        if self._beat_seconds:
            period = self._beat_seconds * QUARTER / metre.beat
        if self.has_metronome and period:
            return self._read_with_metronome(metre, period, accents, costs)
        timing = TIMING if period else TIMING._replace(leash=0.02)
        spread = _GIVEN_TEMPO_SPREAD if period else WEIGHING.tempo_spread
        period = period or WEIGHING.usual_quarter_seconds * QUARTER / metre.pulse
        beginnings = [
            self._beginning(metre, place, self._onsets[0], period * np.exp(step * spread), accents, 0.5 * step**2, 0.1)
            for place in range(0, metre.bar, SIXTEENTH)
            for step in np.arange(-2.5, 2.6, 0.5)
        ]
        return decode(self._onsets, *self._costs, accents, metre, costs, np.array(beginnings), period, timing)

    def _read_with_metronome(self, metre: Metre, period: float, accents: Array, costs: Array) -> Reading:
        """A rest that is longer than any value is decoded without its whole bars."""
        tick_seconds = period / QUARTER
        spare_ticks = np.diff(self._onsets, prepend=self._onsets[0]) / tick_seconds - VALUES[-1] + QUARTER
        left_out = np.cumsum(np.maximum(np.ceil(spare_ticks / metre.beat), 0)).astype(int) * metre.beat
        left_out = np.cumsum(-(-np.diff(left_out, prepend=0) // metre.bar) * metre.bar * (metre.bar < VALUES[-1]))
        onsets, beginnings = self._onsets - left_out * tick_seconds, []
        for place in range(0, metre.bar, SIXTEENTH):
            late = (onsets[0] / tick_seconds - place + metre.beat / 2) % metre.beat - metre.beat / 2
            cost = 3 * np.log1p((late * tick_seconds / _METRONOME.jitter_seconds) ** 2 / 5)
            beginnings.append(self._beginning(metre, place, onsets[0] - late * tick_seconds, period, accents, cost, 0))
        reading = decode(onsets, *self._costs, accents, metre, costs, np.array(beginnings), period, _METRONOME)
        return reading._replace(ticks=reading.ticks + left_out[reading.is_timed])

    def _beginning(
        self, metre: Metre, place: int, time: float, period: float, accents: Array, cost: float, doubt: float
    ) -> Array:
        row, level = np.zeros(decoder.COLUMNS), metre.level(place)
        first_seconds = np.diff(self._onsets[:2]).sum()
        row[decoder.COST] = (
            cost + _PICKUP_COSTS[level] + _OPENING_REST_COST * (0 < 2 * place < metre.bar) - accents[0, level]
        )
        row[decoder.PLACE], row[decoder.VALUE] = place // GRID, nearest_values(first_seconds / period * QUARTER)
        row[decoder.TIME], row[decoder.LAST_ONSET], row[decoder.PERIOD] = time, self._onsets[0], period
        row[decoder.TIME_VAR], row[decoder.PERIOD_VAR] = bool(doubt) * TIMING.jitter_seconds**2, (doubt * period) ** 2
        return row


def _in_beats(onsets: Array, beats: Array, beat_seconds: float) -> Array:
    """Before and after the metronome, and where it paused, its beats go on."""
    far = 1e6
    numbers = np.r_[
        0, np.cumsum(np.where(np.diff(beats) > 3 * beat_seconds, np.round(np.diff(beats) / beat_seconds), 1))
    ]
    times = np.r_[beats[0] - far * beat_seconds, beats, beats[-1] + far * beat_seconds]
    return np.interp(onsets, times, np.r_[-far, numbers, numbers[-1] + far])
