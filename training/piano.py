"""Fit the piano's modes to recorded notes.

    python -m training.piano CORPUS [--picture FILE]

Each partial is two decaying sinusoids, which give its quick and its slow sound and their beating. The knock of hammer
and soundboard is the strongest peaks between the partials. The recordings are the Salamander piano's (Alexander Holm).
"""

import argparse
import itertools
import re
from pathlib import Path

import numpy as np
from scipy.signal import find_peaks

from rtviolin_engine.pitch import to_hz
from rtviolin_engine.sounding.timbres import MODES
from training.corpus import add_output_option, read_mono, rows, save_model

STEPS = {"c": 0, "ds": 3, "fs": 6, "a": 9}
PARTIALS, HIGHEST_HZ, FITTED_SECONDS, RANGE_DB = 48, 11000, 4.0, 55
# Each candidate: the quick and the slow decay in nepers a second, the slow one's share, and their beat in hertz.
CANDIDATES = np.array(
    list(
        itertools.product(
            np.geomspace(0.7, 45, 10), np.geomspace(0.15, 9, 9), np.geomspace(0.02, 1, 6), (0, 0.15, 0.3, 0.6, 1.1, 2)
        )
    )
)


def recorded_notes(corpus):
    """By pitch: the samples from the hammer's blow on, and their rate."""
    notes = {}
    for row in rows(corpus / "others.csv"):
        if row["use"] == "learn" and (name := re.fullmatch(r"piano-(c|ds|fs|a)(\d)", Path(row["audio"]).stem)):
            samples, rate_hz = read_mono(corpus / row["audio"])
            start = np.flatnonzero(np.abs(samples) > 0.05 * np.abs(samples).max())[0]
            notes[12 * (int(name[2]) + 1) + STEPS[name[1]]] = samples[start:][: int(FITTED_SECONDS * rate_hz)], rate_hz
    return dict(sorted(notes.items()))


def spectrum(samples, rate_hz, seconds):
    part = samples[: int(seconds * rate_hz)]
    window = np.minimum(1, np.arange(len(part)) / (0.1 * len(part))) * np.hanning(2 * len(part))[len(part) :]
    return np.fft.rfftfreq(2**18, 1 / rate_hz), np.abs(np.fft.rfft(part * window, 2**18))


def partials_hz(samples, rate_hz, pitch):
    """Those of a stiff string, each moved to the nearest peak. Also returns the first, as the string's law has it."""
    hz, magnitudes = spectrum(samples, rate_hz, 1.5 if pitch < 80 else 0.4)
    orders = np.arange(1, max(2, min(140, int(HIGHEST_HZ / to_hz(pitch, 440)))) + 1)

    def law(cents, stiffness):
        return to_hz(pitch + cents / 100, 440) * orders * np.sqrt((1 + stiffness * orders**2) / (1 + stiffness))

    roots = np.sqrt(magnitudes)
    tried = itertools.product(np.arange(-30, 70, 1.0), np.geomspace(4e-5, 3e-2, 120))
    expected = law(*max(tried, key=lambda each: roots.take((law(*each) / hz[1]).astype(int), mode="clip").sum()))
    found = []
    for each in expected[expected < HIGHEST_HZ]:
        near = slice(*np.searchsorted(hz, each + np.array([-1, 1]) * min(0.2 * expected[0], 0.01 * each)))
        found.append((magnitudes[near].max(), hz[near][magnitudes[near].argmax()]))
    return np.array([each for _, each in found]), [each for _, each in sorted(found)[-PARTIALS:]], expected[0]


def envelope(samples, rate_hz, hz, window_seconds, seconds):
    window = np.hanning(int(window_seconds * rate_hz))
    probe = window * np.exp(-2j * np.pi * hz * np.arange(len(window)) / rate_hz) * 2 / window.sum()
    starts = np.minimum((seconds * rate_hz).astype(int), len(samples) - len(window))
    return (starts + len(window) / 2) / rate_hz, np.abs([samples[s : s + len(window)] @ probe for s in starts]) + 1e-9


