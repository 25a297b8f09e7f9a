"""Clips of slow playing with the faults of a real bow."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.signal import butter, sosfilt

from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from training import phrases, rooms
from training.drills import lines_of
from training.note_clips import ClipMaker
from training.note_targets import SECONDS
from training.phrases import Note
from training.players import Player


class UnsteadyPlayer(Player):
    """A string may slip twice a period for a while before it speaks, and the lower of an octave may be dull."""

    def __init__(self, random, samples, detune):
        super().__init__(random, samples, detune)
        self.slipping = random.choice([0.1, 0.5])
        self.dull_hz = rooms.log_uniform(random, 500, 6000)
        self._pitches = set()

    def play(self, notes, seconds):
        self._pitches = {(round(note.start, 1), note.pitch) for note in notes}
        return super().play(notes, seconds)

    def _tone(self, note):
        tone, random, length = super()._tone(note), self.random, note.end - note.start
        if note.paired and (round(note.start, 1), note.pitch + 12) in self._pitches:
            dull = rooms.muffle(tone, self.dull_hz)
            return dull * rooms.rms(tone) / rooms.rms(dull)
        if note.attack != "bow" or note.paired or length < 0.3 or random.random() > self.slipping:
            return tone
        places = np.arange(len(tone))
        odd = (tone - np.interp(places - RATE_HZ / to_hz(note.pitch + self.detune) / 2, places, tone, left=0)) / 2
        missing = np.clip((random.uniform(0.04, 0.15) - places / RATE_HZ) / random.uniform(0.01, 0.04), 0, 1)
        return tone - random.uniform(0.7, 1) * missing * odd


def _hymn(random, now):
    """A bow for each note, with little or no gap, and many repeats."""
    beat, pitch, notes = rooms.log_uniform(random, 0.35, 1.1), int(np.clip(random.normal(70, 6), 57, 92)), []
    for _ in range(random.integers(3, 9)):
        pitch = max(
            55, pitch + random.choice([0, 1, 2, 3, 5], p=[0.27, 0.22, 0.35, 0.08, 0.08]) * random.choice([-1, 1])
        )
        length = beat * random.choice([1, 1, 1, 2, 0.5]) * random.lognormal(0, 0.06)
        notes.append(Note(now, now + length, int(pitch), level_db=random.normal(0, 1.5)))
        now += length
    for old, new in pairwise(notes):
        phrases.join(random, old, new)
        old.slurs_on |= old.pitch == new.pitch  # one string cannot ring on under its own next note
    return notes, now


def _slid(random, notes, share):
    """The finger slides from note to note."""
    for old, new in pairwise(notes):
        if 0 < abs(step := new.pitch - old.pitch) <= 4 and random.random() < share:
            seconds = min(random.uniform(0.02, 0.08), (old.end - old.start) / 2.5, (new.end - new.start) / 2.5)
            old.slurs_on, old.slide_to, old.slide_seconds = True, step / 2, seconds
            old.bow_goes_on = new.is_slurred = True
            new.attack, new.slide_from, new.slide_seconds = "slur", -step / 2, seconds
    return notes


def _fiddle(random, now):
    """Neighbour notes, slid, on the string above an open one."""
    drone, notes, start = int(random.choice([55, 55, 62, 69])), [], now
    home, beat = drone + random.choice([7, 7, 8, 9, 10, 11, 14]), rooms.log_uniform(random, 0.1, 0.3)
    step = random.choice([1, 1, 2])
    for index in range(random.integers(4, 10)):
        length = beat * random.lognormal(0, 0.2) * (2.5 if not index else 1)
        notes.append(Note(now, now + length, int(home + step * (index % 2))))
        now += length
    held = Note(max(0.0, start + random.normal(0, 0.015)), now, drone, level_db=random.normal(-6, 4))
    return [*_slid(random, notes, 0.8), *[held] * (random.random() < 0.75)], now


def _octaves(random, now):
    """The whole hand slides, so both notes do. As often it is one string, which must not pass for two."""
    pitch, beat, notes = int(random.integers(55, 72)), rooms.log_uniform(random, 0.2, 0.7), []
    for _ in range(random.integers(3, 9)):
        length = beat * random.choice([1, 1, 1, 2, 3])
        notes.append(Note(now, now + length, pitch, level_db=random.normal(0, 1.5), paired=True))
        now, pitch = now + length, max(55, pitch + int(random.choice([-5, -3, -2, -1, 1, 2, 4, 5])))
    notes, balance_db = _slid(random, notes, 0.6), random.normal(1, 3)
    if random.random() < 0.45:
        return [replace(note, paired=False) for note in notes], now
    return notes + [replace(n, pitch=n.pitch + 12, level_db=balance_db + random.normal(0, 1.5)) for n in notes], now


def _cantilena(random, now):
    notes = []
    for _ in range(random.integers(2, 5)):
        pitch = notes[-1].pitch + random.choice([-2, -1, 1, 2, 5]) if notes else np.clip(random.normal(78, 7), 60, 95)
        notes.append(Note(now, now := now + random.uniform(0.5, 2.5), int(pitch), "slur" if notes else "bow"))
    for old, new in pairwise(notes):
        phrases.join(random, old, new)
    return notes, now


class SlowDrills(ClipMaker):
    scenes = (("solo", 0.55), ("lesson", 0.17), ("accompanied", 0.22), ("no violin", 0.06))
    others_db, kind_shares = (-6, 10), (0.1, 0.0, 0.9, 0.0, 0.0)

    def _soloist(self, random, scene, detune):
        if scene == "no violin":
            return super()._soloist(random, scene, detune)
        shares = {"solo": [0.5, 0.17, 0.33, 0], "lesson": [0.15, 0, 0, 0.85], "accompanied": [0.9, 0, 0, 0.1]}
        make = random.choice([_hymn, _fiddle, _octaves, _cantilena], p=shares[scene])
        notes = lines_of(random, lambda now: make(random, now))
        player = UnsteadyPlayer(random, self.material.samples if random.random() < 0.7 else [], detune)
        sound = rooms.through(player.play(notes, SECONDS), rooms.body(random, random.uniform(0.1, 0.8)))
        sound = rooms.through(sound, rooms.sympathy(random, detune))
        if random.random() < (0.7 if make is _fiddle else 0.25):
            sound = sosfilt(butter(4, random.uniform(240, 380), "high", fs=RATE_HZ, output="sos"), sound)
        return sound.astype(np.float32), notes, 0.65
