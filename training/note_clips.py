"""Labelled clips for the note network: the engine's own features, and what each pitch should say."""

from dataclasses import replace

import numpy as np
from scipy.signal import resample_poly

from rtviolin_engine.framing import HOP_SAMPLES, HOP_SECONDS, RATE_HZ, Framer
from rtviolin_engine.notes import features as f
from rtviolin_engine.notes.network import AGE_SECONDS
from rtviolin_engine.notes.spectrum import Spectrum
from training import rooms
from training.corpus import numbers, read_at_engine_rate, rows
from training.phrases import Note, accompany, compose
from training.players import Player, play_accompaniment
from training.samples import load_samples, read_sample

FRAMES = 640
SECONDS = (FRAMES + 1) * HOP_SECONDS
UNKNOWN = 255
EARLY_SECONDS = 0.024
TIMES = (np.arange(FRAMES) + 1) * HOP_SECONDS
HELD_OUT_TAKES = "bwv1003"  # all that one of the two players recorded
HELD_OUT_PITCHES = range(1, 128, 4)


def load_takes(corpus, keep):
    """The Bach takes: the only continuous playing that shipped models may learn from."""
    takes = []
    for row in rows(corpus / "takes.csv"):
        if row["group"] == "bach" and keep(row["name"]):
            labels = numbers(corpus / row["notes"])
            notes = [Note(start, end, int(pitch), doubt_seconds=0.036) for start, end, pitch in labels]
            for note in notes:
                together = np.sum((labels[:, 0] < note.start + 0.02) & (labels[:, 1] > note.start + 0.02))
                note.sure_end = together == 1 and note.end - note.start < 0.4
                note.doubt_seconds *= 2 if together > 2 else 1
            takes.append((read_at_engine_rate(corpus / row["audio"]), notes))
    return takes


class ClipMaker:
    def __init__(self, corpus, hold_out):
        self.samples = load_samples(corpus, lambda pitch: not (hold_out and pitch in HELD_OUT_PITCHES))
        self.takes = load_takes(corpus, lambda name: not (hold_out and HELD_OUT_TAKES in name))

        hard = np.array(
            [
                1 + 2 * ("molto" in s.name or s.pitch > 89) + (s.kind == "pluck") * (4 + 10 * (s.pitch > 79))
                for s in self.samples
            ]
        )
        self._odds = hard / hard.sum()

    def make(self, seed):
        """Planes (frame, plane, semitone) and targets (frame, output, pitch), both in bytes."""
        random = np.random.default_rng(seed)
        detune = float(np.clip(random.normal(0, 0.11), -0.3, 0.3))
        accompanied = random.random() < 0.27
        sources = [self._spliced, self._additive, self._take, self._singles, self._bare, self._noise]
        odds = [0.5, 0.3, 0.2, 0, 0, 0] if accompanied else [0.31, 0.14, 0.25, 0.22, 0.05, 0.03]
        sound, notes, wet_share = sources[random.choice(6, p=odds)](random, detune, accompanied)
        level = rooms.rms(sound)
        others = accompany(random, notes, SECONDS) if accompanied and notes else []
        if others and random.random() < 0.92:
            band = play_accompaniment(random, others, SECONDS, detune)
            sound = sound + band * level / rooms.rms(band) * rooms.gain(random.uniform(-8, 8))
        if random.random() < wet_share * (0.6 if accompanied else 1):
            sound = rooms.through(sound, rooms.any_room(random))
        if random.random() < 0.5 + wet_share:
            sound = rooms.record(random, sound)
        planes = features_of(sound)
        if notes and (others or random.random() < 0.25):
            _add_score(random, planes, notes, others)
        return planes, targets_for(notes)

    def _spliced(self, random, detune, slow):
        notes = compose(random, SECONDS, random.random() < (0.7 if slow else 0.2))
        library = random.choice(["iowa", "philharmonia", ""], p=[0.25, 0.4, 0.35])
        sound = Player(random, [s for s in self.samples if library in s.name], detune).play(notes, SECONDS)
        sound = rooms.through(sound, rooms.body(random, random.uniform(0, 0.7)))
        return rooms.through(sound, rooms.sympathy(random, detune)), notes, 0.8

    def _additive(self, random, detune, slow):
        notes = compose(random, SECONDS, random.random() < (0.7 if slow else 0.2))
        sound = rooms.through(Player(random, [], detune).play(notes, SECONDS), rooms.body(random))
        return rooms.through(sound, rooms.sympathy(random, detune)), notes, 0.8

    def _bare(self, random, detune, _):
        notes = compose(random, SECONDS, random.random() < 0.4)
        return Player(random, [], detune, bare=True).play(notes, SECONDS), notes, 0.1

    def _noise(self, random, *_):
        length = int(SECONDS * RATE_HZ)
        noises = [
            make(random, length) * rooms.gain(random.uniform(-40, 0)) for make in (rooms.fan, rooms.hum, rooms.clicks)
        ]
        return sum(noises[i] for i in random.permutation(3)[: random.integers(1, 4)]).astype(np.float32), [], 0.3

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
            sound = np.r_[sound, tone * rooms.gain(random.normal(0, 4))]
        return sound[: int(SECONDS * RATE_HZ)].astype(np.float32), notes, 0.25

    def _take(self, random, detune, _):
        sound, notes = self.takes[random.integers(len(self.takes))]
        shift = int(random.integers(-4, 6))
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


