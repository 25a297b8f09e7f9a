"""Clips of sounds that are each the first that the network hears, so that nothing else says what they are."""

import numpy as np

from rtviolin_engine.frame import NO_HINTS
from rtviolin_engine.framing import HOP_SAMPLES, HOP_SECONDS, RATE_HZ
from training import rooms
from training.note_clips import COMPANY, measure
from training.note_targets import CHUNK_FRAMES, FRAMES, UNKNOWN, targets_for
from training.phrases import Note
from training.samples import read_sample

_SAMPLES = (CHUNK_FRAMES + 1) * HOP_SAMPLES
_SECONDS = CHUNK_FRAMES * HOP_SECONDS
_SHARES = {
    "pluck": 0.34,
    "muted": 0.08,
    "any": 0.2,
    "household": 0.22,
    "metronome": 0.06,
    "speech": 0.05,
    "singing": 0.05,
}


class FirstSounds:
    """One sound in each chunk. The network's memories are cleared between them."""

    def __init__(self, material):
        self._material = material
        self._samples = {
            "pluck": [sample for sample in material.samples if sample.kind == "pluck"],
            "muted": [sample for sample in material.samples if "sord" in sample.name] or material.samples,
            "any": [sample for sample in material.samples if sample.kind != "tremolo"],
        }

    def make(self, random):
        planes, notes = [], []
        for chunk in range(FRAMES // CHUNK_FRAMES):
            kind = random.choice(list(_SHARES), p=list(_SHARES.values()))
            lead = int(random.uniform(0, 0.3) * RATE_HZ) * (random.random() < 0.75)
            if kind in self._samples:
                sound, note = self._note(random, kind, chunk * _SECONDS, lead / RATE_HZ)
                notes.append(note)
            else:
                sound = self._material.others.make(random, kind, 1.0)
            planes.append(
                measure(self._recorded(random, np.pad(sound, (lead, 0))), [NO_HINTS] * CHUNK_FRAMES, False)[0]
            )
        return np.concatenate(planes), *targets_for(notes), np.full((FRAMES, len(COMPANY)), UNKNOWN, np.uint8)

    def _note(self, random, kind, chunk_seconds, lead_seconds):
        sample = self._samples[kind][random.integers(len(self._samples[kind]))]
        pitch, off = (
            min(108, round(sample.pitch) + int(random.integers(-2, 3))),
            np.clip(random.normal(0, 0.15), -0.4, 0.4),
        )
        speed, skipped = 2 ** ((pitch + off - sample.pitch) / 12), max(0.0, sample.start - 0.1)
        start = chunk_seconds + lead_seconds + (sample.start - skipped) / speed
        end = min(start + max(0.15, (sample.end - sample.start) / speed), chunk_seconds + _SECONDS - 0.02)
        sound = read_sample(sample, skipped, np.full(_SAMPLES, speed))
        if random.random() < 0.5:
            sound = rooms.through(sound, rooms.body(random, random.uniform(0, 0.5)))
        return sound, Note(start, end, pitch, off_semitones=off, doubt_seconds=0.012, sure_end=False)

    def _recorded(self, random, sound):
        sound = sound[:_SAMPLES].astype(np.float32)
        if random.random() < 0.4:
            sound = rooms.through(sound, rooms.any_room(random, self._material.rooms))
        if random.random() < 0.4:
            return rooms.record(random, sound)
        hiss = random.normal(0, 0.05 * rooms.gain(random.uniform(-80, -40)), _SAMPLES)
        return (0.05 * sound / rooms.rms(sound) + hiss).astype(np.float32)
