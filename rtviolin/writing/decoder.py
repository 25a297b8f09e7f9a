"""Finds note values and tempo together: a beam search in which each reading has a Kalman filter for its tempo.

That is the switching state-space model of Cemgil and Kappen (2003), with branches for stumbles and holds.
"""

from typing import NamedTuple

import numpy as np

from rtviolin.writing.metre import QUARTER, Metre
from rtviolin.writing.prior import GRID, VALUES
from rtviolin.writing.settings import Timing
from rtviolin_engine.kernels import Array, kernel

# A reading's columns. Its time and its quarter note are in seconds, with their covariances.
COST, PLACE, VALUE, TIME, PERIOD, TIME_VAR, COVARIANCE, PERIOD_VAR, LAST_ONSET, PARENT, CHOICE = range(11)
COLUMNS = CHOICE + 1
_UNTIMED = -1
_TEMPO_BINS, _BINS_AN_E_FOLD = 32, 9.0
_SHORTEST_PERIOD, _LONGEST_PERIOD = 0.12, 3.5


class Reading(NamedTuple):
    cost: float
    is_timed: Array  # for each attack
    ticks: Array  # of the timed ones, from the start of the first bar
    periods: Array  # the seconds of a quarter note at each of those


def decode(
    onsets: Array,
    stray_costs: Array,
    hold_costs: Array,
    accents: Array,
    metre: Metre,
    value_costs: Array,
    beginnings: Array,
    expected_period: float,
    timing: Timing,
) -> Reading:
    """`accents` has each attack's gain at each level of the bar. `beginnings` are readings of the first attack."""
    levels = np.array([metre.level(tick) for tick in range(0, metre.bar, GRID)])
    cost, first, choices, periods = _search(
        onsets, stray_costs, hold_costs, accents, levels, value_costs, VALUES, beginnings, expected_period, timing
    )
    is_timed = np.r_[True, choices[1:] != _UNTIMED]
    ticks = first * GRID + np.r_[0, np.cumsum(VALUES[choices[is_timed][1:]])]
    return Reading(cost, is_timed, ticks.astype(int), periods[is_timed].astype(float))


