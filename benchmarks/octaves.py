"""How well the whiteness test tells an octave from one note, 50 to 80 ms after the onset.

python -m benchmarks.octaves CORPUS

The figure is the area under the ROC curve: 50 is chance. The test is told the lower pitch.
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.scoring import print_table
from rtviolin_engine.framing import BIN_HZ, FRAME_SAMPLES, RATE_HZ
from rtviolin_engine.notes.spectrum import LONG, MEDIUM, Spectrum
from rtviolin_engine.notes.whiteness import WhitenessSettings, WhitenessTest
from rtviolin_engine.pitch import to_hz
from training.corpus import numbers, read_at_engine_rate, rows

LOOKS_SECONDS = (0.05, 0.058, 0.066, 0.074, 0.082)
HIGHEST_LOWER_PITCH = 84


def looks(samples, onset_seconds, pitch):
    """The spectra at each look, and the frequency near the pitch whose partials are strongest in them."""
    spectrum, padded, found = Spectrum(), np.r_[np.zeros(FRAME_SAMPLES, "f"), samples], []
    candidates_hz = to_hz(pitch + np.linspace(-0.5, 0.5, 21))
    bins = np.round(np.outer(candidates_hz, np.arange(1, 7)) / BIN_HZ).astype(int)
    for seconds in LOOKS_SECONDS:
        spectrum.process(padded[round((onset_seconds + seconds) * RATE_HZ) :][:FRAME_SAMPLES].astype("f"))
        found.append((spectrum.magnitudes.copy(), candidates_hz[spectrum.magnitudes[LONG][bins].sum(1).argmax()]))
    return found


def mixed(corpus):
    """Single bowed notes, and pairs of them within 6 dB of each other."""
    random, strokes = np.random.default_rng(0), []
    for row in rows(corpus / "notes.csv"):
        if row["pitch"] and row["technique"] in ("", "detache"):
            samples = read_at_engine_rate(corpus / row["audio"])[: 2 * RATE_HZ]
            stroke = samples[np.argmax(abs(samples) > abs(samples).max() / 10) :][: RATE_HZ // 8]
            strokes.append((int(row["pitch"]), stroke / stroke.std()))
    singles, octaves = [], []
    for pitch, lower in strokes:
        if pitch <= HIGHEST_LOWER_PITCH and (uppers := [stroke for p, stroke in strokes if p == pitch + 12]):
            upper = uppers[random.integers(len(uppers))] * 2 ** random.uniform(-1, 1)
            singles.append(looks(lower, 0, pitch))
            octaves.append(looks(lower + upper, 0, pitch))
    return singles, octaves


def played(corpus):
    """The octaves of the takes, and every fifth of their single notes."""
    singles, octaves = [], []
    for take in rows(corpus / "takes.csv"):
        if take["group"] in ("caprice", "bach", "etude"):
            samples, labels = read_at_engine_rate(corpus / take["audio"]), numbers(corpus / take["notes"])
            for index, (onset, end, pitch) in enumerate(labels):
                steps = sorted(labels[(labels[:, 0] < onset + 0.06) & (labels[:, 1] > onset + 0.06), 2] - pitch)
                if end - onset > 0.1 and pitch <= HIGHEST_LOWER_PITCH and onset + 0.1 < len(samples) / RATE_HZ:
                    near, lead = samples[round(max(0, onset - 0.1) * RATE_HZ) :][:RATE_HZ], min(onset, 0.1)
                    if steps == [0, 12]:
                        octaves.append(looks(near, lead, pitch))
                    elif steps == [0] and index % 5 == 0:
                        singles.append(looks(near, lead, pitch))
    return singles, octaves


def area_percent(score, singles, octaves):
    low, high = ([np.mean([score(*look) for look in note]) for note in kind] for kind in (singles, octaves))
    return 100 * np.mean(np.subtract.outer(high, low) > 0)


def main(corpus):
    test = WhitenessTest(640, BIN_HZ, WhitenessSettings(search_share=0.015))

    def lead(magnitudes, hz, stretches=(1,)):
        both = max(test.likelihood(magnitudes[MEDIUM], [hz, 2 * hz * stretch]) for stretch in stretches)
        return both - test.likelihood(magnitudes[MEDIUM], [hz])

    scores = {"a pure octave": lead, "the best of three tunings": lambda *look: lead(*look, (0.985, 1, 1.015))}
    sounds = {"mixed from single notes": mixed(corpus), "in the takes": played(corpus)}
    print_table(
        {
            name: {f"{len(notes[1])} octaves {kind}": area_percent(score, *notes) for kind, notes in sounds.items()}
            for name, score in scores.items()
        }
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
