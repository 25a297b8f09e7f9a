"""Run a transcriber on corpus recordings and score its notes. docs/benchmarks.md defines the figures."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import mir_eval
import numpy as np

import rtviolin
from rtviolin_engine.pitch import to_hz
from training.corpus import numbers, read_mono, rows

BLOCK_SAMPLES = 128
# The chorales' labels are often late.
TOLERANCE_SECONDS = {"chorale": 0.1, "accompanied": 0.05, "quartet": 0.05, "etude": 0.1, "caprice": 0.1, "bach": 0.1}
ETUDE_EDGE_SECONDS = 0.15  # the clips cut through notes at both ends


@dataclass
class Heard:
    start: float
    pitch: int
    sent: float  # how much sound had gone in when the note came out
    end: float = 0.0
    string: str = ""
    technique: str = ""
    vibrato: bool = False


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
            notes[event.id] = Heard(event.time, event.pitch, sent)
        elif event.type == "note_off":
            notes[event.id].end = event.time
        elif event.type == "fingering":
            notes[event.id].string = event.string
        elif event.type == "technique":
            notes[event.id].technique, notes[event.id].vibrato = event.technique, event.vibrato
    return list(notes.values())


def pair(labels, notes, tolerance_seconds, with_ends=False):
    """From the index of each label that was found to the index of its note."""
    if not notes:
        return {}
    spans = np.array([(note.start, max(note.end, note.start + 1e-3)) for note in notes])
    hz = to_hz(np.array([note.pitch for note in notes]))
    options = {"onset_tolerance": tolerance_seconds, "offset_ratio": 0.2 if with_ends else None}
    return dict(mir_eval.transcription.match_notes(labels[:, :2], to_hz(labels[:, 2]), spans, hz, **options))


def f_measure(counts):
    return 200 * counts["found"] / (counts["labelled"] + counts["heard"])


def longest_held(notes, field):
    seconds = Counter()
    for note in notes:
        seconds[getattr(note, field)] += note.end - note.start
    return max(seconds, key=seconds.get, default=None)


def take_figures(corpus, listen=transcribe, keep=lambda take: True):
    counts, delays = defaultdict(Counter), []
    for take in rows(corpus / "takes.csv"):
        if not take["notes"] or not keep(take):
            continue
        group, labels = take["group"], numbers(corpus / take["notes"])
        samples, rate_hz = read_mono(corpus / take["audio"])
        notes = listen(
            samples, rate_hz, rtviolin.load_score(corpus / take["score"], 1) if group == "accompanied" else None
        )
        edge = ETUDE_EDGE_SECONDS if group in ("etude", "caprice") else -1
        counted = (labels[:, 0] > edge) & (labels[:, 0] < len(samples) / rate_hz - edge)
        pairs = pair(labels, notes, TOLERANCE_SECONDS[group])
        found = {i: j for i, j in pairs.items() if counted[i]}
        extra = sum(
            edge < n.start < len(samples) / rate_hz - edge for j, n in enumerate(notes) if j not in pairs.values()
        )
        counts[group].update(found=len(found), labelled=int(counted.sum()), heard=len(found) + extra)
        if group == "chorale":
            whole = pair(labels, notes, TOLERANCE_SECONDS[group], with_ends=True)
            counts["chorale with ends"].update(found=len(whole), labelled=len(labels), heard=len(notes))
        if group in ("chorale", "etude"):
            delays += [1e3 * (notes[j].sent - labels[i, 0]) for i, j in found.items()]
    figures = {group: f_measure(count) for group, count in counts.items()}
    return figures | ({"delay median": np.median(delays), "delay p90": np.percentile(delays, 90)} if delays else {})


def single_figures(corpus, listen=transcribe, keep=lambda row: True):
    right, alone = [], []
    for row in rows(corpus / "notes.csv"):
        if row["pitch"] and row["technique"] != "tremolo" and keep(row):
            notes = listen(*read_mono(corpus / row["audio"]), None)
            right.append(longest_held(notes, "pitch") == int(row["pitch"]))
            alone.append(right[-1] and len(notes) == 1)
    return {"single pitch": 100 * np.mean(right), "single exactly one": 100 * np.mean(alone)}


def print_table(rows_by_name):
    columns = list(dict.fromkeys(column for figures in rows_by_name.values() for column in figures))
    print("| |", " | ".join(columns), "|\n|" + "---|" * (len(columns) + 1))
    for name, figures in rows_by_name.items():
        print(f"| {name} |", " | ".join(f"{figures[c]:.1f}" if c in figures else "" for c in columns), "|", flush=True)
