"""A tuner for the open strings, alone or in fifths. It is steadier than the note engine, and goes lower."""

import math
from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array

_PARTIALS = 6


@dataclass(frozen=True)
class TunerSettings:
    window_seconds: float = 0.3
    every_seconds: float = 0.1
    reach_cents: float = 340.0  # to either side of a string
    partial_cents: float = 12.0  # how near a peak must lie to count as a partial
    above_noise_db: float = 18.0
    below_loudest_db: float = 45.0
    second_string_db: float = 15.0  # a string this far below another is only ringing
    smoothed_readings: int = 5


@dataclass(frozen=True)
class StringReading:
    string: int  # from the lowest
    cents: float


def open_hz(instrument: Instrument, a4_hz: float) -> list[float]:
    """Each in pure fifths from the A."""
    fifths = [(7 * (pitch - 69) + 6) % 12 - 6 for pitch in instrument.open_pitches]
    return [
        a4_hz * 1.5**up * 2 ** ((pitch - 69 - 7 * up) / 12)
        for pitch, up in zip(instrument.open_pitches, fifths, strict=True)
    ]


class Tuner:
    def __init__(
        self,
        rate_hz: int,
        instrument: Instrument,
        a4_hz: float,
        settings: TunerSettings = TunerSettings(),
    ) -> None:
        self.a4_hz, self._settings, self._rate_hz = a4_hz, settings, rate_hz
        self._targets_hz = np.array(open_hz(instrument, a4_hz))
        self._sound = np.zeros(round(settings.window_seconds * rate_hz), np.float32)
        self._window, self._new_samples = np.blackman(len(self._sound)), 0
        self._recent = [deque[float](maxlen=settings.smoothed_readings) for _ in instrument.strings]

    def process(self, block: Array) -> tuple[StringReading, ...] | None:
        """The strings that sound, ten times a second, and None in between."""
        self._sound = np.concatenate([self._sound, np.nan_to_num(block, posinf=0, neginf=0)])[-len(self._window) :]
        self._new_samples += len(block)
        if self._new_samples < self._settings.every_seconds * self._rate_hz:
            return None
        self._new_samples, heard = 0, self._strings(*self._peaks())
        for string, recent in enumerate(self._recent):
            recent.append(heard[string]) if string in heard else recent.clear()
        return tuple(
            StringReading(string, round(median(recent), 1))
            for string, recent in enumerate(self._recent)
            if len(recent) > 1
        )

    def _peaks(self) -> tuple[Array, Array]:
        """Frequencies and powers."""
        size = 2 ** math.ceil(math.log2(1.5 * len(self._sound)))
        bins = round(min(8 * self._targets_hz[-1] / self._rate_hz, 0.5) * size) // 64 * 64
        db = 20 * np.log10(np.abs(np.fft.rfft(self._sound * self._window, size)[:bins]) + 1e-9)
        noise_db = np.repeat(np.median(db.reshape(-1, 64), axis=1), 64)
        db[: round(0.7 * self._targets_hz[0] / self._rate_hz * size)] = -200
        least_db = np.maximum(noise_db + self._settings.above_noise_db, db.max() - self._settings.below_loudest_db)
        at = 1 + np.flatnonzero((db[1:-1] > db[:-2]) & (db[1:-1] >= db[2:]) & (db[1:-1] > least_db[1:-1]))
        shift = 0.5 * (db[at - 1] - db[at + 1]) / (db[at - 1] - 2 * db[at] + db[at + 1])
        return (at + shift) * self._rate_hz / size, 10 ** (db[at] / 10)

    def _strings(self, peaks_hz: Array, powers: Array) -> dict[int, float]:
        """From the lowest up, so that a string's own partials are not taken for a higher string."""
        orders, taken = np.arange(1, _PARTIALS + 1), np.zeros(len(powers), bool)
        found: dict[int, tuple[float, float]] = {}
        guesses_hz = (peaks_hz[np.argsort(-powers)[:8], None] / orders[:4]).ravel()
        for string, target_hz in enumerate(self._targets_hz):
            best: tuple[float, float, Array] | None = None
            for hz in guesses_hz[np.abs(1200 * np.log2(guesses_hz / target_hz)) < self._settings.reach_cents]:
                near = np.abs(1200 * np.log2(peaks_hz / (hz * orders[:, None]))) < self._settings.partial_cents
                present, peaks = near.any(axis=1), (near * powers).argmax(axis=1)
                own = present & ~taken[peaks]
                # Two strings a fifth apart give partials 2, 3, 4 and 6 of the octave below, but never 1 or 5.
                if (present[1:3].all() and (own[0] or own[4]) and own.sum() >= 2) or (own[0] and present[[1, 3]].all()):
                    # Every third partial may be the next string's, if that sounds too.
                    weights = np.sqrt(powers[peaks[own]]) * orders[own] * np.where(orders[own] % 3, 1, 1e-3)
                    cents = np.average(1200 * np.log2(peaks_hz[peaks[own]] / orders[own] / target_hz), weights=weights)
                    if best is None or powers[peaks[own]].sum() > best[0]:
                        best = powers[peaks[own]].sum(), float(cents), peaks_hz / hz
            if best:
                found[string] = best[:2]
                taken |= np.abs(1200 * np.log2(best[2] / np.maximum(best[2].round(), 1))) < self._settings.partial_cents
        least = powers.sum() * 10 ** (-self._settings.second_string_db / 10)
        return {string: cents for string, (power, cents) in found.items() if power > least}
