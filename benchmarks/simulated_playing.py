"""The editions as a player might time them and the engine might hear them. Training and the benchmark share this."""

import csv
import logging
from typing import NamedTuple

import numpy as np

from rtviolin import load_score
from rtviolin.writing.attacks import Sound
from rtviolin.writing.metre import QUARTER, Metre
from rtviolin_engine.score import Key


class Excerpt(NamedTuple):
    """Bars in one metre and key. The ticks count from a bar line."""

    name: str
    metre: Metre
    key: Key
    ticks: np.ndarray
    chords: list
    is_slurred: np.ndarray

    @property
    def pitches(self):
        return np.array([chord[-1] for chord in self.chords])

    def cut(self, first, last):
        return self._replace(
            ticks=self.ticks[first:last], chords=self.chords[first:last], is_slurred=self.is_slurred[first:last]
        )


def is_held_out(name):
    return sum(name.encode()) % 4 == 0


def editions(corpus):
    """The opening of each, up to a change of metre or key, or a bar of another length."""
    logging.getLogger("rtviolin").setLevel(logging.ERROR)
    with open(corpus / "editions/index.csv", newline="") as file:
        names = [row["name"] for row in csv.DictReader(file)]
    for name in names:
        score = load_score(corpus / f"editions/{name}.mxl")
        first = score.bars[0]
        eighths = round(2 * first.beats * first.beat_quarters)
        metre = Metre(eighths, 8) if first.beat_quarters in (0.5, 1.5) else Metre(eighths // 2, 4)
        lead = (first.first_beat - 1) * first.beat_quarters
        ends = [key.quarter for key in score.keys if key.sharps != score.keys[0].sharps]
        ends += [
            bar.quarter
            for bar in score.bars[1:]
            if bar.beats != first.beats
            or round((bar.quarter + lead) * 2 - (bar.first_beat - 1) * bar.beat_quarters * 2) % eighths
        ]
        chords, slurred = {}, {}
        for note in score.notes:
            if not note.grace and note.quarter < min(ends, default=np.inf):
                tick = 2 * round((note.quarter + lead) * QUARTER / 2)
                chords.setdefault(tick, set()).add(note.pitch)
                slurred[tick] = note.slurred
        if len(chords) >= 30:
            heads = [sorted(chord) for chord in chords.values()]
            yield Excerpt(name, metre, score.keys[0], np.array(list(chords)), heads, np.array(list(slurred.values())))


def lingering(excerpt, random):
    """Players lean on the first note of a bar or a pulse, some much and some not at all. As a logarithm."""
    begins_bar, begins_pulse = excerpt.ticks % excerpt.metre.bar == 0, excerpt.ticks % excerpt.metre.pulse == 0
    is_short = np.diff(excerpt.ticks, append=np.inf) < excerpt.metre.pulse
    return random.uniform(0, 0.12) * is_short * (begins_bar + 0.5 * begins_pulse + 0.4 * np.roll(begins_bar, -1))


def play(excerpt, random, real_stretches=None):
    """Its sounds, and the true onsets. `real_stretches` are a player's lengths over the written ones, note by note.

    Without them the tempo wanders and some long notes are held. Either way a few notes are lost, and a few added.
    """
    lengths = np.diff(excerpt.ticks, append=excerpt.ticks[-1] + QUARTER) / QUARTER
    count, usual = len(lengths), np.median(lengths)
    period = 0.55 * (usual / 0.5) ** -0.35 * np.exp(random.normal(0, 0.2))
    period = max(period, 0.1 / np.percentile(lengths, 10))
    if real_stretches is None:
        wander = np.zeros(count)
        for i in range(1, count):
            seconds = min(lengths[i - 1] * period, 2)
            wander[i] = wander[i - 1] * (1 - seconds / 8) + random.normal(0, 0.035 * np.sqrt(seconds))
        is_held = (lengths >= max(2 * usual, 1)) & (random.random(count) < 0.12)
        stretches = np.exp(wander + lingering(excerpt, random) + random.normal(0, 0.05, count)) * np.where(
            is_held, random.uniform(1.1, 1.7, count), 1
        )
        jitter = random.normal(0, 0.015, count)
    else:
        stretches, jitter = np.resize(np.roll(real_stretches, random.integers(len(real_stretches))), count), 0
        # The real notes last a quarter of a second. A longer one averages several such errors, and a shorter has less.
        stretches = stretches ** np.minimum(np.sqrt(0.25 / (lengths * period)), 1)
    seconds = lengths * period * stretches
    onsets, sounds = 1 + np.cumsum(seconds) - seconds + jitter, []
    for onset, length, chord, is_slurred in zip(onsets, seconds, excerpt.chords, excerpt.is_slurred, strict=True):
        if random.random() < 0.015:
            continue
        is_slurred = bool(is_slurred) != (random.random() < 0.25)
        sounds += [Sound(len(sounds) + i, onset, onset + 0.92 * length, p, 80, is_slurred) for i, p in enumerate(chord)]
        if random.random() < 0.02:
            start = onset + length - 0.05
            sounds.append(Sound(len(sounds), start, start + 0.04, chord[-1] + int(random.choice([-2, -1, 1, 12])), 50))
    return sounds, onsets
