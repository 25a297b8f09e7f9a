"""Clips of what ordinary music has too little of."""

from dataclasses import replace

import numpy as np
from scipy.signal import butter, sosfilt

from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.synthesis import Tone, synthesise
from training import phrases, rooms
from training.note_clips import LENGTH, ClipMaker
from training.note_targets import SECONDS
from training.phrases import Note
from training.players import Player


def lines_of(random, make):
    """`make` gives the notes that begin at a time, and when they end."""
    notes, now = [], random.choice([0.0, random.uniform(0, 0.8)])
    while now < SECONDS:
        line, now = make(now)
        notes += line
        now += random.choice([0.03, random.uniform(0.1, 1.2)])
    return sorted((note for note in notes if note.start < SECONDS - 0.05), key=lambda note: note.start)


def _slides(random, now):
    if random.random() < 0.6:
        return phrases.glissando(random, now, random.normal(74, 7))
    return phrases.line(random, now, random.normal(72, 7), False)


def _octaves(random, now):
    """Low down, where one string's second partial is as strong as an octave's."""
    line, now = phrases.line(random, now, random.uniform(59, 72), random.random() < 0.65)
    return phrases.add_parallels(random, line) if random.random() < 0.5 else line, now


def _drones(random, now):
    line, now = phrases.line(random, now, random.uniform(62, 76), random.random() < 0.3)
    return phrases.add_drone(random, line) if random.random() < 0.7 else line, now


def _long_notes(random, now):
    seconds = random.uniform(0.6, 3)
    return [Note(now, now + seconds, int(np.clip(random.normal(76, 9), 55, 98)))], now + seconds


class Drills(ClipMaker):
    scenes = (("solo", 0.56), ("lesson", 0.2), ("no violin", 0.17), ("anything", 0.07))
    neighbours_db = (-24, -11)
    hinted_share, wrong_shares = 0.45, (0.15, 0.4, 0.6)

    def _soloist(self, random, scene, detune):
        if scene in ("no violin", "anything") or random.random() < 0.25:
            return super()._soloist(random, scene, detune)
        if scene == "solo" and random.random() < 0.2:
            return self._plain(random, detune)
        odds = [0.24, 0.42, 0.22, 0.12] if scene == "solo" else [0.05, 0.1, 0.1, 0.75]
        make = random.choice([_slides, _octaves, _drones, _long_notes], p=odds)
        notes, kind = lines_of(random, lambda now: make(random, now)), random.random()
        bare = scene == "solo" and kind > (0.6 if make is _slides else 0.93)
        player = Player(random, self.material.samples if kind < 0.55 else [], detune, bare=bare)
        sound = player.play(notes, SECONDS)
        if not bare:
            sound = rooms.through(sound, rooms.body(random, random.uniform(0.2, 0.8)))
            sound = rooms.through(sound, rooms.sympathy(random, detune))
            if random.random() < 0.5:
                sound = sosfilt(butter(3, random.uniform(230, 400), "high", fs=RATE_HZ, output="sos"), sound)
        return sound.astype(np.float32), notes, 0.1 if bare else 0.8

    def _plain(self, random, detune):
        """The engine's own synthetic violin, at times with a beginner's scratch."""
        notes = [
            replace(note, glide=(0, 1, 0), slide_from=0, slide_to=0, start=note.start + 0.005)
            for note in phrases.compose(random, SECONDS, random.random() < 0.3)
        ]
        widths = [0, random.uniform(0, 45)]
        for note in notes:
            note.off_semitones = detune + random.normal(0, 0.04)
        tones = [
            Tone(n.start - 0.005, n.end - n.start, n.pitch + n.off_semitones, random.choice(widths),
                 n.attack == "slur")
            for n in notes
        ]  # fmt: skip
        sound = np.pad(synthesise(tones, RATE_HZ), (0, LENGTH))[:LENGTH]
        if random.random() < 0.3:
            sound = sound + np.abs(sound) * rooms.fan(random, LENGTH) * random.uniform(0.1, 0.9)
        if random.random() < 0.4:
            sound = rooms.through(sound, rooms.sympathy(random, detune))
        return sound.astype(np.float32), notes, 0.3


class Tones(ClipMaker):
    """Steady tones that are switched on, and high plucks, beside the beeps that they must be told from."""

    scenes = (("solo", 0.85), ("beeps", 0.15))
    neighbours_share, cheap_share, dull_share = 0.0, 0.03, 0.0

    def _soloist(self, random, scene, detune):
        if scene == "beeps":
            return rooms.beeps(random, LENGTH), [], 0.3
        if random.random() < 0.25:
            return self._singles(random, detune, False)
        sound, notes = np.zeros(LENGTH + 2 * RATE_HZ, np.float32), []
        partials, slope = random.choice([1, 2, 3, 8, 8, 40, 40]), random.choice([1, 1, random.uniform(0, 2)])
        stride, ramp_seconds = random.choice([1, 1, 1, 2]), random.choice([1e-5, 1e-5, random.uniform(0.001, 0.02)])
        now = random.choice([0, random.uniform(0, 0.6)])
        while now < SECONDS - 0.3:
            notes.append(note := Note(now, now + rooms.log_uniform(random, 0.16, 1.6), int(random.integers(50, 109))))
            ages = np.arange(int((note.end - now) * RATE_HZ)) / RATE_HZ
            vibrato = random.choice([0, 0, random.uniform(0, 0.45)]) * np.sin(random.uniform(27, 50) * ages)
            note.off_semitones = detune + random.normal(0, 0.12)
            hz = to_hz(note.pitch + note.off_semitones + vibrato)
            phase = (2 * np.pi * np.cumsum(hz) / RATE_HZ).astype(np.float32)
            tone = sum(np.sin(k * phase) / k**slope for k in range(1, partials + 1, stride) if k * hz.max() < 12000)
            sound[int(now * RATE_HZ) :][: len(ages)] = tone * np.minimum(1, np.minimum(ages, ages[::-1]) / ramp_seconds)
            now = note.end + random.choice([0.03, random.uniform(0.05, 1.2)], p=[0.25, 0.75])
        return sound[:LENGTH], notes, 0.0
