"""What the note network sees: spectra and periodicity on a semitone grid, free of gain and tuning."""

import math

import numpy as np

from rtviolin_engine.framing import BIN_HZ, FRAME_SAMPLES, HOP_SECONDS, RATE_HZ
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.notes.spectrum import LONG, MEDIUM, SHORT, SURPRISE
from rtviolin_engine.pitch import CONCERT_A_HZ

LOWEST_PITCH = 45
PITCHES = 64
GRID_LOWEST_PITCH = 20
GRID_SEMITONES = 126

# A plane holds one value for each semitone. The first six kinds have three: a third of a semitone flat, true, sharp.
LONG_PLANE, MEDIUM_PLANE, SHORT_PLANE, SURPRISE_PLANE, RISE_PLANE, PERIOD_PLANE = range(0, 18, 3)
LEVEL_PLANE, HEIGHT_PLANE, NOW_PLANE, NEXT_PLANE, ACCOMPANIMENT_PLANE, SCORE_PLANE = range(18, 24)
PLANES = 24
# Values of SCORE_PLANE, which is 0 while there is no score or no place in it.
SOLO_SCORE, ACCOMPANIED_SCORE = 0.4, 1.0

# The shipped weights were trained with these, so they are not settings.
_TOP_HZ = 7400.0  # below the Nyquist frequency of 16 kHz files, so that they give the same notes
_RANGE_DB = 72.0
_RELEASE_PER_HOP = 10 ** (-4.0 * HOP_SECONDS / 20)
_PERIOD_SAMPLES = 288
_LONGEST_LAG = 600


