import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.separation import track
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.notes.regression import SlidingRegression
from rtviolin_engine.notes.spectrum import LONG
from rtviolin_engine.pitch import to_hz, to_pitch
from tests.helpers import spectra, sweep


@given(st.integers(0, 999), st.integers(1, 5), st.integers(1, 8), st.floats(0.05, 100), st.sampled_from([7, 10**9]))
def test_the_recursion_equals_the_direct_solve(seed, templates, window, smoothness, refresh_frames):
    random = np.random.default_rng(seed)
    h, v = random.random((300, templates)), random.random((300, 12))
    regression, prior = SlidingRegression(templates, 12, window, smoothness, refresh_frames), np.zeros((templates, 12))
    for end in range(1, 301):
        recent_h, recent_v = h[max(0, end - window) : end], v[max(0, end - window) : end]
        direct = np.linalg.solve(
            recent_h.T @ recent_h + smoothness * np.eye(templates), recent_h.T @ recent_v + smoothness * prior
        )
        assert np.allclose(regression.process(h[end - 1], v[end - 1], prior), direct, atol=1e-8)
        prior = np.clip(direct, 0, 1)


def tracked_pitches(sound):
    """For each note that the tracker made by itself, its pitch in each frame."""
    curves = {}
    for tracker, notes in track(magnitudes[LONG] for magnitudes in spectra(sound)):
        for row, number in notes.items():
            curves.setdefault(number, []).append(to_pitch(tracker.hz[row]))
    return list(curves.values())


@pytest.mark.parametrize("gain", [1e-3, 1])
def test_a_glissando_keeps_one_template(gain):
    (curve,) = tracked_pitches(gain * sweep(to_hz(np.linspace(72, 81, 2 * RATE_HZ))))
    assert curve[0] == pytest.approx(72, abs=0.5)
    assert curve[-1] == pytest.approx(81, abs=0.3)


def test_a_vibrato_keeps_one_template_that_moves():
    (curve,) = tracked_pitches(sweep(to_hz(76 + 0.4 * np.sin(2 * np.pi * 6 * np.arange(2 * RATE_HZ) / RATE_HZ))))
    assert np.mean(curve) == pytest.approx(76, abs=0.05)
    assert np.ptp(curve[20:]) > 0.5


def test_a_double_stop_gives_two():
    curves = tracked_pitches(sweep(np.full(RATE_HZ, to_hz(69))) + sweep(np.full(RATE_HZ, to_hz(71))))
    assert sorted(np.median(curve) for curve in curves) == pytest.approx([69, 71], abs=0.1)


def test_a_note_that_has_stopped_is_removed():
    notes = [sweep(np.full(RATE_HZ // 2, to_hz(69))), np.zeros(4000), sweep(np.full(RATE_HZ // 2, to_hz(73)))]
    first, second = tracked_pitches(np.concatenate(notes))
    assert (round(np.median(first)), round(np.median(second))) == (69, 73)
    assert len(first) < 80
