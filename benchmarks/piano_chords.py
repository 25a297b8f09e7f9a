"""Emiya et al.'s experiment: name a piano chord of known size from one 93 ms frame, 10 ms after its onset.

    python -m benchmarks.piano_chords CORPUS

Chords are mixed from the corpus's samples of a grand piano, and from a soundfont. As in section 3.4, they are first
scored with rough tunings and inharmonicities, and the best are then refined by the simplex method. The paper scores
every chord and refines 150; this builds on the best smaller chords, and refines 12.
"""

import re
import sys
from pathlib import Path

import numpy as np
from scipy.ndimage import percentile_filter, uniform_filter1d
from scipy.optimize import minimize
from scipy.signal import resample_poly

from benchmarks.scoring import print_table
from benchmarks.soundfont import piano
from rtviolin_engine.notes.whiteness import WhitenessSettings, WhitenessTest
from rtviolin_engine.pitch import to_hz
from training.corpus import read_mono

RATE_HZ, FRAME_SAMPLES, PADDED_SAMPLES, SKIPPED_SAMPLES = 22050, 2048, 4096, 220
BIN_HZ = RATE_HZ / PADDED_SAMPLES
PITCHES = range(36, 96)
PAPER_ERRORS = {1: 2.0, 2: 7.5, 3: 23.9}
CHORDS, BEAM, REFINED, SIMPLEX_STEPS = 120, 20, 12, 25
# A note's shape: how many cents sharp it is, and how many times its inharmonicity is doubled from a typical one.
SHAPES = np.array([(cents, doublings) for cents in range(-21, 30, 3) for doublings in np.arange(-4, 1.6, 0.25)])
SIMPLEX_SIZE = (5, 0.4)


def sampled_notes(corpus):
    """The samples lie three semitones apart, so as in a sampler the nearest is played faster or slower."""
    samples = {}
    for path in (corpus / "others").glob("piano-*.mp3"):
        if name := re.fullmatch(r"piano-(c|ds|fs|a)(\d)", path.stem):
            sound, rate_hz = read_mono(path)
            pitch = 3 * ["c", "ds", "fs", "a"].index(name[1]) + 12 * int(name[2]) + 12
            samples[pitch] = sound[np.argmax(abs(sound) > abs(sound).max() / 10) :][: rate_hz // 5], rate_hz
    for pitch in PITCHES:
        sound, rate_hz = samples[nearest := 3 * round(pitch / 3)]
        yield resample_poly(sound, 1000, round(1000 * rate_hz / RATE_HZ * 2 ** ((pitch - nearest) / 12)))


def soundfont_notes():
    notes = [(2 * i, 2 * i + 0.3, pitch) for i, pitch in enumerate(PITCHES)]
    sound = resample_poly(piano(notes, 2 * RATE_HZ), 1, 2)  # the synthesiser aliases at the lower rate
    return [sound[round((start + 0.003) * RATE_HZ) :] for start, *_ in notes]


def levelled(magnitudes):
    """A piano falls by 100 dB over the band, which is more than a moving average of order 20 can follow."""
    return magnitudes / np.exp(uniform_filter1d(percentile_filter(np.log(magnitudes), 30, 101), 101))


def hz_and_stiffness(pitches, shapes):
    return to_hz(pitches + shapes[:, 0] / 100), 3e-4 * 2 ** (np.maximum(-1.5, (pitches - 60) / 8) + shapes[:, 1])


def partial_bins(pitch):
    """For each shape, where its partials lie in the lower half of the band."""
    (hz, stiffness), orders = hz_and_stiffness(np.full(len(SHAPES), pitch), SHAPES), np.arange(1, 60)
    bins = np.round(orders * hz[:, None] * np.sqrt(1 + stiffness[:, None] * (orders**2 - 1)) / BIN_HZ).astype(int)
    return bins[:, bins.max(axis=0) < PADDED_SAMPLES // 4]


PARTIAL_BINS = {pitch: partial_bins(pitch) for pitch in PITCHES}


def name_chord(test, magnitudes, size, prepare):
    heights, scored = np.log(np.maximum(levelled(magnitudes), 2)), prepare(magnitudes).astype(np.float32)
    rough = np.array([SHAPES[heights[PARTIAL_BINS[pitch]].sum(axis=1).argmax()] for pitch in PITCHES])
    pitches = np.array(PITCHES)
    rough_hz, rough_stiffness = hz_and_stiffness(pitches, rough)

    def roughly(chord):
        return test.likelihood(scored, rough_hz[list(chord)], rough_stiffness[list(chord)])

    def refined(chord):
        notes = list(chord)
        start = rough[notes].ravel()
        return -minimize(
            lambda shapes: -test.likelihood(scored, *hz_and_stiffness(pitches[notes], shapes.reshape(-1, 2))),
            start,
            method="Nelder-Mead",
            bounds=[(-45, 45), (-6, 3)] * size,
            options={
                "maxfev": SIMPLEX_STEPS * size,
                "initial_simplex": np.r_[[start], start + np.diag(SIMPLEX_SIZE * size)],
            },
        ).fun

    chords = [frozenset()]
    for _ in range(size):
        grown = {chord | {note} for chord in chords[:BEAM] for note in range(len(PITCHES)) if note not in chord}
        chords = sorted(grown, key=roughly, reverse=True)
    return max(chords[:REFINED], key=refined)


def error_percent(notes, size, test, prepare):
    random, wrong = np.random.default_rng(size), 0
    for _ in range(CHORDS):
        chord = set(random.choice(len(PITCHES), size, replace=False).tolist())
        frame = sum(notes[note][SKIPPED_SAMPLES:][:FRAME_SAMPLES] for note in chord) * np.hanning(FRAME_SAMPLES)
        wrong += len(chord - name_chord(test, np.abs(np.fft.rfft(frame, PADDED_SAMPLES)), size, prepare))
    return 100 * wrong / (size * CHORDS)


def main(corpus):
    printed = WhitenessSettings(lobe_bins=4, search_share=0, order_share=8)
    adjusted = WhitenessSettings(lobe_bins=4, search_share=0, partial_weight=0.3)
    methods = {
        "as printed": (WhitenessTest(PADDED_SAMPLES // 2, BIN_HZ, printed), lambda magnitudes: magnitudes),
        "noise levelled, to 5.5 kHz, α = 0.3": (WhitenessTest(PADDED_SAMPLES // 4, BIN_HZ, adjusted), levelled),
    }
    pianos = {"sampled grand": list(sampled_notes(corpus)), "soundfont": soundfont_notes()}
    errors = {"the paper, on its own pianos": PAPER_ERRORS} | {
        f"{name}, {method}": {size: error_percent(notes, size, *methods[method]) for size in PAPER_ERRORS}
        for name, notes in pianos.items()
        for method in methods
    }
    print_table({row: {f"% wrong of {size} at once": each[size] for size in each} for row, each in errors.items()})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
