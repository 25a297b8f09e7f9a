"""Run a transcriber on corpus recordings and score its notes. docs/benchmarks.md defines the figures."""

import argparse
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

import mir_eval
import numpy as np

import rtviolin
from rtviolin_engine.pitch import to_hz
from training.corpus import numbers, read_mono, rows

BLOCK_SAMPLES = 128
TOLERANCE_SECONDS = {"chorale": 0.05, "accompanied": 0.05, "quartet": 0.05, "etude": 0.1, "caprice": 0.1, "bach": 0.1}
ETUDE_EDGE_SECONDS = 0.15  # the clips cut through notes at both ends
ATTACK_FRAMES = 40


@dataclass
class Heard:
    start: float
    pitch: int
    sent: float  # how much sound had gone in when the note came out
    velocity: int = 0
    slurred: bool = False
    end: float = 0.0
    string: str = ""
    heard: tuple = ()
    technique: str = ""
    vibrato: bool = False
    verdict: str = ""
    attack_db: list = field(default_factory=list)

    def within(self, start, end):
        return replace(self, start=max(start, self.start), end=min(end, self.end))


def takes_in(corpus, *groups):
    return [take for take in rows(corpus / "takes.csv") if take["group"] in groups]


def stream(engine, samples, rate_hz):
    """Each event with the time at which it came out."""
    for first in range(0, len(samples), BLOCK_SAMPLES):
        for event in engine.process(samples[first : first + BLOCK_SAMPLES]):
            yield event, min(first + BLOCK_SAMPLES, len(samples)) / rate_hz
    for event in engine.flush():
        yield event, len(samples) / rate_hz


def transcribe(samples, rate_hz, score=None, make_engine=rtviolin.Engine):
    notes = {}
    for event, sent in stream(make_engine(rate_hz, score), samples, rate_hz):
        if event.type == "note_on":
            notes[event.id] = Heard(event.time, event.pitch, sent, event.velocity, event.slurred)
        elif event.type == "expression" and len(notes[event.id].attack_db) < ATTACK_FRAMES:
            notes[event.id].attack_db.append(event.level_db)
        elif event.type == "match":
            notes[event.id].verdict = event.verdict
        elif event.type == "note_off":
            notes[event.id].end = event.time
        elif event.type == "fingering":
            notes[event.id].string, notes[event.id].heard = event.string, event.heard
        elif event.type == "technique":
            notes[event.id].technique, notes[event.id].vibrato = event.technique, event.vibrato
    return list(notes.values())


def pair(labels, notes, tolerance_seconds, with_ends=False, cents=50):
    """From the index of each label that was found to the index of its note."""
    if not notes:
        return {}
    spans = np.array([(note.start, max(note.end, note.start + 1e-3)) for note in notes])
    hz = to_hz(np.array([note.pitch for note in notes]))
    options = {
        "onset_tolerance": tolerance_seconds,
        "offset_ratio": 0.2 if with_ends else None,
        "pitch_tolerance": cents,
    }
    return dict(mir_eval.transcription.match_notes(labels[:, :2], to_hz(labels[:, 2]), spans, hz, **options))


def f_measure(counts):
    return 200 * counts["found"] / (counts["labelled"] + counts["heard"])


def longest_held(notes, name):
    seconds = Counter()
    for note in notes:
        seconds[getattr(note, name)] += note.end - note.start
    return max(seconds, key=seconds.get, default=None)


def count_notes(group, labels, notes, seconds, tolerance_seconds=None, with_ends=False, cents=50):
    """The pairs that count, and the counts of an F-measure."""
    edge = ETUDE_EDGE_SECONDS if group in ("etude", "caprice") else -1
    counted = (labels[:, 0] > edge) & (labels[:, 0] < seconds - edge)
    pairs = pair(labels, notes, tolerance_seconds or TOLERANCE_SECONDS[group], with_ends, cents)
    found, used = {i: j for i, j in pairs.items() if counted[i]}, set(pairs.values())
    extra = sum(edge < note.start < seconds - edge for j, note in enumerate(notes) if j not in used)
    return found, Counter(found=len(found), labelled=int(counted.sum()), heard=len(found) + extra)


def _upper_octaves(labels):
    together = np.abs(labels[:, :1] - labels[:, 0]) < 0.06
    has_lower = (together & (labels[:, 2:] - labels[:, 2] == 12)).any(axis=1)
    return np.flatnonzero(has_lower & (labels[:, 0] > ETUDE_EDGE_SECONDS))


def take_figures(corpus, listen=transcribe, keep=lambda take: True):
    """The F-measure of each group, the share of upper octaves that are found, and delays in milliseconds."""
    counts, delays, octaves = defaultdict(Counter), defaultdict(list), []
    for take in filter(keep, takes_in(corpus, *TOLERANCE_SECONDS)):
        group, labels = take["group"], numbers(corpus / take["notes"])
        samples, rate_hz = read_mono(corpus / take["audio"])
        score = rtviolin.load_score(corpus / take["score"], 1) if group == "accompanied" else None
        notes = listen(samples, rate_hz, score)
        given = group, labels, notes, len(samples) / rate_hz
        found, count = count_notes(*given)
        counts[group] += count
        octaves += [label in found for label in _upper_octaves(labels)]
        if group == "chorale":
            counts["chorale, within 100 ms"] += count_notes(*given, tolerance_seconds=0.1)[1]
            counts["chorale, with ends"] += count_notes(*given, with_ends=True)[1]
        if group in ("chorale", "etude"):
            delays["delay"] += [1e3 * (notes[j].sent - labels[i, 0]) for i, j in found.items()]
        elif group == "quartet":
            delays["quartet delay"] += [
                1e3 * (notes[j].sent - labels[i, 0]) for i, j in pair(labels, notes, 0.1).items()
            ]
    figures = {group: f_measure(count) for group, count in counts.items()}
    for name, each in delays.items():
        figures |= {f"{name}, median": np.median(each), f"{name}, 90th percentile": np.percentile(each, 90)}
    return figures | ({"upper notes of octaves": 100 * np.mean(octaves)} if octaves else {})


def single_figures(corpus, listen=transcribe, keep=lambda row: True):
    right, alone = [], []
    for row in rows(corpus / "notes.csv"):
        if row["pitch"] and row["technique"] != "tremolo" and keep(row):
            notes = listen(*read_mono(corpus / row["audio"]), None)
            right.append(longest_held(notes, "pitch") == int(row["pitch"]))
            alone.append(right[-1] and len(notes) == 1)
    return {"single notes, right pitch": 100 * np.mean(right), "single notes, and no other": 100 * np.mean(alone)}


def print_table(rows_by_name):
    columns = list(dict.fromkeys(column for figures in rows_by_name.values() for column in figures))
    print("| |", " | ".join(columns), "|\n|" + "---|" * (len(columns) + 1))
    for name, figures in rows_by_name.items():
        print(f"| {name} |", " | ".join(f"{figures[c]:.1f}" if c in figures else "" for c in columns), "|", flush=True)


def main_for(description, **tables):
    """A command line that prints one of several tables. Each is made from the corpus by a function."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("table", choices=tables)
    arguments = parser.parse_args()
    print_table(tables[arguments.table](arguments.corpus))
