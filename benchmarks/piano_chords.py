"""Emiya et al.'s experiment on soundfont piano: name a chord of known size from one 93 ms frame.

    python -m benchmarks.piano_chords

The paper tries every chord. This keeps a beam of the best smaller chords and adds one note at a time.
"""

import numpy as np
from scipy.ndimage import percentile_filter, uniform_filter1d
from scipy.signal import resample_poly

from benchmarks.soundfont import piano
from rtviolin_engine.notes.settings import WhitenessSettings
from rtviolin_engine.notes.whiteness import WhitenessTest
from rtviolin_engine.pitch import to_hz

RATE_HZ, FRAME_SAMPLES, PADDED_SAMPLES = 22050, 2048, 4096
PITCHES = range(36, 96)
PAPER_ERRORS = {1: 2.0, 2: 7.5, 3: 23.9}
CHORDS, BEAM = 120, 6


def levelled(magnitudes):
    """Synthetic sound falls by 100 dB over the band, which is more than the noise model can follow."""
    floor = uniform_filter1d(percentile_filter(np.log(magnitudes), 30, 101), 101)
    return (magnitudes / np.exp(floor)).astype(np.float32)


def name_chord(test, magnitudes, size):
    def likelihood(chord):
        return test.likelihood(magnitudes, [shapes[p][0] for p in chord], [shapes[p][1] for p in chord])

    # Each note's tuning and inharmonicity are fitted once, by itself, on a grid of ten.
    grid = [(cents, stiffness) for cents in (-10, -5, 0, 5, 10) for stiffness in (0.3, 1)]
    shapes = {
        pitch: max(
            (
                (to_hz(pitch + cents / 100), stiffness * 3e-4 * 2 ** max(-1.5, (pitch - 60) / 8))
                for cents, stiffness in grid
            ),
            key=lambda shape: test.likelihood(magnitudes, shape[:1], shape[1:]),
        )
        for pitch in PITCHES
    }
    beam = [frozenset()]
    for _ in range(size):
        beam = sorted({chord | {p} for chord in beam for p in PITCHES if p not in chord}, key=likelihood)[-BEAM:]
    best = beam[-1]
    for pitch in best:  # then each note may be swapped for a better one
        best = max(
            ((best - {pitch}) | {other} for other in PITCHES if other == pitch or other not in best), key=likelihood
        )
    return best


def main():
    random, bins = np.random.default_rng(0), PADDED_SAMPLES // 4
    test = WhitenessTest(bins, RATE_HZ / PADDED_SAMPLES, WhitenessSettings(lobe_bins=4))
    for size, paper in PAPER_ERRORS.items():
        chords = [set(random.choice(PITCHES, size, replace=False).tolist()) for _ in range(CHORDS)]
        notes = [(2 * i, 2 * i + 0.3, pitch) for i, chord in enumerate(chords) for pitch in chord]
        sound = resample_poly(piano(notes, 2 * RATE_HZ), 1, 2)  # the synthesiser aliases at the lower rate
        wrong = 0
        for index, chord in enumerate(chords):
            first = round((2 * index + 0.013) * RATE_HZ)
            frame = sound[first : first + FRAME_SAMPLES] * np.hanning(FRAME_SAMPLES)
            wrong += len(chord - name_chord(test, levelled(np.abs(np.fft.rfft(frame, PADDED_SAMPLES))), size))
        print(
            f"{size} at once: {100 * wrong / (size * CHORDS):.1f} % of notes wrong (the paper: {paper} %)", flush=True
        )


if __name__ == "__main__":
    main()