def fit_partial(samples, rate_hz, hz, first_hz):
    """Two rows of frequency, amplitude and decay. The fit is in decibels, and counts for less as the sound fades."""
    seconds, levels = envelope(samples, rate_hz, hz, max(0.025, 4 / first_hz), 3.8 * np.linspace(0, 1, 44) ** 2)
    quick, slow, share, beat_hz = CANDIDATES.T[:, :, None]
    shapes = np.abs(np.exp(-quick * seconds) + share * np.exp((2j * np.pi * beat_hz - slow) * seconds))
    floor, weights = levels.max() * 10 ** (-RANGE_DB / 20), (levels / levels.max()) ** 0.5
    errors = np.log(levels + floor) - np.log(shapes + floor / levels.max())
    gains = errors @ weights / weights.sum()
    # A quick part that has died before the first window ends could be of any size.
    is_seen = (CANDIDATES[:, 0] * seconds[0] < 1) & (CANDIDATES[:, 0] > CANDIDATES[:, 1])
    best = np.where(is_seen, (errors - gains[:, None]) ** 2 @ (weights + 0.05), np.inf).argmin()
    (quick, slow, share, beat_hz), gain = CANDIDATES[best], np.exp(gains[best])
    return [(hz, gain, quick), (hz + beat_hz, gain * share, slow)]


def fit_knock(samples, rate_hz, partials, count):
    hz, magnitudes = spectrum(samples, rate_hz, 0.15)
    peaks = find_peaks(magnitudes, distance=20 / hz[1])[0]
    peaks = peaks[(np.abs(hz[peaks, None] - partials).min(axis=1) > 25 + 0.012 * hz[peaks]) & (hz[peaks] > 45)]
    modes = []
    for each in hz[peaks[np.argsort(magnitudes[peaks] * hz[peaks] ** 0.5)[::-1][:count]]]:
        seconds, levels = envelope(samples, rate_hz, each, 0.08, np.arange(0, 0.3, 0.03))
        decay = np.clip(-np.polyfit(seconds, np.log(levels), 1)[0], 5, 30)
        modes.append((each, np.exp(np.mean((np.log(levels) + decay * seconds)[:4])), decay))
    return modes


def fit_note(samples, rate_hz, pitch):
    """Rows of frequency over the note's own, amplitude, decay and phase."""
    partials, strongest, first_hz = partials_hz(samples, rate_hz, pitch)
    modes = [mode for hz in strongest for mode in fit_partial(samples, rate_hz, hz, first_hz)]
    phases = np.random.default_rng(pitch).uniform(0, 2 * np.pi, MODES)
    phases[1 : len(modes) : 2] = phases[: len(modes) : 2]  # a partial's two parts set off together
    modes += fit_knock(samples, rate_hz, partials, MODES - len(modes))
    table = np.zeros((MODES, 4))
    table[: len(modes), :3], table[:, 3] = np.array(modes) / [first_hz, 1, 1], phases
    return table


def draw(notes, path):
    """Recorded notes above, and ours below."""
    from benchmarks.piano_sound import played_note
    from benchmarks.spectrograms import save_spectrograms

    pitches, rate_hz = (36, 48, 60, 72, 84), notes[60][1]
    recorded = [np.pad(notes[pitch][0], (0, 2 * rate_hz))[: 2 * rate_hz] for pitch in pitches]
    ours = [played_note(pitch, rate_hz, 2) for pitch in pitches]
    save_spectrograms(path, [np.concatenate(recorded), np.concatenate(ours)], rate_hz)


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--picture", type=Path, help="a PNG file, for spectrograms of the recordings and the fit")
    add_output_option(parser)
    options = parser.parse_args(words)
    notes = recorded_notes(options.corpus)
    modes = np.array([fit_note(*sound, pitch) for pitch, sound in notes.items()])
    modes[:, :, 1] /= np.median(np.linalg.norm(modes[:, :, 1], axis=1))
    save_model(options.into, "piano", pitches=np.array(list(notes)), modes=modes.astype(np.float32))
    if options.picture:
        draw(notes, options.picture)


if __name__ == "__main__":
    main()
