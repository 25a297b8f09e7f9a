"""What 32 voices cost, and how near the piano is to recordings.

python -m benchmarks.piano_sound CORPUS
"""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.signal import stft

from rtviolin_engine.sounding.synthesiser import Stroke, Synthesiser
from rtviolin_engine.sounding.timbres import FITTED_VELOCITY
from training.piano import recorded_notes

RATE_HZ, BLOCK_SAMPLES, VOICES = 48000, 256, 32


def played_note(pitch, rate_hz, seconds):
    (synthesiser := Synthesiser(rate_hz)).strokes.append(Stroke(0, "", 0, pitch, FITTED_VELOCITY))
    return synthesiser.render(seconds * rate_hz)


def share_of_a_core(program, seconds=10):
    """The voices lie from E1 up, and each is struck again every second."""
    synthesiser = Synthesiser(RATE_HZ)
    for number in range(VOICES * seconds):
        synthesiser.strokes.append(Stroke(number * RATE_HZ // VOICES, "", program, 28 + 2 * (number % VOICES), 80))
    synthesiser.render(RATE_HZ)
    began = time.thread_time()
    for _ in range((seconds - 1) * RATE_HZ // BLOCK_SAMPLES):
        synthesiser.render(BLOCK_SAMPLES)
    return (time.thread_time() - began) / (seconds - 1)


def bands_db(samples, rate_hz):
    """In thirds of an octave, for the first two seconds, below the loudest."""
    hz, _, cells = stft(np.pad(samples, (0, 2 * rate_hz))[: 2 * rate_hz], rate_hz, nperseg=4096)
    powers = np.add.reduceat(np.abs(cells) ** 2, np.searchsorted(hz, 50 * 2 ** (np.arange(24) / 3)))[:-1]
    return 10 * np.log10(powers / powers.max() + 1e-6)


def main(corpus):
    for name, program in (("piano", 0), ("strings", 48)):
        print(f"{VOICES} voices of {name}: {100 * share_of_a_core(program):.1f} % of a core")
    errors = []
    for pitch, (samples, rate_hz) in recorded_notes(corpus).items():
        real, ours = bands_db(samples, rate_hz), bands_db(played_note(pitch, rate_hz, 2), rate_hz)
        errors.append(np.abs(real - ours)[np.maximum(real, ours) > -40].mean())
    print(
        f"From the {len(errors)} notes that it was fitted to, in thirds of an octave within 40 dB of the loudest: "
        f"a mean {np.mean(errors):.1f} dB, and {max(errors):.1f} dB for the worst note"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
