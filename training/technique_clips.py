"""Labelled stretches of stroke features for the technique network, from the engine's own front end."""

import zlib
from dataclasses import replace

import numpy as np
from scipy.signal import resample_poly

from rtviolin_engine.engine import Engine
from rtviolin_engine.events import TECHNIQUES
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.stages import Stages
from rtviolin_engine.synthesis import Tone, synthesise
from training import rooms
from training.corpus import read_at_engine_rate, rows
from training.material import load_takes
from training.phrases import Note, compose
from training.players import Player
from training.samples import load_samples, named_pitch

BOWED = len(TECHNIQUES)  # the label of playing that is détaché, accented or spiccato, and nobody said which
FOLDS = 4
_LONGEST_SECONDS = 4
_FILES_FOR_A_PASSAGE = 15


class Recorder:
    """Stands in for the network, and always says détaché."""

    def __init__(self):
        self.odds, self.rows = np.eye(len(TECHNIQUES))[0], []

    def process(self, features):
        self.rows.append(features.astype(np.float16))

    def reset(self):
        pass


def features_of(sound):
    recorder = Recorder()
    Engine(RATE_HZ, _stages=Stages(technique_model=lambda: recorder)).process(sound)
    return np.array(recorder.rows)


def fold_of(row):
    """By pitch, so that no note is tested on its own twin."""
    return named_pitch(row["audio"]) % FOLDS if "philharmonia" in row["audio"] else int(row["pitch"]) % FOLDS


def _is_high_and_still(row):
    """Such a stopped note is easily taken for a harmonic."""
    return "iowa" in row["audio"] and int(row["pitch"]) > 83


def elsewhere(random, sound, tails, wet_share=0.7):
    """At another pitch and tempo, on another body, in another room."""
    shift = random.uniform(-0.15, 0.15) + random.choice([0, 0, 0, -2, -1, 1, 2])
    sound = resample_poly(sound, 200, round(200 * 2 ** (shift / 12)))
    sound = np.pad(sound, (random.integers(1000, 9000), 6000)).astype(np.float32)
    if random.random() < 0.5:
        sound = rooms.through(sound, rooms.body(random, random.uniform(0, 0.6)))
    if random.random() < wet_share:
        sound = rooms.through(sound, rooms.any_room(random, tails if random.random() < 0.7 else ()))
    return rooms.record(random, sound) if random.random() < 0.8 else sound


def _stretch(random, sound):
    spare = len(sound) - _LONGEST_SECONDS * RATE_HZ
    return sound[random.integers(spare) if spare > 0 and random.random() < 0.5 else 0 :][: _LONGEST_SECONDS * RATE_HZ]


def _test_tones(random):
    """Plain synthetic notes, repeated ones, tremolo and plucks, as people make to try a program."""
    kind, pitch = (
        random.choice(["detache", "repeated", "tremolo", "pluck"], p=[0.4, 0.22, 0.26, 0.12]),
        random.integers(55, 96),
    )
    if kind == "pluck":
        ages, orders = np.arange(2 * RATE_HZ) / RATE_HZ, np.arange(1, random.integers(3, 12))
        phases = 2 * np.pi * to_hz(pitch) * ages
        tone = sum(np.sin(k * phases) / k for k in orders if k * to_hz(pitch) < RATE_HZ / 2)
        return 0.1 * tone * np.exp(-ages / rooms.log_uniform(random, 0.05, 0.25)), TECHNIQUES.index("pizzicato")
    if kind == "detache":
        beat, cents = rooms.log_uniform(random, 0.12, 1.5), random.choice([0, 0, 15, 40])
        gap = random.choice([0, 0.03, 0.1]) * min(1, 2 * beat)
        step = beat + random.choice([0, random.uniform(0.3, 1) * (pitch < 76)])  # with rests, every note is a first one
        pitches = np.clip(pitch + np.cumsum(random.integers(-4, 5, int(3 / step))), 55, 100)
        tones = [Tone(i * step, beat - gap, p, cents, not gap and step == beat) for i, p in enumerate(pitches)]
        return synthesise(tones, RATE_HZ), 0
    beat = 1 / (random.uniform(10.5, 18) if kind == "tremolo" else random.uniform(3, 8.3))
    starts = np.cumsum(beat * random.lognormal(0, random.choice([0, 0.08]), int(2 / beat)))
    if random.random() < 0.5:
        sound = synthesise([Tone(start, beat * random.uniform(0.55, 0.8), pitch) for start in starts], RATE_HZ)
    else:
        sound = synthesise([Tone(0, 2, pitch)], RATE_HZ)
        phase = np.interp(np.arange(len(sound)) / RATE_HZ, np.r_[0, starts], np.arange(len(starts) + 1))
        sound *= 1 - random.uniform(0.75, 1) * (1 - np.abs(np.sin(np.pi * phase)) ** random.uniform(0.6, 2))
    return sound, TECHNIQUES.index("tremolo") if kind == "tremolo" else BOWED


