"""Notes from professionals: how many, how soon, and at what cost.

python -m benchmarks.notes CORPUS {takes,caution,score,echo,speed}
"""

import time
from dataclasses import replace
from functools import partial

import aubio
import numpy as np

import rtviolin
from benchmarks.scoring import main_for, pair, single_figures, take_figures, takes_in, transcribe
from rtviolin_engine.engine import Engine
from rtviolin_engine.notes.settings import NoteSettings
from rtviolin_engine.settings import EngineSettings
from training.corpus import numbers, read_mono, rows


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


def all_takes(corpus):
    figures = take_figures(corpus) | single_figures(corpus)
    return {f"{name}, {'ms' if 'delay' in name else '%'}": {"rtviolin": value} for name, value in figures.items()}


def caution_curve(corpus):
    """On the chorales and a third of the etudes, which no model has learned from."""
    figures = {}
    for caution in (0, 0.25, 0.5, 0.75, 1):
        listen = partial(transcribe, make_engine=partial(Engine, config=EngineSettings(notes=NoteSettings(caution))))
        found = take_figures(
            corpus, listen, lambda t: t["group"] == "chorale" or (t["group"] == "etude" and t["name"][-1] in "369")
        )
        figures[caution] = {name: found[name] for name in ("delay, median", "delay, 90th percentile", "etude")}
    return figures


def with_a_score(corpus):
    """The chorales and the quartet, whose starts were labelled by people."""
    delays_ms = {"no score": [], "with the score": []}
    for take in rows(corpus / "takes.csv"):
        if take["group"] in ("chorale", "quartet"):
            labels, sound = numbers(corpus / take["notes"]), read_mono(corpus / take["audio"])
            score = replace(rtviolin.load_score(corpus / take["score"]), accompaniment=())
            for delays, notes in zip(delays_ms.values(), (transcribe(*sound), transcribe(*sound, score)), strict=True):
                delays += [1e3 * (notes[j].sent - labels[i, 0]) for i, j in pair(labels, notes, 0.1).items()]
    return {name: {"median": np.median(ms), "90th percentile": np.percentile(ms, 90)} for name, ms in delays_ms.items()}


def echoes(corpus):
    """The etudes, turned down just before their middle note."""
    found = {drop_db: [] for drop_db in (0, 10, 20)}
    for take in takes_in(corpus, "etude"):
        labels, (samples, rate_hz) = numbers(corpus / take["notes"]), read_mono(corpus / take["audio"])
        drop_seconds = labels[len(labels) // 2, 0] - 0.01
        end_seconds = min(drop_seconds + 2, len(samples) / rate_hz - 0.15)
        after = np.flatnonzero((labels[:, 0] > drop_seconds) & (labels[:, 0] < end_seconds))
        middle, samples = int(drop_seconds * rate_hz), samples[: int((end_seconds + 0.15) * rate_hz)]
        for drop_db, hits in found.items():
            sound = np.r_[samples[:middle], samples[middle:] * 10 ** (-drop_db / 20)]
            hits += np.isin(after, list(pair(labels, transcribe(sound, rate_hz), 0.1))).tolist()
    return {"notes found in the next 2 s, %": {f"{db} dB softer": 100 * np.mean(hits) for db, hits in found.items()}}


if __name__ == "__main__":
    main_for(__doc__, takes=all_takes, caution=caution_curve, score=with_a_score, echo=echoes, speed=speed)
