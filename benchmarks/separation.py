"""Lin et al.'s second experiment: separate six vibrato notes, with moving templates and with fixed ones.

    python -m benchmarks.separation

The sound is synthetic: E5, D5, C5, B4, A4, G4, then A4 and B4 together.
"""

from itertools import count

import numpy as np
from scipy.signal import ShortTimeFFT

from rtviolin_engine.framing import BIN_HZ, FRAME_SAMPLES, HOP_SAMPLES, RATE_HZ
from rtviolin_engine.kernels import kernel
from rtviolin_engine.notes.settings import TrackerSettings
from rtviolin_engine.notes.tracker import _LOWEST_BIN, GUARD, TRACKED_BINS, NoteTracker, _cut
from rtviolin_engine.pitch import to_hz, to_pitch
from rtviolin_engine.synthesis import Tone, synthesise

STARTS = {76: [0], 74: [1], 72: [2], 71: [3, 6], 69: [4, 6], 67: [5]}
AGREEING_FRAMES = 5
VOTING_PEAKS = 8
LEAST_VOTE = 0.15
LEAST_INTENSITY = 0.02  # T of equation 31


@kernel
def _vote(guard, lowest):
    """Weighted GCD voting: each pair of peaks votes for its greatest common divisor, with its strength.

    Returns the winner in hertz, and the share of the guard's power that lies in its partials.
    """
    places, heights = np.zeros(VOTING_PEAKS), np.zeros(VOTING_PEAKS)
    for k in range(_LOWEST_BIN, TRACKED_BINS - 1):
        before, at, after = guard[k - 1], guard[k], guard[k + 1]
        if at > 0.04 and at > before > 0 and at >= after > 0 and at > heights.min():
            weakest = heights.argmin()
            places[weakest], heights[weakest] = k + (after - before) / (2 * (2 * at - before - after)), at
    divisors, votes, count = np.zeros(VOTING_PEAKS**2), np.zeros(VOTING_PEAKS**2), 0
    for i in range(VOTING_PEAKS):
        for j in range(VOTING_PEAKS):
            if 0 < places[i] <= places[j]:
                for order in range(1, min(4, int(places[i] / lowest)) + 1):
                    ratio = places[j] * order / places[i]
                    if abs(ratio - round(ratio)) < 0.008 * ratio:
                        divisors[count] = (places[i] + places[j]) / (order + round(ratio))
                        votes[count] = heights[i] * heights[j] / order**2 * (0.5 if i == j else 1.0)
                        count += 1
                        break
    winner, most = 0.0, 0.0
    for i in range(count):
        total = 0.0
        for j in range(count):
            if abs(divisors[j] / divisors[i] - 1) < 0.015:
                total += votes[j]
        if total > most:
            winner, most = divisors[i], total
    if winner == 0:
        return 0.0, 0.0
    return winner * BIN_HZ, _cut(guard, winner, 0.015, np.zeros(TRACKED_BINS)) ** 2


def vote(tracker, lowest_hz):
    """The fundamental of a note that is waiting in the guard template, or 0."""
    hz, share = _vote(tracker.templates[GUARD], lowest_hz / BIN_HZ)
    return hz if share * tracker.intensities[GUARD] ** 2 > LEAST_VOTE else 0.0


def track(spectra):
    """The tracker by itself, as in the paper. Yields it for each frame, with a number for the note in each row."""
    tracker, notes, numbers, votes = NoteTracker(4, TrackerSettings()), {}, count(), []
    for spectrum in spectra:
        tracker.process(spectrum)
        for row in [row for row in notes if tracker.intensities[row] < LEAST_INTENSITY]:
            tracker.remove(row)
            del notes[row]
        votes = [*votes, hz][-AGREEING_FRAMES:] if (hz := vote(tracker, to_hz(54))) else []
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
