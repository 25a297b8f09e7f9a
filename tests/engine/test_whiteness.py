"""The kernel against the paper's equations, written out with no thought of speed."""

import numpy as np
import pytest
from scipy.linalg import solve_toeplitz
from scipy.stats import gmean

from rtviolin_engine.notes.whiteness import WhitenessSettings, WhitenessTest

BINS = 600


def log_flatness(values):
    return np.log(gmean(values) / np.mean(values))


def by_the_book(magnitudes, notes, settings):
    bins, partials, is_noise = np.arange(BINS), [], np.ones(BINS, bool)
    for hz, stiffness in notes:
        places = bins[1:] * hz * np.sqrt(1 + stiffness * (bins[1:] ** 2 - 1))
        places = places[places < BINS - 2]
        near = [np.arange(-1, 2) + round(place) for place in places]
        logs = [
            np.polyval(np.polyfit(k - place, np.log(magnitudes[k] ** 2), 2), 0)
            for k, place in zip(near, places, strict=True)
        ]
        turns = np.exp(-1j * np.pi * np.outer(places, np.arange(settings.envelope_order + 1)) / BINS)
        covariance = np.exp(logs) @ turns.real
        taps = np.r_[1, -solve_toeplitz(covariance[:-1], covariance[1:])]
        partials.append(log_flatness(np.exp(logs) * np.abs(turns @ taps) ** 2))
        is_noise &= np.abs(bins[:, None] - places).min(axis=1) > settings.lobe_bins
    lags = np.arange(-settings.noise_order, settings.noise_order + 1)
    cosines, powers = np.cos(np.pi * np.outer(bins[is_noise], lags) / BINS), magnitudes[is_noise] ** 2
    envelope = cosines @ (powers @ cosines * np.bartlett(len(lags) + 2)[1:-1])
    return (np.mean(partials) + log_flatness(powers / envelope)) / 2


@pytest.mark.parametrize("seed", range(8))
def test_the_likelihood_is_equation_9(seed):
    random, settings = np.random.default_rng(seed), WhitenessSettings(search_share=0)
    magnitudes = random.lognormal(-np.arange(BINS) / 300, 1)
    notes = [(random.uniform(12, 28), random.uniform(0, 4e-4)) for _ in range(1 + seed % 3)]
    likelihood = WhitenessTest(BINS, 1.0, settings).likelihood(magnitudes, *zip(*notes, strict=True))
    assert likelihood == pytest.approx(by_the_book(magnitudes, notes, settings), abs=1e-4)


@pytest.mark.parametrize("notes_hz", [[], [0.5], [5000.0], [20.0, 20.0]])
@pytest.mark.parametrize("level", [0.0, 1e-20, 1e6])
def test_any_sound_and_any_notes_have_a_likelihood(notes_hz, level):
    assert np.isfinite(WhitenessTest(BINS, 1.0, WhitenessSettings()).likelihood(np.full(BINS, level), notes_hz))
