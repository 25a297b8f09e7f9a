"""Note accuracy, delay and speed beside aubio, on a corpus folder.

python -m benchmarks.notes CORPUS [--caution] [--ablation] [--held-out WEIGHTS] [--speed]
"""

import argparse
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import aubio
import numpy as np

import rtviolin
from benchmarks.ablation import VARIANTS
from benchmarks.scoring import Heard, print_table, single_figures, take_figures, transcribe
from rtviolin_engine.engine import Engine
from rtviolin_engine.kernels import load_weights
from rtviolin_engine.notes.settings import NoteSettings
from rtviolin_engine.settings import EngineSettings
from training.corpus import read_mono, rows
from training.note_clips import HELD_OUT_PITCHES, HELD_OUT_TAKES

AUBIO_DELAY_SECONDS = 0.06


def aubio_notes(samples, rate_hz, score):
    tracker, notes = aubio.notes("default", 512, 256, rate_hz), []
    for index, block in enumerate(samples[: len(samples) // 256 * 256].reshape(-1, 256)):
        pitch, _, ended = tracker(block)
        now = 256 * (index + 1) / rate_hz
        if notes and not notes[-1].end and (pitch or ended):
            notes[-1].end = now - AUBIO_DELAY_SECONDS
        if pitch:
            notes.append(Heard(max(0, now - AUBIO_DELAY_SECONDS), round(pitch), now))
    if notes and not notes[-1].end:
        notes[-1].end = len(samples) / rate_hz
    return notes


def block_seconds(make_process, blocks):
    """The quickest of three runs for each block, which leaves out the computer's own stalls."""
    runs = np.empty((3, len(blocks)))
    for seconds in runs:
        process = make_process()
        for index, block in enumerate(blocks):
            start = time.perf_counter()
            process(block)
            seconds[index] = time.perf_counter() - start
    return runs.min(axis=0)


def speed(corpus):
    take = next(row for row in rows(corpus / "takes.csv") if row["group"] == "bach")
    samples, rate_hz = read_mono(corpus / take["audio"])
    blocks, score = samples[: 60 * rate_hz // 256 * 256].reshape(-1, 256), rtviolin.load_score(corpus / take["score"])
    span = score.notes[-1].quarter + 4
    copies = [
        replace(note, quarter=note.quarter + i * span)
        for i in range(10000 // len(score.notes) + 1)
        for note in score.notes
    ]
    theirs = block_seconds(lambda: aubio.notes("default", 512, 256, rate_hz), blocks)
    figures = {}
    for name, chosen in (("the take's score", score), ("10,000 notes", replace(score, notes=tuple(copies[:10000])))):
        ours = block_seconds(lambda chosen=chosen: rtviolin.Engine(rate_hz, chosen).process, blocks)
        load = 100 * ours * rate_hz / 256
        figures[name] = {
            "times aubio": ours.sum() / theirs.sum(),
            "% of a core": load.mean(),
            "worst block, %": load.max(),
        }
    return figures


def with_engine(**arguments):
    return partial(transcribe, make_engine=partial(Engine, **arguments))


def unseen_figures(corpus, listen):
    """On the takes that no model has learned from."""
    return take_figures(corpus, listen, lambda take: take["group"] in ("chorale", "etude"))


def held_out_figures(corpus, weights):
    load_weights("notes").update(np.load(weights))
    singles = single_figures(corpus, transcribe, lambda row: int(row["pitch"]) in HELD_OUT_PITCHES)
    return take_figures(corpus, transcribe, lambda take: HELD_OUT_TAKES in take["name"]) | singles


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--caution", action="store_true", help="the curve of the latency setting, on unseen sound")
    parser.add_argument("--ablation", action="store_true", help="each stage left out in turn, on unseen sound")
    parser.add_argument("--held-out", type=Path, help="a network fitted to clips made with --hold-out")
    parser.add_argument("--speed", action="store_true", help="the speed alone")
    arguments = parser.parse_args()
    corpus = arguments.corpus
    if arguments.caution:
        configs = {caution: EngineSettings(notes=NoteSettings(caution)) for caution in (0, 0.25, 0.5, 0.75, 1)}
        print_table({name: unseen_figures(corpus, with_engine(config=config)) for name, config in configs.items()})
    elif arguments.ablation:
        print_table({name: unseen_figures(corpus, with_engine(_stages=stages)) for name, stages in VARIANTS.items()})
    elif arguments.held_out:
        print_table({"held out": held_out_figures(corpus, arguments.held_out)})
    elif arguments.speed:
        print_table(speed(corpus))
    else:
        listeners = {"aubio": aubio_notes, "rtviolin": transcribe}
        figures = {
            name: take_figures(corpus, listen) | single_figures(corpus, listen) for name, listen in listeners.items()
        }
        print_table(figures)
        print_table(speed(corpus))


if __name__ == "__main__":
    main()
