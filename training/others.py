"""What else is heard in a lesson: speech, singing, a piano, a metronome and the household."""

import re
from dataclasses import replace

import numpy as np
from scipy.signal import resample_poly

from rtviolin_engine.framing import RATE_HZ
from training import rooms
from training.corpus import read_at_engine_rate, rows
from training.phrases import Note, accompany, compose, piano_music, song
from training.players import Player, play_accompaniment
from training.rooms import gain, log_uniform, rms
from training.samples import measure, read_sample

KINDS = ("speech", "singing", "piano", "household", "metronome")


def _faster(sound, speed):
    return resample_poly(sound, 40, round(40 * speed)).astype(np.float32)


def _named_pitch(name):
    if not (found := re.search(r"-([a-g])([sb]?)(\d)\.\w+$", name)) or "-from" in name:
        return None
    letter, accidental, octave = found.groups()
    return 12 * (int(octave) + 1) + "c d ef g a b".index(letter) + {"": 0, "s": 1, "b": -1}[accidental]


class Others:
    """Only the corpus's rows marked `learn`."""

    def __init__(self, corpus):
        self._recordings = {kind: [] for kind in KINDS}
        self._voices, self._pianos = [], ([], [])
        for row in rows(corpus / "others.csv"):
            if row["use"] != "learn":
                continue
            name, sound = row["audio"], read_at_engine_rate(corpus / row["audio"])
            self._recordings[row["kind"]].append(sound / rms(sound))
            if row["kind"] == "piano":
                self._pianos["piano-piano" in name].append(measure(name, sound, _named_pitch(name), "pluck"))
            elif row["kind"] == "singing" and "voice" in name and (pitch := _named_pitch(name)):
                self._voices.append(measure(name, sound, pitch, "plain"))

    def make(self, random, kind, seconds, melody=()):
        """`melody` is what the violin plays meanwhile."""
        length = int(seconds * RATE_HZ)
        if kind == "metronome":
            return rooms.beeps(random, length) if random.random() < 0.75 else rooms.clicks(random, length)
        if kind == "piano":
            along = melody and random.random() < 0.35
            notes = accompany(random, melody, seconds) if along else piano_music(random, seconds)
            return self.piano(random, notes, seconds, random.normal(0, 0.08))
        if kind == "singing" and random.random() < 0.45:
            return self.singer(random, song(random, seconds), seconds, random.normal(0, 0.15))
        return self._medley(random, kind, length)

    def soloist(self, random, seconds, detune):
        """A voice or a piano with its notes, for `listen_for = "anything"`."""
        if random.random() < 0.6:
            notes = song(random, seconds)
            return self.singer(random, notes, seconds, detune), notes
        notes = [
            Note(n.start, n.end, n.pitch, level_db=n.level_db, off_semitones=detune, sure_end=False)
            for n in compose(random, seconds, random.random() < 0.6)
        ]
        return self.piano(random, notes, seconds, detune), notes

    def singer(self, random, notes, seconds, detune):
        player = Player(random, self._voices, detune, sings=True)
        return player.play(notes, seconds)

    def piano(self, random, notes, seconds, detune):
        """One of two recorded pianos or a synthetic one, with a soundboard of its own."""
        if random.random() < 0.12:
            sound = play_accompaniment(random, notes, seconds, detune, struck=True)
        else:
            samples, sound = self._pianos[random.random() < 0.4], np.zeros(int((seconds + 12) * RATE_HZ), np.float32)
            borrowed, pedal_seconds = random.uniform(-3, 3), random.choice([0, 0, random.uniform(0.1, 1.2)])
            for note in notes:
                sample = min(samples, key=lambda s, note=note: abs(s.pitch + borrowed - note.pitch))
                speed, held = 2 ** ((note.pitch + detune - sample.pitch) / 12), note.end - note.start + pedal_seconds
                ages = np.arange(int((min(held, 4) + 0.25) * RATE_HZ), dtype=np.float32) / RATE_HZ
                tone = read_sample(sample, max(0, sample.start - 0.01), np.full(len(ages), speed))
                tone *= np.exp(np.minimum(held - ages, 0) / random.uniform(0.03, 0.08)) * gain(note.level_db)
                first = int(max(note.start, 0) * RATE_HZ)
                sound[first : first + len(tone)] += tone
            sound = sound[: int(seconds * RATE_HZ)]
        return rooms.through(sound, rooms.body(random, random.uniform(0, 0.5)))

    def _medley(self, random, kind, length):
        """Recordings one after another. Sped up, a voice becomes a child's, and lies in the violin's range."""
        pieces, recordings = [], self._recordings[kind]
        speed = log_uniform(random, 0.88, 1.6) if random.random() < 0.65 else 1.0
        while sum(map(len, pieces)) < length:
            sound = recordings[random.integers(len(recordings))]
            if kind != "singing":
                sound = sound[random.integers(max(1, len(sound) - 3 * RATE_HZ)) :][: 4 * RATE_HZ]
            own_speed = speed * log_uniform(random, 0.8, 1.2) if kind != "speech" else speed
            sound = _faster(sound, own_speed) * gain(random.normal(0, 3))
            fade = np.minimum(1, np.minimum(np.arange(len(sound)), np.arange(len(sound))[::-1]) / 600)
            pieces += [np.zeros(int(random.exponential(0.15) * RATE_HZ)), sound * fade]
        return np.concatenate(pieces)[:length].astype(np.float32)


def neighbours(random, samples, after_seconds, seconds, detune):
    """Other string players, further from the microphone. They come in once the violin has been heard."""
    notes = compose(random, seconds)
    chords = accompany(random, notes, seconds) if random.random() < 0.7 else []
    notes = [replace(n, pitch=max(46, n.pitch - 7)) for n in notes] + chords
    notes = [replace(n, start=n.start + after_seconds, end=n.end + after_seconds) for n in notes]
    notes = [note for note in notes if note.start < seconds - 0.1]
    return Player(random, samples, detune).play(notes, seconds)
