"""The engine with one stage left out.

    python -m benchmarks.ablation CORPUS

That prints the pitch error through a synthetic slide and vibrato, scores double stops mixed from real single notes,
and scores the caprices, which are real and were not learned from.
"""

import sys
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks.feel import follow_curve, vibrato_around
from benchmarks.scoring import print_table, take_figures, transcribe
from rtviolin_engine.engine import Engine
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.notes.tracker import TRACKED_BINS
from rtviolin_engine.played import NoteCollector
from rtviolin_engine.stages import Stages
from training import rooms
from training.strings import labelled_notes

INTERVALS = {"thirds to sixths": (3, 4, 5, 7, 8, 9), "octaves": (12,)}
PAIRS = 40


class FixedTemplates:
    """Keeps each note where it began, and knows nothing of its level or its partials."""

    def __init__(self, most_notes):
        self.hz, self.intensities, self._given_hz = np.zeros((3, most_notes + 1))
        self.templates = np.ones((most_notes + 1, TRACKED_BINS))

    def process(self, magnitudes):
        self.hz[:] = self._given_hz

    def add(self, hz):
        row = 1 + int(self._given_hz[1:].argmin())
        self.hz[row] = self._given_hz[row] = hz
        return row

    def remove(self, row):
        self._given_hz[row] = 0

    def reset(self):
        self._given_hz[:] = 0


class Indifferent:
    def likelihood(self, magnitudes, notes_hz):
        return 0.0


class NoFit:
    def __init__(self, bandwidth_hz):
        pass

    def process(self, magnitudes, lobe_scale, prior_hz, others_hz, iterations, out):
        out.hz = prior_hz


VARIANTS = {
    "whole engine": Stages(),
    "no tracker": Stages(tracker=FixedTemplates),
    "no whiteness test": Stages(chord_test=Indifferent),
    "neither of those": Stages(tracker=FixedTemplates, chord_test=Indifferent),
    "no harmonic fit": Stages(fit=NoFit),
}


def pitch_figures(stages):
    curves = {"slide": 60 + 9 * np.clip(np.arange(2 * RATE_HZ) / RATE_HZ - 0.4, 0, 1), "vibrato": vibrato_around(81)}
    make_engine = partial(Engine, _stages=stages)
    return {f"{name}: mean error, cents": follow_curve(curve, make_engine)[1] for name, curve in curves.items()}


@cache
def double_stops(corpus, intervals):
    """Notes of neighbouring strings: their pitches, how much louder the upper one is in decibels, and their sound."""
    random, notes = np.random.default_rng(0), labelled_notes(corpus)["iowa-violin"]
    pairs = [(a, b) for a in notes for b in notes if b[0] == a[0] + 1 and b[1] - a[1] in intervals]
    mixes = []
    for index in random.permutation(len(pairs))[:PAIRS]:
        lower, upper = (np.pad(sound, (0, RATE_HZ))[:RATE_HZ] for _, _, sound in pairs[index])
        louder_db = random.uniform(-6, 6)
        sound = lower / rooms.rms(lower) + rooms.gain(louder_db) * upper / rooms.rms(upper)
        mixes.append(([pitch for _, pitch, _ in pairs[index]], louder_db, 0.05 * sound))
    return mixes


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


def held_figures(corpus, stages):
    """A real note is held for 1.1 s, while the next string moves five times."""
    random, notes, strikes = np.random.default_rng(0), labelled_notes(corpus)["iowa-violin"], []
    fade = np.minimum(1, np.minimum(np.arange(7000), np.arange(7000)[::-1]) / 300)
    for string, pitch, sound in notes:
        if len(above := [x for s, p, x in notes if s == string + 1 and 2 < p - pitch < 12 and len(x) > 15000]) > 4:
            moving = np.concatenate([above[i][8000:15000] * fade for i in random.permutation(len(above))[:5]])
            held = np.pad(sound, (0, 35000))[:35000]
            events = Engine(RATE_HZ, _stages=stages).process(
                held / rooms.rms(held) / 30 + moving / rooms.rms(moving) / 20
            )
            strikes.append(sum(event.type == "note_on" and event.pitch == pitch for event in events))
    return {"held voice: one note, %": 100 * np.mean(np.array(strikes) == 1)}


def all_figures(corpus, stages):
    listen = partial(transcribe, make_engine=partial(Engine, _stages=stages))
    found = take_figures(corpus, listen, lambda take: take["group"] == "caprice")
    caprices = {"caprices: F, %": found["caprice"], "caprices: upper octaves, %": found["upper notes of octaves"]}
    return pitch_figures(stages) | double_stop_figures(corpus, stages) | held_figures(corpus, stages) | caprices


if __name__ == "__main__":
    print_table({name: all_figures(Path(sys.argv[1]), stages) for name, stages in VARIANTS.items()})
