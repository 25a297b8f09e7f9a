"""What the note network sees: spectra and periodicity on a semitone grid, free of gain and tuning."""

import math

import numpy as np

from rtviolin_engine.framing import BIN_HZ, FRAME_SAMPLES, HOP_SECONDS, RATE_HZ
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.lanes import LANES, add_scaled, load, spread, store_above
from rtviolin_engine.notes.spectrum import LONG, MEDIUM, SHORT, SURPRISE
from rtviolin_engine.pitch import CONCERT_A_HZ

LOWEST_PITCH = 45
PITCHES = 64
GRID_LOWEST_PITCH = 20
GRID_SEMITONES = 132

# A plane holds one value for each semitone. The first six kinds have three: a third of a semitone flat, true, sharp.
LONG_PLANE, MEDIUM_PLANE, SHORT_PLANE, SURPRISE_PLANE, RISE_PLANE, PERIOD_PLANE = range(0, 18, 3)
LEVEL_PLANE, HEIGHT_PLANE, NOW_PLANE, NEXT_PLANE, ACCOMPANIMENT_PLANE, SCORE_PLANE, ANYTHING_PLANE = range(18, 25)
PLANES = 25
# Values of SCORE_PLANE, which is 0 while there is no score or no place in it.
SOLO_SCORE, ACCOMPANIED_SCORE = 0.4, 1.0

# The shipped weights were trained with these, so they are not settings.
_TOP_HZ = 7400.0  # below the Nyquist frequency of 16 kHz files, so that they give the same notes
_RANGE_DB = 72.0
_RELEASE_PER_HOP = 10 ** (-4.0 * HOP_SECONDS / 20)
_PERIOD_SAMPLES = 288
_LONGEST_LAG = 600
_SPAN = _PERIOD_SAMPLES + _LONGEST_LAG
_SPARE = 4 * LANES  # room for the last lanes to run over


def _taps() -> Array:
    """For each input of the network, where its row of PITCHES values starts in the flattened planes."""
    partials, gaps, subharmonics = (1, 2, 3, 4, 5, 6), (1 / 2, 3 / 2, 5 / 2), (1 / 3, 2 / 3, 4 / 3, 5 / 3)
    near, shoulders, neighbours = (-1, 0, 1), (-2, 2), (-3, -2, 2, 3)
    groups: list[tuple[int, tuple[float, ...], tuple[int, ...]]] = [
        (LONG_PLANE, partials, near),
        (LONG_PLANE, partials[:3], neighbours),
        (LONG_PLANE, (7, 8, 9, 10, 12, *gaps, 7 / 2, 9 / 2, *subharmonics), (0,)),
        (MEDIUM_PLANE, partials, near),
        (MEDIUM_PLANE, partials[:3], neighbours),
        (MEDIUM_PLANE, (7, 8, *gaps, 2 / 3), (0,)),
        (SHORT_PLANE, (*partials, 7, 8, *gaps), (0,)),
        (SHORT_PLANE, partials[:4], shoulders),
        (SURPRISE_PLANE, (*partials, 7, 8, *gaps), (0,)),
        (SURPRISE_PLANE, partials[:3], shoulders),
        (RISE_PLANE, (*partials, 7, 8, *gaps[:2]), (0,)),
        (RISE_PLANE, partials[:3], shoulders),
        (PERIOD_PLANE, (1,), (*near, *neighbours)),
        (PERIOD_PLANE, (1 / 2,), near),
        (PERIOD_PLANE, (2, 3, 1 / 3, 3 / 2), (0,)),
    ]
    places = []
    for plane, ratios, shifts in groups:
        for ratio in ratios:
            for shift in shifts:
                semitones, third = divmod(round(36 * math.log2(ratio)) + shift + 1, 3)
                places.append((plane + third, semitones))
    places += [(plane, 0) for plane in (LEVEL_PLANE, HEIGHT_PLANE, SCORE_PLANE, ANYTHING_PLANE)]
    places += [(plane, semitones) for plane in (NOW_PLANE, NEXT_PLANE) for semitones in (0, -12)]
    places += [(ACCOMPANIMENT_PLANE, semitones) for semitones in (0, -12, -19, -24, 7, 12)]
    return np.array([plane * GRID_SEMITONES + LOWEST_PITCH - GRID_LOWEST_PITCH + up for plane, up in places])


