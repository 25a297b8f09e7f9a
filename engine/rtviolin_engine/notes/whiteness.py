"""Emiya, Badeau and David's test: the right notes leave both their partials and the remaining noise white."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rtviolin_engine.kernels import Array, kernel

_LEAST_POWER = 1e-24
_FACTORS_IN_A_LOGARITHM = 8  # as many as a double holds; the logarithm is the dearest step


@dataclass(frozen=True)
class WhitenessSettings:
    envelope_order: int = 8
    noise_order: int = 20
    lobe_bins: float = 2.5  # half of a partial's main lobe
    partial_weight: float = 0.5  # Emiya's α
    # How far from its ideal place a partial's peak may lie. The paper has 0, and searches for the exact pitch instead.
    search_share: float = 0.008
    order_share: float = 0.5  # the most poles for each partial, or any few partials would come out white


class WhitenessTest:
    """Scores sets of notes on the first `bins` of a magnitude spectrum. Higher is likelier."""

    def __init__(self, bins: int, bin_hz: float, settings: WhitenessSettings) -> None:
        self._bin_hz, self._settings = bin_hz, settings
        self._cosines = np.cos(np.pi * np.outer(np.arange(settings.noise_order + 1), np.arange(bins)) / bins)

    def likelihood(self, magnitudes: Array, notes_hz: Sequence[float], inharmonicity: Sequence[float] = ()) -> float:
        """Equation 9. `inharmonicity` holds each note's β; a violin needs none."""
        settings = self._settings
        partials, noise = _whiteness(
            magnitudes,
            np.array(notes_hz, float) / self._bin_hz,
            np.array(inharmonicity, float) if len(inharmonicity) else np.zeros(len(notes_hz)),
            self._cosines,
            settings.envelope_order,
            settings.lobe_bins,
            settings.search_share,
            settings.order_share,
        )
        return settings.partial_weight * partials + (1 - settings.partial_weight) * noise


@kernel
def _log_flatness(values: Array) -> float:
    """Equation 4: the geometric mean over the arithmetic mean."""
    scale, logs, product = len(values) / values.sum(), 0.0, 1.0
    for i in range(len(values)):
        product *= max(values[i] * scale, 1e-30)
        if i % _FACTORS_IN_A_LOGARITHM == 0:
            logs, product = logs + np.log(product), 1.0
    return (logs + np.log(product)) / len(values)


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
def _partial_whiteness(powers: Array, radians: Array, order: int) -> float:
    """Section 2.2, by linear prediction. An all-pole envelope cannot whiten partials that alternate with gaps."""
    cosines, covariance = np.ones((order + 2, len(powers))), np.zeros(order + 1)
    cosines[1] = np.cos(radians)
    for lag in range(order + 1):
        for i in range(len(powers)):
            if lag > 1:
                cosines[lag, i] = 2 * cosines[1, i] * cosines[lag - 1, i] - cosines[lag - 2, i]
            covariance[lag] += powers[i] * cosines[lag, i]
    taps, whitened = predictor(covariance), np.zeros(len(powers))
    for lag in range(order + 1):
        weight = 0.0
        for i in range(order + 1 - lag):
            weight += taps[i] * taps[i + lag] * (2 if lag else 1)
        for i in range(len(powers)):
            whitened[i] += powers[i] * weight * cosines[lag, i]
    return _log_flatness(whitened)


@kernel
def _noise_whiteness(powers: Array, cosines: Array) -> float:
    """Section 2.2, by a windowed autocovariance. A moving average cannot whiten a partial that was left out.

    `powers` is 0 in the partials' lobes.
    """
    envelope = np.zeros(len(powers))
    for lag in range(len(cosines)):
        covariance = 0.0
        for k in range(len(powers)):
            covariance += powers[k] * cosines[lag, k]
        weight = (2 if lag else 1) * covariance * (1 - lag / len(cosines))  # Bartlett's window keeps it positive
        for k in range(len(powers)):
            envelope[k] += weight * cosines[lag, k]
    count = 0
    for k in range(len(powers)):
        envelope[count] = powers[k] / max(envelope[k], _LEAST_POWER)
        count += powers[k] > 0
    return _log_flatness(envelope[:count])


@kernel
def _power_between_bins(powers: Array, place: float) -> float:
    """Section 3.2: a parabola through the nearest three bins, in decibels."""
    k = int(place + 0.5)
    below, middle, above, offset = np.log(powers[k - 1]), np.log(powers[k]), np.log(powers[k + 1]), place - k
    return np.exp(middle + offset * (above - below) / 2 + offset**2 * (above + below - 2 * middle) / 2)


@kernel
def _whiteness(
    magnitudes: Array,
    fundamentals: Array,
    stiffness: Array,
    cosines: Array,
    envelope_order: int,
    lobe_bins: float,
    search_share: float,
    order_share: float,
) -> tuple[float, float]:
    count = cosines.shape[1]
    powers = magnitudes[:count].astype(np.float64) ** 2 + _LEAST_POWER
    noise, partials, heights, radians = powers.copy(), 0.0, np.empty(count), np.empty(count)
    for note, fundamental in enumerate(fundamentals):
        found = 0
        for order in range(1, count):
            place = order * fundamental * np.sqrt(1 + stiffness[note] * (order**2 - 1))  # equation 6
            reach = min(max(search_share * place, 0.5), fundamental / 4) if search_share else 0.0
            if not (reach + 1 <= place < count - reach - 2):
                break
            if reach:
                first = int(place - reach + 0.5)
                place = first + powers[first : int(place + reach + 0.5) + 1].argmax()
            heights[found] = powers[int(place)] if reach else _power_between_bins(powers, place)
            radians[found], found = np.pi * place / count, found + 1
            noise[max(1, int(np.ceil(place - lobe_bins))) : int(place + lobe_bins) + 1] = 0  # equation 8
        if found:
            order = min(envelope_order, int(found * order_share))
            partials += _partial_whiteness(heights[:found], radians[:found], order) / len(fundamentals)
    return partials, _noise_whiteness(noise, cosines)
