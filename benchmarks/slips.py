"""Whether the follower is fair: professionals' notes that it calls slips, and wrong notes that it lets pass.

python -m benchmarks.slips CORPUS

A wrong note is spliced into a real take by resampling one of its notes in place. The labels say which notes
those are; their times are too rough to cut by, so the edges are those that were heard.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

import rtviolin
from benchmarks.scoring import print_table
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.played import NoteCollector
from training.corpus import numbers, read_at_engine_rate, rows

GROUPS = ("bach", "chorale", "quartet")
SHIFTS_SEMITONES = (1, -1, 2, -2, 1, -1, 3, -4)
SHORTEST_SECONDS, FADE_SECONDS = 0.12, 0.008


def lone_spans(labels, notes):
    """Start, end and pitch of the labelled notes that sound alone, with the edges at which they were heard."""
    for start, end, pitch in labels:
        alone = ((labels[:, 0] < end - 0.03) & (labels[:, 1] > start + 0.03)).sum() == 1
        same = [n for n in notes if n.on.pitch == pitch and start < (n.on.time + n.end_seconds) / 2 < end]
        if alone and same and same[-1].end_seconds - same[0].on.time > SHORTEST_SECONDS:
            yield same[0].on.time, same[-1].end_seconds, pitch


def spliced(sound, spans):
    """Every sixth note is made wrong. Returns the sound, and each one's start and end."""
    sound, wrong = sound.copy(), []
    for number, (start, end, pitch) in enumerate(list(spans)[3::6]):
        shift = SHIFTS_SEMITONES[number % len(SHIFTS_SEMITONES)] * (1 if pitch > 58 else 0)
        first, count = round(start * RATE_HZ), round((end - start) * RATE_HZ)
        if shift and first + 2 * count < len(sound):
            places = first + count / 2 + (np.arange(count) - count / 2) * 2 ** (shift / 12)
            taps = np.floor(places)[:, None].astype(int) + np.arange(-7, 9)
            moved = (sound[taps] * np.sinc(places[:, None] - taps) * np.sinc((places[:, None] - taps) / 8)).sum(axis=1)
            fade = np.minimum(np.minimum(np.arange(count), np.arange(count)[::-1]) / (FADE_SECONDS * RATE_HZ), 1)
            sound[first : first + count] += fade * (moved - sound[first : first + count])
            wrong.append((start, end))
    return sound, wrong


def played(sound, score):
    engine = rtviolin.Engine(RATE_HZ, score)
    return NoteCollector().take_all(engine.process(sound) + engine.flush())


def is_slip(note):
    return note.match is not None and note.match.verdict != "right"


def is_marked(notes, start, end):
    return any(is_slip(note) and start < (note.on.time + note.end_seconds) / 2 < end for note in notes)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    corpus, found = parser.parse_args().corpus, defaultdict(lambda: defaultdict(list))
    for take in (take for take in rows(corpus / "takes.csv") if take["group"] in GROUPS):
        sound, score = read_at_engine_rate(corpus / take["audio"]), rtviolin.load_score(corpus / take["score"], 1)
        notes = played(sound, score)
        changed, wrong = spliced(sound, lone_spans(numbers(corpus / take["notes"]), notes))
        changed_notes = played(changed, score)
        for name in (take["group"], "all"):
            found[name]["false slips, %"] += map(is_slip, notes)
            found[name]["no verdict, %"] += (note.match is None for note in notes)
            found[name]["wrong notes marked, %"] += (is_marked(changed_notes, *each) for each in wrong)
    print_table({name: {key: 100 * np.mean(each) for key, each in row.items()} for name, row in found.items()})


if __name__ == "__main__":
    main()
