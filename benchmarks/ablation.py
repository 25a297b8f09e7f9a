"""The engine with one stage left out.

    python -m benchmarks.ablation CORPUS

That prints the pitch error through a synthetic slide and vibrato, and scores double stops mixed from real single notes.
`benchmarks.notes --ablation` scores the notes of the takes.
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.scoring import print_table
from rtviolin.outputs.notes import NoteCollector
from rtviolin_engine.engine import Engine
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.notes.settings import PatienceSettings
from rtviolin_engine.pitch import to_hz, to_pitch
from rtviolin_engine.stages import Stages
from training import rooms
from training.strings import labelled_notes

FIT_DELAY_SECONDS = 0.032  # to the middle of the window
INTERVALS = {"thirds to sixths": (3, 4, 5, 7, 8, 9), "octaves": (12,)}
PAIRS = 50


class FixedTemplates:
    """Keeps each note where it began, and has no guard."""

    def __init__(self, most_notes):
        self.hz, self.intensities, self._given_hz = np.zeros((3, most_notes + 1))

    def process(self, magnitudes):
        self.hz[:] = self._given_hz

    def vote(self, lowest_hz):
        return 0.0

    def add(self, hz):
        row = 1 + int(self._given_hz[1:].argmin())
        self.hz[row] = self._given_hz[row] = hz
        return row

    def remove(self, row):
        self._given_hz[row] = 0

    def has_faded(self, row):
        return False

    def reset(self):
        self._given_hz[:] = 0


class Indifferent:
    def likelihood(self, magnitudes, notes_hz):
        return 0.0


class NoFit:
    def __init__(self, bandwidth_hz):
        pass

    def process(self, magnitudes, lobe_scale, prior_hz, others_hz, out):
        out.hz = prior_hz


VARIANTS = {
    "whole engine": Stages(),
    "no tracker": Stages(tracker=FixedTemplates),
    "no whiteness test": Stages(chord_test=Indifferent),
    "no harmonic fit": Stages(fit=NoFit),
    "no patience": Stages(patience=PatienceSettings(share=1e-9)),
}


def pitch_figures(stages):
    seconds, figures = np.arange(2 * RATE_HZ) / RATE_HZ, {}
    curves = {"slide": 60 + 9 * np.clip(seconds - 0.4, 0, 1), "vibrato": 81 + 0.45 * np.sin(2 * np.pi * 6 * seconds)}
    for name, curve in curves.items():
        phase, engine = 2 * np.pi * np.cumsum(to_hz(curve)) / RATE_HZ, Engine(RATE_HZ, _stages=stages)
        events = engine.process(0.1 * sum(np.sin(order * phase) / order for order in range(1, 9)))
        errors = [
            to_pitch(e.hz) - np.interp(e.time - FIT_DELAY_SECONDS, seconds, curve)
            for e in events
            if e.type == "expression"
        ]
        figures[f"{name}: notes"] = sum(event.type == "note_on" for event in events)
        figures[f"{name}: mean error, cents"] = 100 * np.mean(np.abs(errors))
    return figures


def double_stops(corpus, intervals):
    """Notes of neighbouring strings: their pitches, how much louder the upper one is in decibels, and their sound."""
    random, notes = np.random.default_rng(0), labelled_notes(corpus)["iowa-violin"]
    pairs = [(a, b) for a in notes for b in notes if b[0] == a[0] + 1 and b[1] - a[1] in intervals]
    for index in random.permutation(len(pairs))[:PAIRS]:
        lower, upper = (np.pad(sound, (0, RATE_HZ))[:RATE_HZ] for _, _, sound in pairs[index])
        louder_db = random.uniform(-6, 6)
        sound = lower / rooms.rms(lower) + rooms.gain(louder_db) * upper / rooms.rms(upper)
        yield [pitch for _, pitch, _ in pairs[index]], louder_db, 0.05 * sound


def double_stop_figures(corpus, stages):
    figures, misses_db = {}, []
    for name, intervals in INTERVALS.items():
        found = []
        for pitches, louder_db, sound in double_stops(corpus, intervals):
            engine = Engine(RATE_HZ, _stages=stages)
            notes = {note.on.pitch: note for note in NoteCollector().take(engine.process(sound) + engine.flush())}
            found.append(set(pitches) <= set(notes))
            if found[-1] and name != "octaves":
                misses_db.append(notes[pitches[1]].level_db - notes[pitches[0]].level_db - louder_db)
        figures[f"{name}: both heard, %"] = 100 * np.mean(found)
    return figures | {"balance: median error, dB": np.median(np.abs(misses_db))}


if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    print_table({name: pitch_figures(each) | double_stop_figures(corpus, each) for name, each in VARIANTS.items()})
