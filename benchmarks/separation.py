"""Lin et al.'s second experiment: separate six vibrato notes, with moving templates and with fixed ones.

    python -m benchmarks.separation

The sound is synthetic: E5, D5, C5, B4, A4, G4, then A4 and B4 together.
"""

from itertools import count

import numpy as np
from scipy.signal import ShortTimeFFT

from rtviolin_engine.framing import BIN_HZ, FRAME_SAMPLES, HOP_SAMPLES, RATE_HZ
from rtviolin_engine.notes.settings import TrackerSettings
from rtviolin_engine.notes.tracker import TRACKED_BINS, NoteTracker
from rtviolin_engine.pitch import to_hz, to_pitch
from rtviolin_engine.synthesis import Tone, synthesise

STARTS = {76: [0], 74: [1], 72: [2], 71: [3, 6], 69: [4, 6], 67: [5]}
AGREEING_FRAMES = 5


def track(spectra):
    """The tracker by itself, as in the paper. Yields it for each frame, with a number for the note in each row."""
    tracker, notes, numbers, votes = NoteTracker(4, TrackerSettings()), {}, count(), []
    for spectrum in spectra:
        tracker.process(spectrum)
        for row in [row for row in notes if tracker.has_faded(row)]:
            tracker.remove(row)
            del notes[row]
        votes = [*votes, hz][-AGREEING_FRAMES:] if (hz := tracker.vote(to_hz(54))) else []
        steady = len(votes) == AGREEING_FRAMES and max(votes) < 1.03 * min(votes)
        if steady and len(notes) < 4 and all(abs(hz / tracker.hz[row] - 1) > 0.04 for row in notes):
            notes[tracker.add(hz)], votes = next(numbers), []
        yield tracker, notes


def moving_templates(magnitudes):
    models = {pitch: np.zeros_like(magnitudes) for pitch in STARTS}
    for frame, (tracker, notes) in enumerate(track(magnitudes.astype(np.float32))):
        for row in notes:
            nearest = min(STARTS, key=lambda pitch: abs(pitch - to_pitch(tracker.hz[row])))
            models[nearest][frame] += (
                tracker.intensities[row] * tracker.templates[row] * np.linalg.norm(magnitudes[frame])
            )
    return models


def fixed_templates(magnitudes):
    """Euclidean NMF with one harmonic template for each note. It is told the pitches, and sees the whole sound."""
    ratios = np.arange(TRACKED_BINS) * BIN_HZ / to_hz(np.array(list(STARTS)))[:, None]
    orders = np.maximum(np.round(ratios), 1)
    templates = (np.abs(ratios - orders) < np.clip(0.03 * orders, 0.1, 0.35)) / orders
    intensities = np.ones((len(magnitudes), len(STARTS)))
    for _ in range(200):
        intensities *= magnitudes @ templates.T / (intensities @ templates @ templates.T + 1e-12)
        templates *= intensities.T @ magnitudes / (intensities.T @ intensities @ templates + 1e-12)
    return {pitch: np.outer(intensities[:, i], templates[i]) for i, pitch in enumerate(STARTS)}


def separate():
    """For each method, each note's signal-to-distortion ratio in decibels: its model with the mixture's phase."""
    sources = {
        p: synthesise([Tone(0.2 + start, 0.95, p, 35) for start in starts], RATE_HZ) for p, starts in STARTS.items()
    }
    length = max(map(len, sources.values()))
    sources = {pitch: np.pad(source, (0, length - len(source))) for pitch, source in sources.items()}
    transform = ShortTimeFFT(np.hanning(FRAME_SAMPLES), HOP_SAMPLES, RATE_HZ)
    mixture = transform.stft(sum(sources.values()))[:TRACKED_BINS].T
    ratios_db = {}
    for method in (moving_templates, fixed_templates):
        for pitch, model in method(np.abs(mixture)).items():
            bins = np.pad((model * np.exp(1j * np.angle(mixture))).T, ((0, transform.f_pts - TRACKED_BINS), (0, 0)))
            error = transform.istft(bins, k1=length) - sources[pitch]
            ratios_db.setdefault(method.__name__, []).append(
                10 * np.log10(np.sum(sources[pitch] ** 2) / np.sum(error**2))
            )
    return ratios_db


if __name__ == "__main__":
    for name, ratios in separate().items():
        print(f"{name:18} SDR by note {np.round(ratios, 1)}, mean {np.mean(ratios):.1f} dB")
