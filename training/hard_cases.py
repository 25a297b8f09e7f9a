"""Clips of what the note network still gets wrong once it has learned the rest."""

from itertools import pairwise

import numpy as np

from rtviolin_engine.framing import RATE_HZ
from training import phrases, rooms
from training.drills import lines_of
from training.note_clips import LENGTH, ClipMaker
from training.note_targets import SECONDS
from training.phrases import Note
from training.players import Player
from training.samples import read_sample


class LonePlucks(ClipMaker):
    """Each is the first sound for a while, so nothing but itself says that it is no piano and no knock."""

    scenes = (("solo", 1.0),)
    neighbours_share, terraced_share, hinted_share, cheap_share = 0.0, 0.0, 0.1, 0.05

    def _soloist(self, random, scene, detune):
        plucks = [sample for sample in self.material.samples if sample.kind == "pluck"]
        sound, notes, now = np.zeros(LENGTH + 2 * RATE_HZ, np.float32), [], random.uniform(0, 0.3)
        while now < SECONDS - 0.5:
            sample = plucks[random.integers(len(plucks))]
            pitch = round(sample.pitch) + int(random.integers(-2, 3))
            speed = 2 ** ((pitch + detune - sample.pitch) / 12)
            tone = read_sample(sample, max(0.0, sample.start - 0.03), np.full(RATE_HZ, speed))
            tone *= np.minimum(1, np.linspace(5, 0, RATE_HZ)) * rooms.gain(random.normal(0, 4))
            sound[int(now * RATE_HZ) :][:RATE_HZ] += tone
            start, seconds = now + min(sample.start, 0.03) / speed, max(0.14, (sample.end - sample.start) / speed)
            notes.append(Note(start, start + seconds, pitch, off_semitones=detune, doubt_seconds=0.012, sure_end=False))
            now += random.uniform(0.55, 1.3)
        return rooms.through(sound[:LENGTH], rooms.body(random, random.uniform(0, 0.4))), notes, 0.3


class LowStrings(ClipMaker):
    """Singing lines on the lowest strings, whose second partial is far the strongest, and is still no octave."""

    scenes = (("solo", 1.0),)
    neighbours_share, dull_share = 0.0, 0.3

    def _soloist(self, random, scene, detune):
        notes = lines_of(random, lambda now: phrases.line(random, now, random.uniform(58.1, 63), random.random() < 0.7))
        sound = Player(random, self.material.samples if random.random() < 0.7 else [], detune).play(notes, SECONDS)
        return rooms.radiate(random, rooms.through(sound, rooms.body(random, random.uniform(0.3, 1)))), notes, 0.8


def _semitones(random, now):
    beat, pitch, notes = rooms.log_uniform(random, 0.11, 0.5), int(random.integers(57, 90)), []
    direction, turning, slurring = random.choice([-1, 1]), random.choice([0.05, 0.35]), random.choice([0.3, 0.9])
    for index in range(random.integers(5, 16)):
        length, attack = beat * random.lognormal(0, 0.1), "slur" if index and random.random() < slurring else "bow"
        notes.append(Note(now, now + length, pitch, attack, random.normal(0, 2)))
        direction = 1 if pitch < 57 else -direction if random.random() < turning else direction
        now, pitch = now + length, pitch + int(direction * random.choice([1, 1, 1, 2, 4]))
    for old, new in pairwise(notes):
        phrases.join(random, old, new)
    return notes, now


class Semitones(ClipMaker):
    """Chromatic lines, whose narrow and slid steps are neither vibrato nor one long slide."""

    scenes = (("solo", 1.0),)
    neighbours_share, mistuned_share = 0.1, 0.03

    def _soloist(self, random, scene, detune):
        notes = lines_of(random, lambda now: _semitones(random, now))
        sound = Player(random, self.material.samples if random.random() < 0.75 else [], detune).play(notes, SECONDS)
        sound = rooms.through(sound, rooms.body(random, random.uniform(0.1, 0.8)))
        return rooms.through(sound, rooms.sympathy(random, detune)), notes, 0.85
