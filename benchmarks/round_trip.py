"""A take to our MIDI, through fluidsynth, and back to a pitch curve.

python -m benchmarks.round_trip CORPUS
"""

import sys
import tempfile
from pathlib import Path

import mido
import numpy as np
from scipy.signal import fftconvolve

import rtviolin
from benchmarks.scoring import print_table
from benchmarks.soundfont import render
from rtviolin.outputs.midi_file import MidiFileOutput
from rtviolin.settings import Config, MidiSettings
from rtviolin_engine.played import NoteCollector
from training.corpus import read_mono, rows

STEADY_PROGRAM = 80  # a square wave: the soundfont's violin has a vibrato of its own
FIT_DELAY_SECONDS = 0.011  # to the middle of the short window


def period_samples(sound, rate_hz, seconds, near_hz):
    """A pitch tracker apart from the engine's: the autocorrelation's peak, four periods out, within two semitones."""
    piece = sound[max(0, int((seconds - 0.02) * rate_hz)) :][: int(0.04 * rate_hz)]
    piece = piece * np.hanning(len(piece))
    lags = fftconvolve(piece, piece[::-1])[len(piece) - 1 :] / (
        fftconvolve(*[np.hanning(len(piece))] * 2)[len(piece) - 1 :] + 1e-9
    )
    first, last = int(4 * rate_hz / near_hz / 1.1), int(4 * rate_hz / near_hz * 1.1)
    lag = first + lags[first:last].argmax()
    return lag + (lags[lag - 1] - lags[lag + 1]) / (2 * (lags[lag - 1] - 2 * lags[lag] + lags[lag + 1]) - 1e-12)


def cents_lost(sound, rate_hz, mode):
    """The size of the error every 32 ms of each single note, once the bends' own delay is allowed for."""
    config = Config(midi=MidiSettings(mode=mode))
    engine = rtviolin.Engine(rate_hz, config=config)
    events = engine.process(sound) + engine.flush()
    with tempfile.TemporaryDirectory() as folder:
        output = MidiFileOutput(path := f"{folder}/take.mid", config)
        output.send(events)
        output.close()
        midi = mido.MidiFile(path)
    for message in midi.tracks[0]:
        if message.type == "aftertouch":  # MPE's loudness, which a soundfont would turn into vibrato
            message.value = 0
    midi.tracks[0][:0] = [
        mido.Message("program_change", channel=channel, program=STEADY_PROGRAM) for channel in range(16)
    ]
    back, notes, errors = render(midi, rate_hz), list(NoteCollector().take(events)), []
    spans = np.array([(note.on.time, note.end_seconds) for note in notes])
    for point in (point for note in notes for point in note.curve[8:-4:4]):
        if ((spans[:, 0] < point.time + 0.02) & (point.time - 0.06 < spans[:, 1])).sum() == 1:
            played = period_samples(sound, rate_hz, point.time - FIT_DELAY_SECONDS, point.hz)
            errors.append(abs(1200 * np.log2(period_samples(back, rate_hz, point.time + 0.004, point.hz) / played)))
    return errors


def main(corpus):
    takes = [read_mono(corpus / take["audio"]) for take in rows(corpus / "takes.csv") if take["group"] == "chorale"]
    errors = {
        mode: np.concatenate([cents_lost(*take, mode) for take in takes]) for mode in ("strings", "mpe", "single")
    }
    print_table(
        {
            mode: {"median, cents": np.median(each), "90th percentile": np.percentile(each, 90)}
            for mode, each in errors.items()
        }
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