TAPS = _taps()
_GRID_PITCHES = GRID_LOWEST_PITCH + np.arange(GRID_SEMITONES) + np.array([[-1 / 3], [0], [1 / 3]])
_GRID_HZ = CONCERT_A_HZ * 2 ** ((_GRID_PITCHES - 69) / 12)


class Features:
    """Fills `planes` with values from 0 to 1. Levels are in decibels below the loudest recent partial, less `lift_db`.

    `gap_db` is how far the newest frame lies below that partial.
    """

    def __init__(self, listens_for_anything: bool = False) -> None:
        self._listens_for_anything = listens_for_anything
        self.planes = np.zeros((PLANES, GRID_SEMITONES), np.float32)
        self._trail = np.zeros((3, GRID_SEMITONES), np.float32)
        self._smoothed = np.zeros(_SPAN + _SPARE, np.float32)
        self._stretch, self._bands, self._lags = 1.0, _bands(1.0), _lags(1.0)
        self.reset()

    def reset(self) -> None:
        self.planes[:] = self._trail[:] = self._loudest = self.gap_db = self.lift_db = 0.0
        self.planes[ANYTHING_PLANE] = self._listens_for_anything
        self.planes[HEIGHT_PLANE] = np.clip((_GRID_PITCHES[1] - LOWEST_PITCH) / PITCHES, 0, 1)

    def process(self, frame: Array, magnitudes: Array, a4_hz: float) -> Array:
        stretch = a4_hz / CONCERT_A_HZ
        if stretch != self._stretch:
            self._stretch, self._bands, self._lags = stretch, _bands(stretch), _lags(stretch)
        self._loudest, self.gap_db, self.lift_db = _fill_spectra(
            magnitudes, *self._bands, self._loudest, self.lift_db, self._trail, self.planes
        )
        _fill_periodicity(frame, *self._lags, self._smoothed, self.planes)
        return self.planes

    def lift_by(self, db: float) -> None:
        self.lift_db += db
        self._trail += db / _RANGE_DB  # or the lift would look like an attack

    def clearest(self) -> tuple[int, float]:
        """The network's pitch at whose period the newest sound repeats best, and how nearly, from 0 to 1."""
        first = LOWEST_PITCH - GRID_LOWEST_PITCH
        clarities = self.planes[PERIOD_PLANE : PERIOD_PLANE + 3, first : first + PITCHES]
        best = int(clarities.argmax())
        return LOWEST_PITCH + best % PITCHES, clarities.item(best)


def is_accompanied(planes: Array) -> bool:
    return planes.item(SCORE_PLANE, 0) == ACCOMPANIED_SCORE


def clarity_at(planes: Array, column: int) -> float:
    """How nearly the newest sound repeats at a pitch, from 0 to 1."""
    return float(planes[PERIOD_PLANE : PERIOD_PLANE + 3, column + LOWEST_PITCH - GRID_LOWEST_PITCH].max())


def _bands(stretch: float) -> tuple[Array, Array]:
    """For each point of the grid: the bin below it and the bins within a sixth of a semitone, and its fraction."""
    centres = _GRID_HZ.ravel() * stretch / BIN_HZ
    centres[centres >= _TOP_HZ / BIN_HZ] = 0
    bins = np.stack([centres, centres * 0.9904 + 1, centres * 1.0097 + 1], axis=1).astype(np.uint64)
    return bins, (centres % 1).astype(np.float32)


def _lags(stretch: float) -> tuple[Array, Array]:
    """For each point of the grid: where the three lags around its period begin, and their shares in a parabola."""
    periods = RATE_HZ / (_GRID_HZ.ravel() * stretch)
    lags = np.floor(periods + 0.5)
    part, is_measured = periods - lags, (lags >= 2) & (lags < _LONGEST_LAG)
    shares = np.stack([part * (part + 1) / 2, 1 - part**2, part * (part - 1) / 2], axis=1) * is_measured[:, None]
    return ((_LONGEST_LAG - 1 - lags) * is_measured).astype(np.uint32), shares.astype(np.float32)


@kernel
def _to_levels(values: Array, loudest: float) -> None:
    """Amplitudes to decibels on the planes' scale. The logarithm is read off the bits, so that it vectorises."""
    gain, scale = np.float32(1 / loudest), np.float32(20 * math.log10(2) / _RANGE_DB)
    for i in range(len(values)):
        bits = np.float32(values[i] * gain + np.float32(1e-6)).view(np.int32)
        x = np.float32(bits & 0x7FFFFF) * np.float32(2.0**-23)
        bend = x * (np.float32(1) - x) * (np.float32(0.4228) - np.float32(0.1563) * x)
        values[i] = min(
            max(np.float32(1) + scale * (np.float32((bits >> 23) - 127) + x + bend), np.float32(0)), np.float32(1)
        )