def _passage(random, samples):
    notes = compose(random, 4, random.random() < 0.3)
    plucked = random.random() < 0.35
    if plucked:
        starts = np.cumsum(rooms.log_uniform(random, 0.14, 0.7) * random.choice([1, 1, 2], len(notes)))
        held = random.choice([random.uniform(0.6, 0.95), 9])  # of the time to the next pluck, which may stop it
        notes = [
            Note(start, start + min(0.5, held * gap), note.pitch, "pluck", note.level_db, slurs_on=held < 1)
            for note, start, gap in zip(notes, starts, np.diff(starts, append=np.inf), strict=True)
            if start < 3.5
        ]
    else:
        notes = [replace(note, attack="bow") if note.attack == "pluck" else note for note in notes]
    player = Player(random, samples if random.random() < 0.6 else [], 0, bare=random.random() < 0.2)
    return player.play(notes, 4) + 1e-6, TECHNIQUES.index("pizzicato") if plucked else BOWED


class ClipSource:
    def __init__(self, corpus):
        more = [row | {"technique": "pizzicato" * (row["kind"] == "pluck")} for row in rows(corpus / "more.csv")]
        table = rows(corpus / "notes.csv") + more
        self._recorded = [(row, read_at_engine_rate(corpus / row["audio"])) for row in table]
        self._takes, self._tails = load_takes(corpus), rooms.measured(corpus)
        self._samples = [sample for sample in load_samples(corpus) if "harmonic" not in sample.name]

    def clips(self, number):
        """One pass: features, label and fold. Fold −1 is never held out."""
        random = np.random.default_rng(number)
        for row, sound in self._recorded:
            label = TECHNIQUES.index(row["technique"] or "detache")
            if not number:
                yield features_of(sound[: 8 * RATE_HZ]), label, fold_of(row)
            elif (zlib.crc32(row["audio"].encode()) + number) % _passes_between(row) == 0:
                yield features_of(elsewhere(random, _stretch(random, sound), self._tails)), label, fold_of(row)
        for index in range(len(self._recorded) // _FILES_FOR_A_PASSAGE + 1):
            take = self._takes[random.integers(len(self._takes))][0]
            stretch = take[random.integers(len(take) - 4 * RATE_HZ) :][: 4 * RATE_HZ]
            yield features_of(elsewhere(random, stretch, self._tails, 0.3)), BOWED, -1
            yield self._made_up(random, index % FOLDS)

    def _made_up(self, random, fold):
        if random.random() < 0.6:
            sound, label = _passage(random, [s for s in self._samples if round(s.pitch) % FOLDS == fold])
        else:
            (sound, label), fold = _test_tones(random), -1
        sound = elsewhere(random, sound, self._tails) if random.random() < 0.6 else np.pad(sound, 3000)
        return features_of(sound), label, fold


def _passes_between(row):
    """Plain long notes are many and alike, so they take turns."""
    if row["technique"] not in ("", "detache") or "phrase" in row["audio"] or _is_high_and_still(row):
        return 1
    return 6 if "kind" in row else 3
