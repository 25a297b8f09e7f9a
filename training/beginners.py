"""Clips of bad playing: any tuning, a pitch that wanders, scratch, and a cheap microphone."""

from itertools import pairwise

import numpy as np
from scipy.signal import lfilter

from rtviolin_engine.framing import RATE_HZ
from training import phrases, rooms
from training.drills import lines_of
from training.note_clips import ClipMaker
from training.note_targets import SECONDS
from training.phrases import Note
from training.players import Player


class Beginner(Player):
    """The bow presses too hard or too little, so the string's period stumbles: mostly as a stroke starts and stops."""

    def __init__(self, random, samples, detune):
        super().__init__(random, samples, detune)
        self.vibrato_semitones *= random.random() < 0.15
        self.intonation_semitones = random.uniform(0.08, 0.3)
        self.unsteadiness_semitones = rooms.log_uniform(random, 0.015, 0.16)
        self.pressing, self.slope = random.uniform(0, 0.6), random.uniform(0.2, 1.6)
        self._roughness = rooms.log_uniform(random, 0.15, 4)  # how far the period stumbles, in samples
        self._scratch_share = random.uniform(0.1, 0.9)

    def _tone(self, note):
        random, length = self.random, note.end - note.start
        tone = super()._tone(note)
        ages = np.arange(len(tone)) / RATE_HZ
        scratch = np.zeros(len(tone))
        if note.attack != "slur" and random.random() < self._scratch_share:
            note.scratch_seconds = min(random.uniform(0.03, 0.17), length / 3)
            scratch += np.exp(-((ages / note.scratch_seconds) ** 4))
        if not note.bow_goes_on and random.random() < self._scratch_share:
            scratch += random.uniform(0.3, 1) * np.exp(-(((ages - length) / min(0.05, length / 6)) ** 2))
        if length > 0.4 and random.random() < 0.3:
            middle, width = random.uniform(0.15, length), random.uniform(0.02, 0.15)
            scratch += random.uniform(0.1, 0.45) * np.exp(-(((ages - middle) / width) ** 2))
        pole = 1 - 1 / random.uniform(40, 300)
        stumble = lfilter([np.sqrt(1 - pole**2)], [1, -pole], random.normal(size=len(tone)))
        stumble = lfilter([0.1], [1, -0.9], stumble) * (self._roughness + random.uniform(5, 30) * scratch)
        places = np.arange(len(tone))
        return np.interp(places + stumble, places, tone) * rooms.gain(-random.uniform(0, 10) * scratch)


def _exercise(random, now):
    """Slow notes in first position, mostly a bow each, which stops between them."""
    beat, gap = rooms.log_uniform(random, 0.3, 1.6), random.choice([0.0, 0.04, 0.12])
    centre, notes = random.choice([random.uniform(52, 61), random.uniform(55, 80)]), []
    shape, slurring = random.choice(["steps", "repeats", "leaps"], p=[0.65, 0.2, 0.15]), random.choice([0, 0, 0.4])
    for pitch in phrases.pitches(random, shape, centre, random.integers(1, 9), lowest=54):
        length = beat * random.lognormal(0, 0.12)
        notes.append(Note(now, now + length, pitch, level_db=random.normal(0, 3)))
        now += length
    for old, new in pairwise(notes):
        if old.pitch != new.pitch and random.random() < slurring:
            new.attack = "slur"
        else:
            old.end -= min(random.uniform(0, gap), (old.end - old.start) / 4)
        phrases.join(random, old, new)
    return notes, now


def _tuning(random, now):
    """Open strings, alone and in fifths."""
    lower, seconds = int(random.choice(rooms.OPEN_STRINGS[:3])), random.uniform(0.4, 3)
    notes = [Note(now, now + seconds, lower, level_db=random.normal(0, 3))]
    if random.random() < 0.65:
        start = max(0.0, now + random.normal(0, 0.015))
        notes.append(Note(start, now + seconds, lower + 7, level_db=random.normal(0, 3)))
    return notes, now + seconds + random.uniform(0.05, 0.8)


def _tune(random, now):
    return phrases.line(random, now, random.uniform(59, 80), random.random() < 0.6)


class Beginners(ClipMaker):
    scenes = (("solo", 0.85), ("lesson", 0.15))
    hinted_share, wrong_shares = 0.45, (0.01, 0.15, 0.4)
    mistuned_share, cheap_share, dull_share = 0.7, 0.65, 0.2

    def _soloist(self, random, scene, detune):
        make = random.choice([_exercise, _tuning, _tune], p=[0.65, 0.15, 0.2])
        notes = lines_of(random, lambda now: make(random, now))
        notes = [note for note in notes if note.attack != "pluck"] or _tuning(random, 0.2)[0]
        player = Beginner(random, self.material.plain_samples if random.random() < 0.6 else [], detune)
        sound = rooms.through(player.play(notes, SECONDS), rooms.body(random, random.uniform(0.4, 1)))
        sound = rooms.radiate(random, sound) if random.random() < 0.7 else sound
        return rooms.through(sound, rooms.sympathy(random, random.normal(0, 0.2))), notes, 0.75


class Plucks(ClipMaker):
    """Runs and single plucks, which ring on under one another or are stopped by the finger that comes next."""

    scenes = (("solo", 0.92), ("lesson", 0.08))

    def _soloist(self, random, scene, detune):
        is_damped = random.random() < 0.5

        def make(now):
            beat, shape = rooms.log_uniform(random, 0.13, 0.7), random.choice(["steps", "leaps", "repeats"])
            centre, notes = random.choice([random.uniform(55, 68), random.uniform(57, 88)]), []
            for pitch in phrases.pitches(random, shape, centre, random.integers(1, 14), lowest=55):
                length = beat * random.lognormal(0, 0.08)
                end = now + length * (random.uniform(0.65, 0.9) if is_damped else 1)
                notes.append(Note(now, end, pitch, "pluck", random.normal(0, 3), slurs_on=is_damped))
                now += length
            return notes, now

        notes = lines_of(random, make)
        touches = [note.end for note in notes if is_damped and note.end < SECONDS - 0.1]
        sound = Player(random, self.material.samples if random.random() < 0.6 else [], detune).play(notes, SECONDS)
        for seconds in [*touches, *(note.start for note in notes)]:
            click = sound[int(seconds * RATE_HZ) :][:1200]
            click += random.exponential(0.25) * random.normal(size=len(click)) * np.exp(-np.arange(len(click)) / 250)
        return rooms.through(sound, rooms.body(random, random.uniform(0.1, 0.9))), notes, 0.7