@kernel
def _fill_spectra(
    magnitudes: Array, bins: Array, fractions: Array, loudest: float, lift_db: float, trail: Array, planes: Array
) -> tuple[float, float, float]:
    now = np.float32(0.0)
    for k in range(int(150 / BIN_HZ), int(_TOP_HZ / BIN_HZ)):
        now = now if now > magnitudes[MEDIUM, k] else magnitudes[MEDIUM, k]
    loudest = max(float(now), loudest * _RELEASE_PER_HOP, 3e-6)
    gap_db = -20 * math.log10(now / loudest + 1e-6)
    lift_db = min(lift_db, max(gap_db, 0.0))
    reference = loudest * 10 ** (-lift_db / 20)
    values = planes.ravel()[: 4 * len(bins)]
    for kind, row in enumerate((LONG, MEDIUM, SHORT, SURPRISE)):
        spectrum, peaks = magnitudes[row], values[kind * len(bins) :]
        for point in range(np.uint64(len(bins))):
            below = bins[point, 0]
            peak = spectrum[below] + fractions[point] * (spectrum[below + np.uint64(1)] - spectrum[below])
            for k in range(bins[point, 1], bins[point, 2]):
                peak = peak if peak > spectrum[k] else spectrum[k]
            peaks[point] = peak if below else 0
    _to_levels(values, reference)
    for third in range(3):
        for semitone in range(GRID_SEMITONES):
            rise = planes[MEDIUM_PLANE + third, semitone] - trail[third, semitone]
            trail[third, semitone] += 0.3 * rise + 1e-9
            planes[RISE_PLANE + third, semitone] = min(max(0.5 + 2 * rise, 0.0), 1.0)
    planes[LEVEL_PLANE] = max(0.0, 1 - 1.5 * (gap_db - lift_db) / _RANGE_DB)
    return loudest, gap_db, lift_db


@kernel
def _correlate(smoothed: Array) -> Array:
    """The newest samples with earlier ones, from the longest lag down. The lags run along the vector lanes."""
    products = np.empty(_LONGEST_LAG + _SPARE, np.float32)
    for first in range(0, _LONGEST_LAG + 1, 4 * LANES):
        a = b = c = d = spread(np.float32(0))
        for i in range(_PERIOD_SAMPLES):
            newest, at = smoothed[_LONGEST_LAG + i], first + i
            a, b = add_scaled(a, newest, load(smoothed, at)), add_scaled(b, newest, load(smoothed, at + LANES))
            c = add_scaled(c, newest, load(smoothed, at + 2 * LANES))
            d = add_scaled(d, newest, load(smoothed, at + 3 * LANES))
        for index, sums in enumerate((a, b, c, d)):
            store_above(products, first + index * LANES, sums, -np.inf)
    return products


@kernel
def _fill_periodicity(frame: Array, places: Array, shares: Array, smoothed: Array, planes: Array) -> None:
    """The normalised square difference of the newest 9 ms with itself one period earlier."""
    x, powers, power = frame[FRAME_SAMPLES - _SPAN - 6 :], np.zeros(_SPAN + 1), 0.0
    for i in range(_SPAN):
        outer = x[i] + x[i + 6] + np.float32(6) * (x[i + 1] + x[i + 5])
        smoothed[i] = outer + np.float32(15) * (x[i + 2] + x[i + 4]) + np.float32(20) * x[i + 3]
    for i in range(_SPAN):
        powers[i + 1] = power = power + np.float64(smoothed[i]) ** 2
    products = _correlate(smoothed)
    newest_power = power - powers[_LONGEST_LAG] + 1e-12
    for k in range(_LONGEST_LAG + 1):
        products[k] /= np.float32(newest_power + powers[k + _PERIOD_SAMPLES] - powers[k])
    values = planes.ravel()[PERIOD_PLANE * GRID_SEMITONES :]
    for point in range(len(places)):
        first, share = places[point], shares[point]
        values[point] = share[0] * products[first] + share[1] * products[first + 1] + share[2] * products[first + 2]
    for point in range(len(places)):  # the root spreads out the values near 1, where a note differs from its neighbour
        values[point] = np.float32(1) - np.sqrt(min(max(np.float32(0.5) - values[point], np.float32(0)), np.float32(1)))
