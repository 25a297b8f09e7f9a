"""Maezawa et al.'s harmonic model, fitted to one frame by expectation and maximisation."""

import math
from dataclasses import dataclass, field

import numpy as np

from rtviolin_engine.framing import BIN_HZ
from rtviolin_engine.kernels import Array, kernel

PARTIALS = 10


@dataclass(frozen=True)
class FitSettings:
    lobe_bins: float = 0.8  # a steady partial's width in the longest window
    first_spread_share: float = 0.012  # how far a partial may lie from the prior; it narrows with each iteration
    prior_weight: float = 0.002
    shared_weight: float = 0.05  # what a partial counts for when another note has one in the same place


@dataclass(slots=True)
class Harmonics:
    """`strengths` sum to 1, and are NaN above the recording's bandwidth. `share` is the note's part of the power."""

    hz: float = 0.0
    share: float = 0.0
    brightness: float = 0.0
    strengths: Array = field(default_factory=lambda: np.zeros(PARTIALS))


class HarmonicFit:
    def __init__(self, bandwidth_hz: float, settings: FitSettings) -> None:
        self._bins, self._settings = int(bandwidth_hz / BIN_HZ), settings

    def process(
        self, magnitudes: Array, lobe_scale: float, prior_hz: float, others_hz: Array, iterations: int, out: Harmonics
    ) -> None:
        """`lobe_scale` is how much wider this window's peaks are than the longest one's."""
        settings = self._settings
        out.hz, out.share, out.brightness = _fit(
            magnitudes[: self._bins],
            prior_hz,
            others_hz,
            iterations,
            settings.lobe_bins * lobe_scale,
            settings.first_spread_share,
            settings.prior_weight,
            settings.shared_weight,
            out.strengths,
        )


@kernel
def _is_shared(hz: float, others_hz: Array, within_hz: float) -> bool:
    for other in others_hz:  # noqa: SIM110  (numba has no any() over generators)
        if other > 0 and abs(hz - other * max(1, round(hz / other))) < within_hz:
            return True
    return False


@kernel
def _fit(
    magnitudes: Array,
    prior_hz: float,
    others_hz: Array,
    iterations: int,
    lobe: float,
    first_spread: float,
    prior_weight: float,
    shared_weight: float,
    strengths: Array,
) -> tuple[float, float, float]:
    """Gaussians at the multiples of f0 over a flat residual: the E and M steps of their "Feature Extraction"."""
    bins, total = len(magnitudes), 1e-30
    for k in range(bins):
        total += np.float64(magnitudes[k]) ** 2
    fundamental = prior = prior_hz / BIN_HZ
    count = max(1, min(PARTIALS, int((bins - 2) / fundamental)))
    strengths[:count], strengths[count:], share = 1 / count, np.nan, 0.9
    for iteration in range(iterations):
        moment, mass, harmonic = prior_weight * total * prior, prior_weight * total, 1e-30
        for index in range(count):
            order, centre = index + 1, (index + 1) * fundamental
            width = min(math.hypot(lobe, first_spread * centre / (iteration + 1)), fundamental / 5)
            # The strength has a floor, or a partial that was once missed could never come back.
            height = share * max(strengths[index], 0.01) / (math.sqrt(2 * math.pi) * width)
            residual = max(1 - share, 0.02) / bins
            power, place = 1e-30, 0.0
            first, sharpness = max(1, int(centre - 4 * width) + 1), -0.5 / width**2
            # From bin to bin a Gaussian changes by a ratio that itself changes by a fixed one.
            density = height * math.exp(sharpness * (first - centre) ** 2)
            ratio, bend = math.exp(sharpness * (2 * (first - centre) + 1)), math.exp(2 * sharpness)
            for k in range(first, min(bins, int(centre + 4 * width) + 1)):
                mine = np.float64(magnitudes[k]) ** 2 * density / (density + residual)
                power += mine
                place += mine * k
                density, ratio = density * ratio, ratio * bend
            weight = shared_weight if _is_shared(centre * BIN_HZ, others_hz, 4 * lobe * BIN_HZ) else 1.0
            moment += weight * order * place
            mass += weight * order**2 * power
            strengths[index] = power
            harmonic += power
        fundamental, share = moment / mass, min(harmonic / total, 1.0)
        for index in range(count):
            strengths[index] /= harmonic
    centroid, amplitude = 0.0, 1e-30
    for index in range(count):
        centroid += math.sqrt(strengths[index]) * index
        amplitude += math.sqrt(strengths[index])
    return fundamental * BIN_HZ, share, min(1.0, centroid / amplitude / (PARTIALS / 2))
