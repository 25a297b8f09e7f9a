"""Maezawa et al.'s own string model, to stand beside ours: a Gaussian mixture for each string and pitch."""

from collections import defaultdict

import numpy as np
from scipy.fft import dct
from sklearn.mixture import GaussianMixture

from rtviolin_engine.framing import RATE_HZ, Framer
from rtviolin_engine.notes.spectrum import Spectrum
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.timbre.harmonic_fit import FitSettings, HarmonicFit, Harmonics
from rtviolin_engine.timbre.settings import MeterSettings

COMPONENTS = 3
STEADY_FRAMES = slice(12, 130, 2)
NEAR_SEMITONES = 2  # one recording of each note is too little for a mixture, and a pitch left out has none


def features_of(sound, pitch):
    """For each frame, the cosine transform of the first ten partials' logarithmic strengths."""
    spectrum, fit, harmonics, frames = Spectrum(), HarmonicFit(RATE_HZ / 2, FitSettings()), Harmonics(), []
    for samples in Framer(RATE_HZ).process(sound):
        spectrum.process(samples)
        fit.process(spectrum.spectra.symmetric, 1.0, to_hz(pitch), np.zeros(0), MeterSettings.iterations, harmonics)
        frames.append(dct(np.log(np.nan_to_num(harmonics.strengths) + 1e-8), norm="ortho"))
    return np.array(frames)[STEADY_FRAMES]


def normalised(notes):
    """Their adaptation to another violin: each pitch's mean over the recording is taken away."""
    by_pitch = defaultdict(list)
    for _, pitch, frames in notes:
        by_pitch[pitch].append(frames)
    return [(string, pitch, frames - np.concatenate(by_pitch[pitch]).mean(axis=0)) for string, pitch, frames in notes]


def _log_likelihood(taught, string, pitch, frames):
    near = [own for s, p, own in taught if s == string and abs(p - pitch) <= NEAR_SEMITONES]
    if not near:
        return -np.inf
    mixture = GaussianMixture(COMPONENTS, covariance_type="diag", reg_covar=0.3, random_state=0)
    return mixture.fit(np.concatenate(near)).score(frames)


def share_right(taught_for, asked):
    """Of the notes whose pitch was recorded on several strings. `taught_for` gives the notes to learn from."""
    right = []
    for string, pitch, frames in asked:
        if len(rivals := [s for s, p, _ in asked if p == pitch]) > 1:
            taught = taught_for(pitch)
            right.append(max(rivals, key=lambda rival: _log_likelihood(taught, rival, pitch, frames)) == string)
    return 100 * np.mean(right)


def mixture_figures(own, other):
    """Each is a list of string, pitch and sound: of the instrument that is asked, and of another."""
    own, other = ([(s, pitch, features_of(sound, pitch)) for s, pitch, sound in notes] for notes in (own, other))
    adapted = normalised(other)
    return {
        "Maezawa's mixtures, stranger": share_right(lambda pitch: other, own),
        "Maezawa's mixtures, stranger, normalised": share_right(lambda pitch: adapted, normalised(own)),
        "Maezawa's mixtures, taught": share_right(lambda pitch: [n for n in own if n[1] % 4 != pitch % 4], own),
    }
