import numpy as np
import pytest

from rtviolin_engine.framing import Framer
from rtviolin_engine.notes.spectrum import SYMMETRIC
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.timbre.harmonic_fit import FitSettings, HarmonicFit, Harmonics
from rtviolin_engine.timbre.settings import MeterSettings
from tests.helpers import hear, of_type, spectra, sweep


def fit(sound, rate_hz, prior_hz, others_hz=()):
    *_, magnitudes = spectra(sound, rate_hz)
    result = Harmonics()
    HarmonicFit(Framer(rate_hz).bandwidth_hz, FitSettings()).process(
        magnitudes[SYMMETRIC], 1.0, prior_hz, np.array(others_hz), MeterSettings.iterations, result
    )
    return result


@pytest.mark.parametrize("cents", [-30, 0, 17])
def test_within_two_cents_from_g3_to_c8(cents):
    for pitch in range(55, 109):
        hz = to_hz(pitch + cents / 100)
        assert abs(1200 * np.log2(fit(sweep(np.full(6000, hz), 44100), 44100, to_hz(pitch)).hz / hz)) < 2


@pytest.mark.parametrize("pitch", [55, 62, 70, 81, 93, 100, 108])
def test_the_engine_reports_a_steady_tone_within_two_cents(pitch):
    hz = to_hz(pitch + 0.11)
    heard = [event.hz for event in of_type(hear(sweep(np.full(22050, hz), 44100), 44100), "expression")]
    assert np.abs(1200 * np.log2(np.array(heard[10:]) / hz)).max() < 2


def test_partials_have_their_strengths_and_are_missing_above_nyquist():
    result = fit(sweep(np.full(4000, 1100.0), 16000), 16000, 1100.0)
    assert result.strengths[:5] / result.strengths[0] == pytest.approx(1 / np.arange(1, 6) ** 2, rel=0.1)
    assert np.isnan(result.strengths[7:]).all()
    assert result.share > 0.98


def test_noise_lowers_the_harmonic_share():
    tone = sweep(np.full(8000, 440.0))
    noisy = tone + np.random.default_rng(0).normal(0, tone.std(), len(tone)).astype(np.float32)
    assert fit(noisy, 32000, 440.0).share == pytest.approx(0.5, abs=0.1)


def test_partials_shared_with_another_note_do_not_pull_the_pitch():
    sound = sweep(np.full(8000, 440.0)) + 3 * sweep(np.full(8000, 666.0))
    assert abs(fit(sound, 32000, 440.0, [666.0]).hz - 440) < abs(fit(sound, 32000, 440.0).hz - 440) / 2
