"""How nearly the newest sound repeats at each pitch: as it is, and with the pitch that has been sounding taken out."""

import math

import numpy as np

from rtviolin_engine.framing import FRAME_SAMPLES, RATE_HZ
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.lanes import LANES, add_scaled, load, spread, store_above

# The shipped weights were trained with these, so they are not settings.
_WINDOW_SAMPLES = 288  # whole lanes
_LONGEST_LAG = 600
_LONGEST_NEW_LAG = 300
_SHORTEST_OLD_LAG, _LONGEST_OLD_LAG = 40, 290  # a higher pitch is cancelled at a multiple of its period
_TRAIL_RATE = 0.15
_SPAN = _WINDOW_SAMPLES + _LONGEST_LAG
_SPARE = 4 * LANES  # room for the last lanes to run over
# Rows of the working memory. The last three run from the longest lag down.
_SMOOTHED, _RESIDUAL, _LIKENESS, _NEW_LIKENESS, _TRAIL = range(5)


class Periodicity:
    def __init__(self) -> None:
        self._memory = np.zeros((5, _SPAN + _SPARE), np.float32)
        self._powers = np.zeros(_SPAN + 1)

    def reset(self) -> None:
        self._memory[:] = 0

    def tune(self, grid_hz: Array) -> None:
        """For each point of the grid: where the three lags around its period begin, and their shares in a parabola."""
        periods = RATE_HZ / grid_hz
        lags, longest = np.floor(periods + 0.5), np.array([[_LONGEST_LAG], [_LONGEST_NEW_LAG]])
        part = periods - lags
        is_measured = (lags >= 2) & (lags < longest)
        shares = np.stack([part * (part + 1) / 2, 1 - part**2, part * (part - 1) / 2], axis=1)
        self._places = ((longest - 1 - lags) * is_measured).astype(np.uint32)
        self._shares = (shares * is_measured[:, :, None]).astype(np.float32)

    def process(self, samples: Array, out: Array) -> float:
        """Fill the two rows of `out`, and return the frame's novelty."""
        return _measure(samples, self._places, self._shares, self._memory, self._powers, out)


@kernel
def _compare(sound: Array, longest_lag: int, powers: Array, likeness: Array) -> float:
    """McLeod's normalised square difference, halved. The lags run along the vector lanes. Returns the newest power."""
    power = 0.0
    for i in range(longest_lag + _WINDOW_SAMPLES):
        power += np.float64(sound[i]) ** 2
        powers[i + 1] = power
    for first in range(0, longest_lag + 1, 4 * LANES):
        a = b = c = d = spread(np.float32(0))
        for phase in range(LANES):  # samples a whole lane apart need the same loads, moved on by one
            at = first + phase
            w, x, y = load(sound, at), load(sound, at + LANES), load(sound, at + 2 * LANES)
            for i in range(0, _WINDOW_SAMPLES, LANES):
                newest, z = sound[np.uint64(longest_lag + phase + i)], load(sound, at + i + 3 * LANES)
                a, b = add_scaled(a, newest, w), add_scaled(b, newest, x)
                c, d = add_scaled(c, newest, y), add_scaled(d, newest, z)
                w, x, y = x, y, z
        for index, sums in enumerate((a, b, c, d)):
            store_above(likeness, first + index * LANES, sums, -np.inf)
    newest_power = power - powers[longest_lag] + 1e-12
    for k in range(longest_lag + 1):
        likeness[k] /= np.float32(newest_power + powers[k + _WINDOW_SAMPLES] - powers[k])
    return newest_power


@kernel
def _old_period(trail: Array, likeness: Array) -> tuple[float, float]:
    """The period that has held of late, followed through its vibrato to the last frame, and how well it held."""
    best, most = _LONGEST_LAG - _SHORTEST_OLD_LAG, np.float32(0)
    for k in range(_LONGEST_LAG - _LONGEST_OLD_LAG, _LONGEST_LAG - _SHORTEST_OLD_LAG):
        weighed = trail[k] * np.float32(0.8 + 0.2 * k / _LONGEST_LAG)  # of a period's multiples, the first wins
        if weighed > most:
            best, most = k, weighed
    reach = 1 + (_LONGEST_LAG - best) // 50
    peak = best - reach + likeness[best - reach : best + reach + 1].argmax()
    bend = likeness[peak - 1] - 2 * likeness[peak] + likeness[peak + 1]
    offset = min(max((likeness[peak - 1] - likeness[peak + 1]) / min(2 * bend, -1e-9), -0.5), 0.5)
    return _LONGEST_LAG - peak - offset, min(1.0, 2.5 * float(most))


@kernel
def _read_off(likeness: Array, places: Array, shares: Array, out: Array) -> None:
    for point in range(len(places)):
        first, share = places[point], shares[point]
        out[point] = share[0] * likeness[first] + share[1] * likeness[first + 1] + share[2] * likeness[first + 2]
    for point in range(len(places)):  # the root spreads out the values near 1, where a note differs from its neighbour
        out[point] = np.float32(1) - np.sqrt(min(max(np.float32(0.5) - out[point], np.float32(0)), np.float32(1)))


@kernel
def _measure(samples: Array, places: Array, shares: Array, memory: Array, powers: Array, out: Array) -> float:
    """The old pitch is taken out by de Cheveigné's cancellation: the sound, less itself one period earlier."""
    smoothed, residual, likeness, trail = memory[_SMOOTHED], memory[_RESIDUAL], memory[_LIKENESS], memory[_TRAIL]
    x = samples[FRAME_SAMPLES - _SPAN - 6 :]
    for i in range(_SPAN):
        outer = x[i] + x[i + 6] + np.float32(6) * (x[i + 1] + x[i + 5])
        smoothed[i] = outer + np.float32(15) * (x[i + 2] + x[i + 4]) + np.float32(20) * x[i + 3]
    period, strength = _old_period(trail, likeness)
    first = _LONGEST_LAG - _LONGEST_NEW_LAG
    present, past = smoothed[first:], smoothed[first - int(period) - 1 :]
    further, nearer = np.float32(strength * (period % 1)), np.float32(strength * (1 - period % 1))
    for i in range(_LONGEST_NEW_LAG + _WINDOW_SAMPLES):
        residual[i] = present[i] - further * past[i] - nearer * past[i + 1]
    power = _compare(smoothed, _LONGEST_LAG, powers, likeness)
    new_power = _compare(residual, _LONGEST_NEW_LAG, powers, memory[_NEW_LIKENESS])
    for k in range(_LONGEST_LAG):
        trail[k] += np.float32(_TRAIL_RATE) * (likeness[k] - trail[k]) + np.float32(1e-9)  # denormal numbers are slow
    _read_off(likeness, places[0], shares[0], out[0])
    _read_off(memory[_NEW_LIKENESS], places[1], shares[1], out[1])
    return min(max(0.9 + math.log10(new_power / power) / 3, 0.0), 1.0)
