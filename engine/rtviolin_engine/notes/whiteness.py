"""Emiya et al.'s test: the right notes leave both their partials and the remaining noise white."""

from collections.abc import Sequence

import numpy as np

from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.notes.settings import WhitenessSettings

_SEARCH_SHARE = 0.008  # how far from its ideal place a partial's peak may lie


class WhitenessTest:
    """Scores sets of notes on the first `bins` of a magnitude spectrum. Higher is likelier."""

    def __init__(self, bins: int, bin_hz: float, settings: WhitenessSettings) -> None:
        self._bin_hz, self._settings = bin_hz, settings
        lags = np.arange(max(settings.noise_order, settings.envelope_order) + 1)
        self._cosines = np.cos(np.pi * np.outer(lags, np.arange(bins)) / bins)

    def likelihood(self, magnitudes: Array, notes_hz: Sequence[float], inharmonicity: Sequence[float] = ()) -> float:
        """Equation 9. `inharmonicity` holds each note's β; a violin needs none."""
        settings = self._settings
        stiffness = np.array(inharmonicity) if len(inharmonicity) else np.zeros(len(notes_hz))
        partials, noise = _whiteness(
            magnitudes,
            np.array(notes_hz) / self._bin_hz,
            stiffness,
            self._cosines,
            settings.envelope_order,
            settings.noise_order,
            settings.lobe_bins,
        )
        return settings.partial_weight * partials + (1 - settings.partial_weight) * noise


@kernel
def _log_flatness(values: Array) -> float:
    """Equation 4: the geometric mean over the arithmetic mean."""
    logs, total = 0.0, 0.0
    for value in values:
        logs += np.log(value)
        total += value
    return logs / len(values) - np.log(total / len(values))


@kernel
def _autocovariance(powers: Array, bins: Array, cosines: Array, order: int) -> Array:
    covariance = np.zeros(order + 1)
    for lag in range(order + 1):
        for i in range(len(bins)):
            covariance[lag] += powers[i] * cosines[lag, bins[i]]
    return covariance


@kernel
def predictor(covariance: Array) -> Array:
    """The coefficients of A(z), by Levinson and Durbin's recursion."""
    taps, error = np.zeros(len(covariance)), covariance[0] * (1 + 1e-6)
    taps[0] = 1.0
    for m in range(1, len(taps)):
        reflection = 0.0
        for i in range(m):
            reflection -= taps[i] * covariance[m - i] / error
        before = taps.copy()
        for i in range(1, m + 1):
            taps[i] += reflection * before[m - i]
        error *= 1 - reflection**2
    return taps


@kernel
def _partial_whiteness(powers: Array, bins: Array, cosines: Array, order: int) -> float:
    """An all-pole envelope has no zeros, so it cannot whiten partials that alternate with gaps."""
    taps = predictor(_autocovariance(powers, bins, cosines, min(order, len(bins) // 2)))
    whitened = np.zeros(len(bins))
    for lag in range(len(taps)):
        weight = 0.0
        for i in range(len(taps) - lag):
            weight += taps[i] * taps[i + lag] * (2 if lag else 1)
        for i in range(len(bins)):
            whitened[i] += powers[i] * weight * cosines[lag, bins[i]]
    return _log_flatness(np.maximum(whitened, 1e-30))


@kernel
def _noise_whiteness(powers: Array, bins: Array, cosines: Array, order: int) -> float:
    """A moving-average envelope has no poles, so it cannot whiten a partial that was left out."""
    covariance = _autocovariance(powers, bins, cosines, order)
    envelope = np.full(len(bins), covariance[0])
    for lag in range(1, order + 1):
        weight = 2 * covariance[lag] * (1 - lag / (order + 1))  # Bartlett's window keeps it positive
        for i in range(len(bins)):
            envelope[i] += weight * cosines[lag, bins[i]]
    return _log_flatness(powers / np.maximum(envelope, 1e-30))


@kernel
def _whiteness(
    magnitudes: Array,
    fundamentals: Array,
    stiffness: Array,
    cosines: Array,
    envelope_order: int,
    noise_order: int,
    lobe_bins: float,
) -> tuple[float, float]:
    count = cosines.shape[1]
    is_noise, partials = np.ones(count, np.bool_), 0.0
    powers, bins = np.zeros(count), np.zeros(count, np.int64)
    for note, fundamental in enumerate(fundamentals):
        found = 0
        for order in range(1, count):
            centre = order * fundamental * np.sqrt(1 + stiffness[note] * (order**2 - 1))  # equation 6
            reach = min(max(_SEARCH_SHARE * centre, 0.5), fundamental / 4)
            if centre + reach + 1 >= count:
                break
            first = int(centre - reach + 0.5)
            peak = first + magnitudes[first : int(centre + reach + 0.5) + 1].argmax()
            powers[found], bins[found] = np.float64(magnitudes[peak]) ** 2 + 1e-24, peak
            is_noise[max(0, int(peak - lobe_bins) + 1) : int(peak + lobe_bins) + 1] = False  # equation 8
            found += 1
        if found:
            partials += _partial_whiteness(powers[:found], bins[:found], cosines, envelope_order) / len(fundamentals)
    found = 0
    for k in range(count):
        if is_noise[k] or k == 0:
            powers[found], bins[found] = np.float64(magnitudes[k]) ** 2 + 1e-24, k
            found += 1
    return partials, _noise_whiteness(powers[:found], bins[:found], cosines, noise_order)
