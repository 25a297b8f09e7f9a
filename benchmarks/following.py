"""Score following on a corpus folder, and notes and strings under a soundfont piano.

python -m benchmarks.following CORPUS [--piano] [--alignment]
"""

import argparse
import resource
import time
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

import rtviolin
from benchmarks.scoring import f_measure, pair, print_table, stream, transcribe
from benchmarks.soundfont import piano
from rtviolin_engine.following.alignment import STEP_SECONDS, align, recording_chroma
from rtviolin_engine.following.chroma import score_chroma
from rtviolin_engine.score import Score, ScoreNote
from training.corpus import numbers, read_mono, rows
from training.rooms import gain, rms


def in_place(truth, sent, quarters, tolerance_seconds):
    """For every 20 ms of playing: whether the last place told was true within the tolerance."""
    right = []
    for now in np.concatenate([np.arange(start, end, 0.02) for start, end in truth[:, :2]]):
        told = np.searchsorted(sent, now, "right")
        near = truth[(truth[:, 0] - tolerance_seconds <= now) & (now < truth[:, 1] + tolerance_seconds)]
        quarter = quarters[told - 1] + 1e-3 if told else -1
        right.append(bool(((near[:, 2] <= quarter) & (quarter < near[:, 3])).any()))
    return right


def follow_figures(corpus, keep=lambda take: True):
    results = defaultdict(lambda: defaultdict(list))
    for take in filter(keep, (row for row in rows(corpus / "takes.csv") if row["score"])):
        (samples, rate_hz), figures = read_mono(corpus / take["audio"]), results[take["group"]]
        events = list(stream(rtviolin.Engine(rate_hz, rtviolin.load_score(corpus / take["score"])), samples, rate_hz))
        places = np.array([(sent, event.quarter) for event, sent in events if event.type == "place"])
        for ms in (300, 100) if take["path"] else ():
            figures[f"within {ms} ms, %"] += in_place(numbers(corpus / take["path"]), *places.T, ms / 1e3)
        if take["group"] in ("chorale", "quartet", "bach"):
            verdicts = {event.id: event.verdict for event, _ in events if event.type == "match"}
            ids = [event.id for event, _ in events if event.type == "note_on"]
            figures["called slips, %"] += [verdicts.get(each, "right") != "right" for each in ids]
    return {
        group: {name: 100 * np.mean(right) for name, right in figures.items()} for group, figures in results.items()
    }


def piano_figures(corpus):
    """The chorales' violin, with their lower parts on a piano that keeps time with it."""
    counts = defaultdict(Counter)
    for take in (row for row in rows(corpus / "takes.csv") if row["group"] == "accompanied"):
        violin, rate_hz = read_mono(corpus / take["audio"].replace("accompanied", "chorale"))
        score, labels, truth = (
            rtviolin.load_score(corpus / take["score"], 1),
            *(numbers(corpus / take[k]) for k in ("notes", "path")),
        )
        clock = np.r_[truth[:, 2], truth[-1, 3]], np.r_[truth[:, 0], truth[-1, 1]]
        notes = [(*np.interp([n.quarter, n.quarter + 0.97 * n.length], *clock), n.pitch) for n in score.accompaniment]
        band = np.resize(np.pad(piano([n for n in notes if n[1] > n[0]], rate_hz), (0, len(violin))), len(violin))
        alone = transcribe(violin, rate_hz, replace(score, accompaniment=()))
        strings = {label: alone[index].string for label, index in pair(labels, alone, 0.2).items()}
        for violin_db in (10, 0, -5):
            heard = transcribe(violin + band * rms(violin) / rms(band) * gain(-violin_db), rate_hz, score)
            same = [heard[j].string == strings[i] for i, j in pair(labels, heard, 0.2).items() if i in strings]
            counts[violin_db].update(found=len(pair(labels, heard, 0.05)), labelled=len(labels), heard=len(heard))
            counts[violin_db].update(same=sum(same), compared=len(same))
    return {
        f"violin {db:+d} dB": {
            "notes, F": f_measure(c),
            "same string as unaccompanied, %": 100 * c["same"] / c["compared"],
        }
        for db, c in counts.items()
    }


def alignment_figures(corpus):
    errors = defaultdict(list)
    for take in (row for row in rows(corpus / "takes.csv") if row["path"] and row["group"] != "practice"):
        (samples, rate_hz), score = read_mono(corpus / take["audio"]), rtviolin.load_score(corpus / take["score"], 1)
        starts = {round(quarter, 2): start for start, _, quarter, _ in numbers(corpus / take["path"])}
        for note, seconds in zip(score.notes, align(recording_chroma([samples], rate_hz, 440.0), score), strict=True):
            if round(note.quarter, 2) in starts:
                errors[take["group"]].append(
                    np.inf if seconds is None else abs(seconds - starts[round(note.quarter, 2)])
                )
    return {
        group: {f"within {ms} ms": 100 * np.mean(np.array(e) < ms / 1e3) for ms in (300, 100)}
        for group, e in errors.items()
    }


def long_alignment():
    """A 30-minute movement, as chroma made from its own score at a wandering tempo."""
    pitches = np.random.default_rng(0).integers(55, 90, 12000)
    score = Score(tuple(ScoreNote(i / 4, int(pitch), 0.25) for i, pitch in enumerate(pitches)))
    written = score_chroma(score, STEP_SECONDS)
    cells = np.cumsum(1 + 0.2 * np.sin(np.arange(len(written)) / 500)).astype(int)
    start = time.perf_counter()
    align(written[cells[cells < len(written)]], score)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"30 minutes: {time.perf_counter() - start:.1f} s, {megabytes:.0f} MB at most in the whole process")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--piano", action="store_true")
    parser.add_argument("--alignment", action="store_true")
    arguments = parser.parse_args()
    if arguments.alignment:
        long_alignment()
    figures = alignment_figures if arguments.alignment else piano_figures if arguments.piano else follow_figures
    print_table(figures(arguments.corpus))


if __name__ == "__main__":
    main()