def _taps() -> Array:
    """For each input of the network, where its row of PITCHES values starts in the flattened planes."""
    partials, gaps, subharmonics = (1, 2, 3, 4, 5, 6), (1 / 2, 3 / 2, 5 / 2), (1 / 3, 2 / 3, 4 / 3, 5 / 3)
    near, shoulders, neighbours = (-1, 0, 1), (-2, 2), (-3, -2, 2, 3)
    groups: list[tuple[int, tuple[float, ...], tuple[int, ...]]] = [
        (LONG_PLANE, partials, near),
        (LONG_PLANE, partials[:3], neighbours),
        (LONG_PLANE, (7, 8, *gaps, *subharmonics), (0,)),
        (MEDIUM_PLANE, partials, near),
        (MEDIUM_PLANE, partials[:3], neighbours),
        (MEDIUM_PLANE, (7, 8, *gaps, 2 / 3), (0,)),
        (SHORT_PLANE, (*partials, 7, 8, *gaps), (0,)),
        (SHORT_PLANE, partials[:4], shoulders),
        (SURPRISE_PLANE, (*partials, *gaps), (0,)),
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
    places += [(plane, 0) for plane in (LEVEL_PLANE, HEIGHT_PLANE, SCORE_PLANE)]
    places += [(plane, semitones) for plane in (NOW_PLANE, NEXT_PLANE) for semitones in (0, -12)]
    places += [(ACCOMPANIMENT_PLANE, semitones) for semitones in (0, -12, -19, -24, 7, 12)]
    return np.array([plane * GRID_SEMITONES + LOWEST_PITCH - GRID_LOWEST_PITCH + up for plane, up in places])


TAPS = _taps()
_GRID_PITCHES = GRID_LOWEST_PITCH + np.arange(GRID_SEMITONES) + np.array([[-1 / 3], [0], [1 / 3]])
_GRID_HZ = CONCERT_A_HZ * 2 ** ((_GRID_PITCHES - 69) / 12)


class Features:
    """Fills `planes` with values from 0 to 1. Levels are in decibels below the loudest recent partial."""

    def __init__(self) -> None:
        self.planes = np.zeros((PLANES, GRID_SEMITONES), np.float32)
        self._trail = np.zeros((3, GRID_SEMITONES), np.float32)
        self._smoothed = np.zeros(_PERIOD_SAMPLES + _LONGEST_LAG, np.float32)
        self._periodicity = np.zeros(_LONGEST_LAG + 1, np.float32)
        self.reset()

    def reset(self) -> None:
        self.planes[:] = self._trail[:] = self._loudest = 0.0
        self.planes[HEIGHT_PLANE] = np.clip((_GRID_PITCHES[1] - LOWEST_PITCH) / PITCHES, 0, 1)

    def process(self, frame: Array, magnitudes: Array, a4_hz: float) -> Array:
        stretch = a4_hz / CONCERT_A_HZ
        self._loudest = _fill_spectra(magnitudes, _GRID_HZ, stretch, self._loudest, self._trail, self.planes)
        _fill_periodicity(frame, _GRID_HZ, stretch, self._smoothed, self._periodicity, self.planes)
        return self.planes


def clarity_at(planes: Array, column: int) -> float:
    """How nearly the newest sound repeats at a pitch, from 0 to 1."""
    return float(planes[PERIOD_PLANE : PERIOD_PLANE + 3, column + LOWEST_PITCH - GRID_LOWEST_PITCH].max())


@kernel
def _band_peak(magnitudes: Array, centre: float) -> float:
    """The largest magnitude within a sixth of a semitone of a fractional bin."""
    below = int(centre)
    peak = magnitudes[below] + (centre - below) * (magnitudes[below + 1] - magnitudes[below])
    for k in range(int(centre * 0.9904) + 1, int(centre * 1.0097) + 1):
        peak = max(peak, magnitudes[k])
    return peak


@kernel
def _fill_spectra(
    magnitudes: Array, grid_hz: Array, stretch: float, loudest: float, trail: Array, planes: Array
) -> float:
    now = magnitudes[MEDIUM, int(150 / BIN_HZ) : int(_TOP_HZ / BIN_HZ)].max()
    loudest = max(now, loudest * _RELEASE_PER_HOP, 1e-7)
    scale = np.float32(20 / math.log(10) / _RANGE_DB)
    for kind, row in enumerate((LONG, MEDIUM, SHORT, SURPRISE)):
        spectrum = magnitudes[row]
        for third in range(3):
            for semitone in range(GRID_SEMITONES):
                hz = grid_hz[third, semitone] * stretch
                level = 0.0
                if hz < _TOP_HZ:
                    level = 1 + scale * np.log(np.float32(_band_peak(spectrum, hz / BIN_HZ) / loudest + 1e-6))
                planes[3 * kind + third, semitone] = min(max(level, 0.0), 1.0)
    for third in range(3):
        for semitone in range(GRID_SEMITONES):
            rise = planes[MEDIUM_PLANE + third, semitone] - trail[third, semitone]
            trail[third, semitone] += 0.3 * rise + 1e-9
            planes[RISE_PLANE + third, semitone] = min(max(0.5 + 2 * rise, 0.0), 1.0)
    planes[LEVEL_PLANE] = max(0.0, 1 + 1.5 * scale * math.log(now / loudest + 1e-6))
    return loudest


@kernel
def _fill_periodicity(
    frame: Array, grid_hz: Array, stretch: float, smoothed: Array, periodicity: Array, planes: Array
) -> None:
    """The normalised square difference of the newest 9 ms with itself one period earlier."""
    x = frame[FRAME_SAMPLES - len(smoothed) - 6 :]
    for i in range(len(smoothed)):
        smoothed[i] = x[i] + x[i + 6] + 6 * (x[i + 1] + x[i + 5]) + 15 * (x[i + 2] + x[i + 4]) + 20 * x[i + 3]
    newest = smoothed[_LONGEST_LAG:]
    for lag in range(_LONGEST_LAG + 1):
        earlier = smoothed[_LONGEST_LAG - lag :]
        product, power = np.float32(0.0), np.float32(1e-12)
        for i in range(_PERIOD_SAMPLES):
            product += newest[i] * earlier[i]
            power += newest[i] * newest[i] + earlier[i] * earlier[i]
        periodicity[lag] = 2 * product / power
    for third in range(3):
        for semitone in range(GRID_SEMITONES):
            period = RATE_HZ / (grid_hz[third, semitone] * stretch)
            lag = int(period + 0.5)
            value = 0.0
            if 2 <= lag < _LONGEST_LAG:
                before, at, after = periodicity[lag - 1], periodicity[lag], periodicity[lag + 1]
                part = period - lag
                value = at + part * (after - before) / 2 + part * part * (after - 2 * at + before) / 2
            # The root spreads out the values near 1, where a note differs from its neighbour.
            planes[PERIOD_PLANE + third, semitone] = 1 - math.sqrt(min(max((1 - value) / 2, 0.0), 1.0))
