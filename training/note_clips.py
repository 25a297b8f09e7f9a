"""Labelled clips for the note network: the engine's own features, and what each pitch should say."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.signal import resample_poly

from rtviolin_engine.framing import HOP_SAMPLES, RATE_HZ, Framer
from rtviolin_engine.notes import features as f
from rtviolin_engine.notes.spectrum import Spectrum
from training import rooms
from training.corpus import numbers, read_at_engine_rate, rows
from training.note_targets import FRAMES, SECONDS, TIMES, UNKNOWN, add_hints, targets_for
from training.others import KINDS, Others, neighbours
from training.phrases import Note, accompany, compose
from training.players import Player, play_accompaniment
from training.samples import load_samples, read_sample

LENGTH = int(SECONDS * RATE_HZ)
COMPANY = ("violin", "speech", "singing", "piano")  # what the network's memory of the room is asked about


def load_takes(corpus):
    """The Bach takes: the only continuous playing that shipped models may learn from."""
    takes = []
    for row in rows(corpus / "takes.csv"):
        if row["group"] == "bach":
            labels = numbers(corpus / row["notes"])
            notes = [Note(start, end, int(pitch), doubt_seconds=0.036) for start, end, pitch in labels]
            for note in notes:
                together = np.sum((labels[:, 0] < note.start + 0.02) & (labels[:, 1] > note.start + 0.02))
                note.sure_end = together == 1 and note.end - note.start < 0.4
                note.doubt_seconds *= 2 if together > 2 or note.end - note.start > 0.35 else 1
            takes.append((read_at_engine_rate(corpus / row["audio"]), notes))
    return takes


class ClipMaker:
    scenes = (("solo", 0.39), ("lesson", 0.27), ("accompanied", 0.13), ("no violin", 0.16), ("anything", 0.05))
    neighbours_db, others_db = (-30, -14), (-17, 1)
    kind_shares = (0.33, 0.07, 0.43, 0.09, 0.08)  # of the others in a lesson
    hinted_share, wrong_shares = 0.22, (0.01, 0.04, 0.15)

    def __init__(self, corpus):
        self.samples, self.takes, self.others = load_samples(corpus), load_takes(corpus), Others(corpus)
        self.rooms = rooms.measured(corpus)
        hard = np.array(
            [
                1 + 2 * ("molto" in s.name or s.pitch > 89) + (s.kind == "pluck") * (4 + 10 * (s.pitch > 79))
                for s in self.samples
            ]
        )
        self._odds = hard / hard.sum()

    def make(self, seed):
        """Planes (frame, plane, semitone), targets (frame, row, pitch) and company (frame, kind), all in bytes."""
        random = np.random.default_rng(seed)
        detune = float(np.clip(random.normal(0, 0.11), -0.3, 0.3))
        scene = random.choice([name for name, _ in self.scenes], p=[share for _, share in self.scenes])
        sound, notes, wet_share = self._soloist(random, scene, detune)
        level, band, entries = rooms.rms(sound), [], {"violin": notes[0].start} if notes else {}
        if scene == "accompanied" and notes:
            band = accompany(random, notes, SECONDS)
            play = self.others.piano if random.random() < 0.25 else play_accompaniment
            if random.random() < 0.92:
                sound = _mix(sound, play(random, band, SECONDS, detune), level * rooms.gain(random.uniform(-8, 8)))
        elif scene == "solo" and notes and random.random() < 0.25:
            sound, notes = _with_a_rest(random, sound, notes)
            far = neighbours(random, self.samples, notes[0].start + 0.3, SECONDS, detune)
            sound = _mix(
                sound,
                rooms.through(far, rooms.room(random, random.uniform(0.3, 1.2), random.uniform(-9, 0))),
                level * rooms.gain(random.uniform(*self.neighbours_db)),
            )
        elif scene in ("lesson", "no violin"):
            odds = self.kind_shares if notes else [0.22, 0.22, 0.25, 0.19, 0.12]
            for kind in random.choice(KINDS, 1 + (random.random() < 0.12), replace=False, p=odds):
                other = self.others.make(random, kind, SECONDS, notes)
                first = int(random.uniform(0, 4) * RATE_HZ) if notes and random.random() < 0.25 else 0
                other, entries[kind] = np.pad(other, (first, 0))[:LENGTH], first / RATE_HZ + 0.3
                sound = _mix(sound, other, (level if notes else 1) * rooms.gain(random.uniform(*self.others_db)))
        if random.random() < wet_share * (0.6 if band else 1):
            sound = rooms.through(sound, rooms.any_room(random, self.rooms))
        if random.random() < 0.4 + wet_share:
            sound = rooms.record(random, sound)
        planes = features_of(sound)
        planes[:, f.ANYTHING_PLANE] = 255 * (scene == "anything")
        if notes and (band or random.random() < self.hinted_share):
            add_hints(random, planes, notes, band, self.wrong_shares)
        elif not notes and random.random() < 0.3:  # a score is open, and the player is not playing it
            add_hints(random, planes, compose(random, 1.5)[:1], [], self.wrong_shares)
        company = _company(entries) if scene in ("solo", "lesson", "no violin") else _company({}) | UNKNOWN
        return planes, targets_for(notes), company

    def _soloist(self, random, scene, detune):
        """The sound that makes notes, its notes, and how likely it is to need a room."""
        if scene == "no violin":
            return self._noise(random) if random.random() < 0.08 else (np.zeros(LENGTH, np.float32), [], 0.5)
        if scene == "anything" and random.random() < 0.65:
            return *self.others.soloist(random, SECONDS, detune), 0.6
        sources = [self._spliced, self._additive, self._take, self._singles, self._bare]
        odds = {"accompanied": [0.5, 0.25, 0.25, 0, 0], "lesson": [0.42, 0.13, 0.37, 0.08, 0]}
        source = sources[random.choice(5, p=odds.get(scene, [0.35, 0.14, 0.26, 0.15, 0.1]))]
        sound, notes, wet_share = source(random, detune, scene == "accompanied")
        if random.random() < 0.08:  # a mute, or a dull pickup
            sound = rooms.muffle(sound, rooms.log_uniform(random, 700, 2500))
        if scene == "lesson" and random.random() < 0.35:  # the violin comes in after the others
            late = random.uniform(0.5, 4)
            sound = np.pad(sound, (int(late * RATE_HZ), 0))[:LENGTH]
            notes = [replace(n, start=n.start + late, end=n.end + late) for n in notes if n.start + late < SECONDS]
        return sound, notes, wet_share

    def _spliced(self, random, detune, slow):
        notes = compose(random, SECONDS, random.random() < (0.7 if slow else 0.2))
        library = random.choice(["iowa", "philharmonia", "cello", ""], p=[0.22, 0.38, 0.12, 0.28])
        sound = Player(random, [s for s in self.samples if library in s.name], detune).play(notes, SECONDS)
        sound = rooms.through(sound, rooms.body(random, random.uniform(0, 0.7)))
        return rooms.through(sound, rooms.sympathy(random, detune)), notes, 0.8

    def _additive(self, random, detune, slow):
        notes = compose(random, SECONDS, random.random() < (0.7 if slow else 0.2))
        sound = rooms.through(Player(random, [], detune).play(notes, SECONDS), rooms.body(random))
        return rooms.through(sound, rooms.sympathy(random, detune)), notes, 0.8

    def _bare(self, random, detune, _):
        notes = compose(random, SECONDS, random.random() < 0.5)
        for note, following in pairwise(notes):  # a short, lone and pure tone is a metronome's
            note.end = max(note.end, min(note.start + 0.15, following.start))
        return Player(random, [], detune, bare=True).play(notes, SECONDS), notes, 0.1

    def _noise(self, random):
        noises = [make(random, LENGTH) * rooms.gain(random.uniform(-30, 0)) for make in (rooms.fan, rooms.hum)]
        return sum(noises[i] for i in random.permutation(2)[: random.integers(1, 3)]).astype(np.float32), [], 0.3

    def _singles(self, random, detune, _):
        """Whole recorded notes, with their own beginnings and ends."""
        sound, notes = np.zeros(0), []
        while len(sound) < SECONDS * RATE_HZ:
            sample = self.samples[random.choice(len(self.samples), p=self._odds)]
            pitch = min(108, round(sample.pitch) + random.integers(-3, 4))
            speed = 2 ** ((pitch + detune - sample.pitch) / 12)
            now = len(sound) / RATE_HZ
            note = Note(now + sample.start / speed, now + max(sample.end, sample.start + 0.08) / speed, pitch)
            notes.append(replace(note, doubt_seconds=0.012, sure_end=False, sure_strokes=sample.kind != "tremolo"))
            tone = read_sample(sample, 0, np.full(int(len(sample.sound) / 3 / speed), speed))
            tone = np.pad(tone, (0, int(random.choice([0, random.uniform(0, 1)]) * RATE_HZ)))
            sound = np.r_[sound, tone * rooms.gain(random.normal(0, 4))]
        return sound[:LENGTH].astype(np.float32), notes, 0.25

    def _take(self, random, detune, _):
        sound, notes = self.takes[random.integers(len(self.takes))]
        shift = int(random.integers(-5, 7))
        down = round(400 * 2 ** ((shift + detune / 2) / 12))
        speed, length = down / 400, int(SECONDS * RATE_HZ)
        first = random.integers(len(sound) - 2 * length)
        clip = resample_poly(sound[first : first + int(length * speed) + 9], 400, down)[:length].astype(np.float32)
        moved = [
            replace(
                n,
                start=(n.start - first / RATE_HZ) / speed,
                end=(n.end - first / RATE_HZ) / speed,
                pitch=n.pitch + shift,
            )
            for n in notes
            if n.end > first / RATE_HZ and n.start < first / RATE_HZ + SECONDS * speed
        ]
        if random.random() < 0.6:
            clip = rooms.through(clip, rooms.body(random, random.uniform(0, 0.6)))
        return clip, [replace(n, start=max(n.start, 0.0)) for n in moved], 0.3


def _mix(sound, other, level):
    return (sound + other * (level / rooms.rms(other))).astype(np.float32)


def _with_a_rest(random, sound, notes):
    """Silence goes in before one of the later notes."""
    starts = [n.start for n in notes if notes[0].start + 0.5 < n.start < SECONDS - 3 and not n.glide[2]]
    if not starts:
        return sound, notes
    at, rest = random.choice(starts) - 0.04, random.uniform(1, 3.5)
    cut = int(at * RATE_HZ)
    fade = np.minimum(1, np.abs(np.arange(LENGTH) - cut) / np.where(np.arange(LENGTH) < cut, 2000, 300))
    sound = np.insert(sound * fade, cut, np.zeros(int(rest * RATE_HZ)))[:LENGTH]
    before = [replace(n, end=min(n.end, at)) for n in notes if n.start < at - 0.03]
    after = [replace(n, start=max(n.start, at) + rest, end=n.end + rest) for n in notes if n.end > at + 0.12]
    return sound, before + [note for note in after if note.start < SECONDS]


def _company(entries):
    """1 once a kind of sound has come in. Early in a clip, the memory may still hold the clip before."""
    company = np.zeros((FRAMES, len(COMPANY)), np.uint8)
    company[TIMES < 2.5] = UNKNOWN
    for index, kind in enumerate(COMPANY):
        company[entries.get(kind, np.inf) < TIMES, index] = UNKNOWN
        company[entries.get(kind, np.inf) + 0.3 < TIMES, index] = 1
    return company


def features_of(sound):
    spectrum, features = Spectrum(), f.Features(False)
    planes = np.zeros((len(sound) // HOP_SAMPLES, f.PLANES, f.GRID_SEMITONES), np.float32)
    for index, frame in enumerate(Framer(RATE_HZ).process(sound)):
        spectrum.process(frame)
        planes[index] = features.process(frame, spectrum.magnitudes, 440.0)
    return (planes[:FRAMES] * 255 + 0.5).astype(np.uint8)
