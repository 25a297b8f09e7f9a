"""Notes from players and places that are far from ideal, and from sound that is no violin.

python -m benchmarks.conditions CORPUS {beginner,instruments,etudes,others}
"""

from collections import Counter, defaultdict
from functools import partial

import numpy as np
from scipy.signal import butter, resample_poly, sosfilt

import rtviolin
from benchmarks.scoring import count_notes, f_measure, longest_held, main_for, takes_in, transcribe
from rtviolin_engine.framing import RATE_HZ
from training import rooms
from training.corpus import numbers, read_at_engine_rate, read_mono, rows

NEAR_SEMITONES, IN_TUNE_SEMITONES = 1.2, 0.35
OPEN_D = 62


def _clipped(notes, start, end):
    return [n.within(start, end) for n in notes if n.start < end and n.end > start]


def beginner_figures(corpus, keep=lambda index: True):
    """A note is heard if notes near the pitch that she played cover half of it."""
    figures = {}
    for name, score in (("no score", None), ("with her scale", rtviolin.load_score(corpus / "beginner" / "scale.abc"))):
        tallies = defaultdict(list)
        for take in (row for index, row in enumerate(rows(corpus / "beginner.csv")) if keep(index)):
            labels, notes = numbers(corpus / take["notes"]), transcribe(*read_mono(corpus / take["audio"]), score)
            offs = labels[:, 3] - labels[:, 2]
            offs -= offs[labels[:, 2] == OPEN_D].sum()
            for (start, end, written, played), off in zip(labels, offs, strict=True):
                near = [note for note in _clipped(notes, start, end) if abs(note.pitch - played) < NEAR_SEMITONES]
                is_heard = 2 * sum(note.end - note.start for note in near) >= end - start
                tallies["heard, %"].append(is_heard)
                if is_heard and abs(off) < IN_TUNE_SEMITONES:
                    tallies["named rightly, %"].append(longest_held(near, "pitch") == written)
            tallies["notes for 100 played"].append(len(notes) / len(labels))
        figures[name] = {column: 100 * np.mean(values) for column, values in tallies.items()}
    return figures


def instrument_figures(corpus):
    """A pluck may be named a semitone off, since several of the files are."""
    tallies = defaultdict(lambda: defaultdict(list))
    for row in rows(corpus / "more.csv"):
        kind, sound = row["kind"], np.pad(read_at_engine_rate(corpus / row["audio"]), RATE_HZ // 4)
        sound += np.random.default_rng(0).normal(0, np.abs(sound).max() * rooms.gain(-70), len(sound))
        config = rtviolin.load_config("viola") if kind == "viola" else None
        notes = transcribe(sound, RATE_HZ, make_engine=partial(rtviolin.Engine, config=config))
        miss = abs((longest_held(notes, "pitch") or 0) - int(row["pitch"]))
        tallies[kind]["right pitch, %"].append(miss <= (kind == "pluck"))
        tallies[kind]["called pizzicato, %"].append(longest_held(notes, "technique") == "pizzicato")
    return {kind: {name: 100 * np.mean(each) for name, each in tally.items()} for kind, tally in tallies.items()}


def _other_sounds(corpus):
    sounds = defaultdict(list)
    for row in rows(corpus / "others.csv"):
        if row["use"] == "measure":
            sounds[row["kind"]].append(read_at_engine_rate(corpus / row["audio"]))
    return sounds


def _changed(sound, tail, others, index):
    """For each condition: the sound, and how much faster it runs."""
    random = np.random.default_rng(index)
    near = rooms.through(sound, np.r_[1, 0.7 * tail[1:]])
    yield "in a room", near + random.normal(0, rooms.rms(near) * rooms.gain(-35), len(near)), 1
    yield "far: the room 10 dB over the violin", rooms.through(sound, np.r_[0.3, tail[1:]]), 1
    yield "dull: low-passed at 900 Hz", sosfilt(butter(2, 900, fs=RATE_HZ, output="sos"), sound), 1
    down = 39 + 2 * (index % 2)
    yield "43 cents sharp or flat", resample_poly(sound, 40, down), down / 40
    for kind in ("speech", "piano"):
        other = np.concatenate(others[kind])
        other = np.resize(np.roll(other, random.integers(len(other))), len(sound))
        yield f"{kind} 6 dB below", sound + other * rooms.rms(sound) / rooms.rms(other) / 2, 1


def etude_figures(corpus):
    tails, others, counts = rooms.measured(corpus, "measure"), _other_sounds(corpus), defaultdict(Counter)
    for index, take in enumerate(takes_in(corpus, "etude")):
        sound, labels = read_at_engine_rate(corpus / take["audio"]), numbers(corpus / take["notes"])
        for name, changed, speed in _changed(sound, tails[index % len(tails)], others, index):
            moved = labels / [speed, speed, 1] + [0, 0, 12 * np.log2(speed)]
            notes = transcribe(changed, RATE_HZ)
            counts[name] += count_notes("etude", moved, notes, len(changed) / RATE_HZ, cents=60)[1]
    return {name: {"F, %": f_measure(count)} for name, count in counts.items()}


def other_figures(corpus):
    sounds = _other_sounds(corpus)
    sounds["metronomes"] = [0.1 * rooms.beeps(np.random.default_rng([1, seed]), 6 * RATE_HZ) for seed in range(10)]
    figures = {}
    for kind, clips in sorted(sounds.items()):
        minutes = sum(map(len, clips)) / RATE_HZ / 60
        notes = sum(len(transcribe(clip, RATE_HZ)) for clip in clips)
        figures[kind] = {"notes a minute": notes / minutes, "minutes measured": minutes}
    return figures


if __name__ == "__main__":
    main_for(
        __doc__, beginner=beginner_figures, instruments=instrument_figures, etudes=etude_figures, others=other_figures
    )