@kernel
def _search(
    onsets: Array,
    stray_costs: Array,
    hold_costs: Array,
    accents: Array,
    levels: Array,
    value_costs: Array,
    values: Array,
    beginnings: Array,
    expected_period: float,
    timing: Timing,
) -> tuple[float, int, Array, Array]:
    count, width, places = len(onsets), max(timing.most_readings, 1), len(levels)
    parents, choices = np.zeros((count, width), np.int16), np.zeros((count, width), np.int8)
    periods = np.zeros((count, width), np.float32)
    rows = np.full(places * len(values) * _TEMPO_BINS, -1, np.int32)  # readings that agree in these are merged
    pool = np.zeros((max(width, len(beginnings)) * (len(values) + 1), COLUMNS))
    keys, new = np.zeros(len(pool), np.int64), np.zeros(COLUMNS)
    readings = beginnings.copy()
    for index in range(1, count):
        onset, filled, best = onsets[index], 0, np.inf
        for parent in range(len(readings)):
            old = readings[parent]
            place, before = int(old[PLACE]), int(old[VALUE])
            leash = timing.leash * min(np.log(old[PERIOD] / expected_period) ** 2, 0.5)
            for choice in range(_UNTIMED, len(values)):
                if choice == _UNTIMED:
                    for column in range(COLUMNS):
                        new[column] = old[column]
                    new[COST] += stray_costs[index]
                else:
                    landing = (place + values[choice] // GRID) % places
                    cost = old[COST] + leash + value_costs[place, before, choice] - accents[index, levels[landing]]
                    if cost - 3 > best + timing.beam_cost:
                        continue
                    room = best + timing.beam_cost - cost
                    new[COST] = cost + _advance(
                        old, values[choice] / QUARTER, onset, hold_costs[index], timing, room, new
                    )
                    new[PLACE], new[VALUE], new[LAST_ONSET] = landing, choice, onset
                if new[COST] > best + timing.beam_cost:
                    continue
                best = min(best, new[COST])
                new[PARENT], new[CHOICE] = parent, choice
                tempo = min(max(int(_BINS_AN_E_FOLD * np.log(new[PERIOD] / _SHORTEST_PERIOD)), 0), _TEMPO_BINS - 1)
                key = (int(new[PLACE]) * len(values) + int(new[VALUE])) * _TEMPO_BINS + tempo
                if rows[key] < 0:
                    rows[key], keys[filled] = filled, key
                    filled += 1
                elif pool[rows[key], COST] <= new[COST]:
                    continue
                for column in range(COLUMNS):
                    pool[rows[key], column] = new[column]
        totals = np.empty(filled)
        for row in range(filled):
            rows[keys[row]], totals[row] = -1, pool[row, COST]
        order = np.argsort(totals)
        readings = np.empty((min(width, filled), COLUMNS))
        for row in range(len(readings)):
            for column in range(COLUMNS):
                readings[row, column] = pool[order[row], column]
            parents[index, row], choices[index, row] = readings[row, PARENT], readings[row, CHOICE]
            periods[index, row] = readings[row, PERIOD]
    row = int(np.argmin(readings[:, COST]))
    total, path, path_periods = readings[row, COST], np.zeros(count, np.int64), np.zeros(count)
    for index in range(count - 1, 0, -1):
        path[index], path_periods[index] = choices[index, row], periods[index, row]
        row = parents[index, row]
    path_periods[0] = beginnings[row, PERIOD]
    return total, int(beginnings[row, PLACE]), path, path_periods


@kernel
def _advance(
    old: Array, quarters: float, onset: float, hold_cost: float, timing: Timing, room: float, new: Array
) -> float:
    """The cost of a note of this value that ends at `onset`, by the likeliest branch. It fills in `new`'s filter.

    Branches that cost more than `room` are not worked out.
    """
    period, played = old[PERIOD], max(onset - old[LAST_ONSET], 1e-3)
    length = quarters * period
    period_var = old[PERIOD_VAR] + (timing.drift * period) ** 2 * length
    covariance = old[COVARIANCE] + quarters * period_var
    time_var = old[TIME_VAR] + quarters * (old[COVARIANCE] + covariance) + (timing.stretch * length) ** 2
    error, spread = onset - old[TIME] - length, time_var + timing.jitter_seconds**2
    if not timing.drift:  # a metronome keeps the time, however far off a note is
        new[TIME], new[PERIOD], new[TIME_VAR], new[COVARIANCE], new[PERIOD_VAR] = old[TIME] + length, period, 0, 0, 0
        return 3 * np.log(1 + error**2 / (5 * spread)) + 0.5 * np.log(2 * np.pi * spread)
    cost = 0.5 * error**2 / spread
    if cost - 3 < room:
        cost += 0.5 * np.log(2 * np.pi * spread)
    new[TIME] = onset - error * (1 - time_var / spread)
    new[PERIOD] = min(max(period + error * covariance / spread, _SHORTEST_PERIOD), _LONGEST_PERIOD)
    new[TIME_VAR], new[COVARIANCE] = time_var * (1 - time_var / spread), covariance * (1 - time_var / spread)
    new[PERIOD_VAR] = period_var - covariance**2 / spread
    if min(cost, room) < min(timing.stumble_cost, hold_cost) - 3:
        return cost
    ratio, scale = np.log(played / length), np.log(played)
    slip = timing.stumble_cost + 0.5 * ((ratio - 0.1) / timing.stumble_spread) ** 2 + scale - 0.3
    if played > timing.hold_seconds and ratio > 0 and quarters >= 0.5:
        slip = min(slip, hold_cost + 0.8 * abs(ratio - 0.6) + scale)
    if slip < cost:
        cost, new[TIME], new[PERIOD] = slip, onset, period
        new[TIME_VAR], new[COVARIANCE] = timing.jitter_seconds**2, 0.0
        new[PERIOD_VAR] = period_var + (timing.drift * period) ** 2 * min(played, 10.0)
    if timing.new_tempo_cost + scale < cost and _SHORTEST_PERIOD < played / quarters < _LONGEST_PERIOD:
        cost, new[TIME], new[PERIOD] = timing.new_tempo_cost + scale, onset, played / quarters
        new[TIME_VAR], new[COVARIANCE], new[PERIOD_VAR] = timing.jitter_seconds**2, 0.0, (0.15 * new[PERIOD]) ** 2
    return cost