def features_of(sound):
    spectrum, features = Spectrum(), f.Features()
    planes = np.zeros((len(sound) // HOP_SAMPLES, f.PLANES, f.GRID_SEMITONES), np.float32)
    for index, frame in enumerate(Framer(RATE_HZ).process(sound)):
        spectrum.process(frame)
        planes[index] = features.process(frame, spectrum.magnitudes, 440.0)
    return (planes[:FRAMES] * 255 + 0.5).astype(np.uint8)


def _add_score(random, planes, notes, others):
    """The hints of a follower that is late, early or lost, reading a score that has wrong notes in it."""
    planes[:, f.SCORE_PLANE] = round(255 * (f.ACCOMPANIED_SCORE if others else f.SOLO_SCORE))
    lost = random.random() < (0.03 if others else 0.15)
    wrong_share = 0.8 if lost else random.choice([0.01, 0.04, 0.15])
    chords = []
    for note in notes:
        written = note.pitch + (
            random.choice([-7, -3, -2, -1, -1, 1, 1, 2, 4, 12]) if random.random() < wrong_share else 0
        )
        if not chords or note.start > chords[-1][0] + 0.05:
            chords.append((note.start, [p for p in chords[-1][1] if p[1] > note.start + 0.08] if chords else []))
        chords[-1][1].append((written - f.GRID_LOWEST_PITCH, note.end))
    lags = random.uniform(0.02, 0.13, len(chords)) + random.choice([0, 0.3, -0.25], len(chords), p=[0.86, 0.08, 0.06])
    moves = np.maximum.accumulate(np.array([start for start, _ in chords]) + lags)
    place = np.searchsorted(moves, TIMES) - 1
    for index, (_, chord) in enumerate(chords):
        for semitone, _ in chord:
            planes[place == index, f.NOW_PLANE, semitone] = 255
            planes[place == index - 1, f.NEXT_PLANE, semitone] = 255
    ahead = random.uniform(0.15, 0.6)
    for note in others:
        heard = (note.start - ahead + random.normal(0, 0.08) < TIMES) & (note.end + random.uniform(0.05, 0.4) > TIMES)
        if random.random() > wrong_share / 2:
            planes[heard, f.ACCOMPANIMENT_PLANE, note.pitch - f.GRID_LOWEST_PITCH] = 255


def targets_for(notes):
    targets = np.zeros((FRAMES, 3, f.PITCHES), np.uint8)
    targets[:, 2] = UNKNOWN
    for note in sorted(notes, key=lambda note: note.start):
        column, age = note.pitch - f.LOWEST_PITCH, TIMES - note.start
        if not 0 <= column < f.PITCHES:
            continue
        sounding, beginning, ages = targets[:, :, column].T
        doubt, length = note.doubt_seconds, note.end - note.start
        heard = doubt + 0.008 + (note.slide_seconds / 2 if abs(note.slide_from) > 0.7 else 0)
        left = length - doubt - (note.slide_seconds / 2 if abs(note.slide_to) > 0.7 else 0)
        if not note.sure_end:
            left = min(left, max(0.11, 0.6 * length))
        sounding[(age > -doubt) & (age < length + doubt + (0.016 if note.sure_end else 0.1)) & (sounding == 0)] = (
            UNKNOWN
        )
        sounding[(age >= heard) & (age < left)] = 1
        beginning[(age > -doubt - 0.016) & (age <= -doubt)] = 0
        beginning[(age > -doubt) & (age < (heard + 0.1 if note.sure_strokes else length))] = UNKNOWN
        beginning[(age >= heard) & (age < heard + max(0.024, 0.056 - doubt))] = 1
        if doubt > EARLY_SECONDS:  # left free for that long, the network would drift late on real sound
            early = (age >= heard - EARLY_SECONDS) & (age < heard)
            sounding[early] = beginning[early] = 1
        if note.glide[2]:
            distance = np.abs(np.arange(f.PITCHES) - (column + note.glided(age))[:, None])
            during = (age >= heard) & (age < length + 0.016)
            targets[during, 0] = np.select([distance < 0.35, distance < 0.75], [1, UNKNOWN], 0)[during]
        if doubt < 0.02:
            young = (age >= 0.008) & (age < min(length, 1.2 * AGE_SECONDS))
            ages[young] = np.minimum(age[young] / AGE_SECONDS, 1) * 250
    return targets
