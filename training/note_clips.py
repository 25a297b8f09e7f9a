"""Labelled clips for the note network: the engine's own features, and what each pitch should say."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.signal import resample_poly

from rtviolin_engine.frame import GRID_SEMITONES, NO_HINTS
from rtviolin_engine.framing import RATE_HZ, Framer
from rtviolin_engine.notes.features import Features
from rtviolin_engine.notes.network_input import PLANES, NetworkInput
from rtviolin_engine.pitch import CONCERT_A_HZ
from training import rooms
from training.note_hints import hints_for
from training.note_targets import FRAMES, SECONDS, TIMES, UNKNOWN, targets_for
from training.others import KINDS, neighbours
from training.phrases import Note, accompany, compose
from training.players import Player, play_accompaniment
from training.samples import read_sample

LENGTH = int(SECONDS * RATE_HZ)
COMPANY = ("violin", "speech", "singing", "piano")  # what the network's memory of the room is asked about


class ClipMaker:
    """Ordinary scenes. Its subclasses change the shares, and what the soloist plays."""

    scenes = (("solo", 0.42), ("lesson", 0.23), ("accompanied", 0.12), ("no violin", 0.19), ("anything", 0.04))
    neighbours_share, neighbours_db, others_db = 0.2, (-30, -14), (-17, 1)
    kind_shares = (0.35, 0.07, 0.41, 0.09, 0.08)  # of the others in a lesson
    hinted_share, wrong_shares = 0.25, (0.01, 0.04, 0.15)
    mistuned_share, cheap_share, dull_share, terraced_share = 0.11, 0.13, 0.09, 0.33

    def __init__(self, material):
        self.material = material

    def make(self, random):
        """Planes (frame, plane, semitone), targets (frame, row, pitch), windows, and company (frame, kind)."""
        scene = random.choice([name for name, _ in self.scenes], p=[share for _, share in self.scenes])
        sound, notes, band, entries = self.stage(random, scene)
        is_hinted = bool(band) or random.random() < self.hinted_share
        for note in notes:
            _name_by_ear(note, is_hinted)
        hints = [NO_HINTS] * FRAMES
        if is_hinted:  # with no violin, a score is open and nobody plays it
            hints = hints_for(
                random, notes or compose(random, SECONDS)[: random.choice([1, 99])], band, self.wrong_shares
            )
        planes, levels_db = measure(sound, hints, scene == "anything")
        company = _company(entries) if scene in ("solo", "lesson", "no violin") else _company({}) | UNKNOWN
        return planes, *targets_for(notes, levels_db if scene == "solo" else None), company

    def stage(self, random, scene):
        """The sound, the soloist's notes, the accompaniment's, and when each kind of company came in."""
        is_mistuned = random.random() < self.mistuned_share
        detune = random.uniform(-0.5, 0.5) if is_mistuned else float(np.clip(random.normal(0, 0.1), -0.3, 0.3))
        sound, notes, wet_share = self._soloist(random, scene, detune)
        level, band, entries = rooms.rms(sound), [], {"violin": notes[0].start} if notes else {}
        fader = 1.0
        if scene == "accompanied" and notes:
            band = accompany(random, notes, SECONDS)
            play = self.material.others.piano if random.random() < 0.25 else play_accompaniment
            if random.random() < 0.92:
                sound = _mix(sound, play(random, band, SECONDS, detune), level * rooms.gain(random.uniform(-8, 8)))
        elif scene == "solo" and notes and random.random() < self.neighbours_share:
            sound, notes = _with_a_rest(random, sound, notes)
            far = neighbours(random, self.material.samples, notes[0].start + 0.3, SECONDS, detune)
            far = rooms.through(far, rooms.room(random, random.uniform(0.3, 1.2), random.uniform(-9, 0)))
            sound = _mix(sound, far, level * rooms.gain(random.uniform(*self.neighbours_db)))
        elif scene == "solo" and notes and random.random() < self.terraced_share:
            if random.random() < 0.5:  # the player's own change, which the room's echo covers
                sound = sound * _terraces(random, notes, 20)
            else:
                fader = _terraces(random, notes, 27)
        elif scene in ("lesson", "no violin"):
            sound = self._add_company(random, sound, notes, entries)
        if random.random() < wet_share * (0.6 if band else 1):
            sound = rooms.through(sound, rooms.any_room(random, self.material.rooms))
        sound = (sound * fader).astype(np.float32)
        if random.random() < self.dull_share:
            sound = rooms.dull(random, sound)
        if random.random() < self.cheap_share:
            sound = rooms.cheap_microphone(random, sound)
        elif random.random() < 0.4 + wet_share:
            sound = rooms.record(random, sound)
        if random.random() < 0.06:  # the recording begins in the midst of the sound
            sound, notes, band = _begin_later(random.uniform(0.1, 1.2), sound, notes, band)
        return sound, notes, band, entries

    def _add_company(self, random, sound, notes, entries):
        level = rooms.rms(sound) if notes else 1
        odds = self.kind_shares if notes else [0.22, 0.23, 0.21, 0.2, 0.14]
        for kind in random.choice(KINDS, 1 + (random.random() < 0.12), replace=False, p=odds):
            other = self.material.others.make(random, kind, SECONDS, notes)
            first = int(random.uniform(0, 4) * RATE_HZ) if notes and random.random() < 0.25 else 0
            other, entries[kind] = np.pad(other, (first, 0))[:LENGTH], first / RATE_HZ + 0.3
            sound = _mix(sound, other, level * rooms.gain(random.uniform(*self.others_db)))
        return sound

    def _soloist(self, random, scene, detune):
        """The sound that makes notes, its notes, and how likely it is to need a room."""
        if scene == "no violin":
            return self._noise(random) if random.random() < 0.08 else (np.zeros(LENGTH, np.float32), [], 0.5)
        if scene == "anything" and random.random() < 0.65:
            return *self.material.others.soloist(random, SECONDS, detune), 0.6
        sources = [self._spliced, self._additive, self._take, self._singles, self._bare]
        odds = {"accompanied": [0.5, 0.25, 0.25, 0, 0], "lesson": [0.42, 0.13, 0.37, 0.08, 0]}
        source = sources[random.choice(5, p=odds.get(scene, [0.35, 0.12, 0.32, 0.15, 0.06]))]
        sound, notes, wet_share = source(random, detune, scene == "accompanied")
        if scene == "lesson" and random.random() < 0.35:  # the violin comes in after the others
            late = random.uniform(0.5, 4)
            sound = np.pad(sound, (int(late * RATE_HZ), 0))[:LENGTH]
            notes = [replace(n, start=n.start + late, end=n.end + late) for n in notes if n.start + late < SECONDS]
        return sound, notes, wet_share

    def _spliced(self, random, detune, slow):
        notes = compose(random, SECONDS, random.random() < (0.7 if slow else 0.2))
        library = random.choice(["iowa", "philharmonia", "cello", "more/", ""], p=[0.2, 0.33, 0.1, 0.1, 0.27])
        sound = Player(random, [s for s in self.material.samples if library in s.name], detune).play(notes, SECONDS)
        sound = rooms.through(sound, rooms.body(random, random.uniform(0, 0.7)))
        return rooms.through(sound, rooms.sympathy(random, detune)), notes, 0.8

    def _additive(self, random, detune, slow):
        notes = compose(random, SECONDS, random.random() < (0.7 if slow else 0.2))
        sound = rooms.through(Player(random, [], detune).play(notes, SECONDS), rooms.body(random))
        sound = rooms.radiate(random, sound) if random.random() < 0.6 else sound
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
            sample = self.material.draw_sample(random)
            pitch = min(108, round(sample.pitch) + random.integers(-3, 4))
            speed = 2 ** ((pitch + detune - sample.pitch) / 12)
            now = len(sound) / RATE_HZ
            note = Note(now + sample.start / speed, now + max(sample.end, sample.start + 0.08) / speed, pitch)
            note.off_semitones, note.doubt_seconds = detune, 0.012
            notes.append(replace(note, sure_end=False, sure_strokes=sample.kind != "tremolo"))
            tone = read_sample(sample, 0, np.full(int(len(sample.sound) / 3 / speed), speed))
            tone = np.pad(tone, (0, int(random.choice([0, random.uniform(0, 1)]) * RATE_HZ)))
            sound = np.r_[sound, tone * rooms.gain(random.normal(0, 4))]
        return sound[:LENGTH].astype(np.float32), notes, 0.25

    def _take(self, random, detune, _):
        sound, notes = self.material.takes[random.integers(len(self.material.takes))]
        shift = int(random.integers(-5, 7))
        down = round(400 * 2 ** ((shift + detune) / 12))
        speed, length = down / 400, int(SECONDS * RATE_HZ)
        first = random.integers(len(sound) - 2 * length)
        clip = resample_poly(sound[first : first + int(length * speed) + 9], 400, down)[:length].astype(np.float32)
        moved = [
            replace(
                n,
                start=(n.start - first / RATE_HZ) / speed,
                end=(n.end - first / RATE_HZ) / speed,
                pitch=n.pitch + shift,
                off_semitones=detune,
            )
            for n in notes
            if n.end > first / RATE_HZ and n.start < first / RATE_HZ + SECONDS * speed
        ]
        if random.random() < 0.6:
            clip = rooms.through(clip, rooms.body(random, random.uniform(0, 0.8)))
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


def _terraces(random, notes, most_db):
    """A gain that drops suddenly at some note, and may come back at a later one."""
    starts = [note.start for note in notes if notes[0].start + 0.4 < note.start < SECONDS - 0.5]
    if not starts:
        return 1.0
    drop, back = np.sort(random.choice(starts, 2)) + np.array([0, random.choice([0.3, SECONDS])])
    ramp, depth_db = random.uniform(0.01, 0.08), random.uniform(9, most_db)
    db = np.interp(np.arange(LENGTH) / RATE_HZ, [drop - ramp, drop, back, back + 0.1], [0, -depth_db, -depth_db, 0])
    return rooms.gain(db)


def _begin_later(seconds, sound, notes, band):
    """The time that is cut off becomes silence."""
    sound = np.where(np.arange(LENGTH) < seconds * RATE_HZ, 0, sound).astype(np.float32)
    cut = [
        replace(n, start=seconds, is_slurred=None, sure_end=False) for n in notes if n.start < seconds < n.end - 0.04
    ]
    return sound, cut + [note for note in notes if note.start >= seconds], band


def _name_by_ear(note, is_hinted):
    """A note is named after the nearest semitone. One that the score expects may lie a little further off."""
    if abs(note.off_semitones) > (0.62 if is_hinted else 0.5):
        semitones = round(note.off_semitones)
        note.meant_pitch = note.pitch
        note.pitch += semitones
        note.off_semitones -= semitones


def measure(sound, hints, listens_for_anything):
    features, network_input = Features(), NetworkInput(listens_for_anything)
    planes, levels_db = np.zeros((len(hints), PLANES, GRID_SEMITONES), np.float32), np.zeros(len(hints))
    for index, (hint, samples) in enumerate(zip(hints, Framer(RATE_HZ).process(sound), strict=False)):
        frame = features.process(samples, CONCERT_A_HZ, 0.0)
        network_input.fill(frame, hint)
        planes[index], levels_db[index] = network_input.planes, frame.level_db
    return (planes * 255 + 0.5).astype(np.uint8), levels_db
