"""Vibrato on real notes, in rooms, and on their pitch curves made narrower, slower, shorter, later or noisier.

python -m benchmarks.vibrato CORPUS
"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve

import rtviolin
from benchmarks.scoring import print_table
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.timbre.vibrato import SHORTEST_FRAMES, Vibrato, VibratoSettings
from training.corpus import read_at_engine_rate, rows

ATTACK_FRAMES, STRETCH_FRAMES = 5, 64
OPEN_G = "55"  # labelled "with vibrato", but no finger can move its pitch


def judged(cents):
    """A note's pitch curve, given in the stretches that the engine gives."""
    vibrato, settings = Vibrato(), VibratoSettings()
    for end in range(SHORTEST_FRAMES, len(cents) + 1, settings.frames_in_a_step):
        vibrato.measure(cents[max(0, end - STRETCH_FRAMES) : end], settings)
    return vibrato


def longest_curve(samples):
    engine, curves = rtviolin.Engine(RATE_HZ), defaultdict(list)
    for event in engine.process(samples[: 3 * RATE_HZ]):
        if event.type == "expression":
            curves[event.id].append(event.cents)
    cents = np.array(max(curves.values(), key=len, default=[])[ATTACK_FRAMES:])
    return cents - np.median(cents) if len(cents) else np.zeros(STRETCH_FRAMES)


def at_speed(cents, speeds):
    places = np.cumsum(speeds)
    return np.interp(places[places < len(cents) - 1], np.arange(len(cents)), cents)


def variants(cents, is_swinging, random):
    frames = np.arange(2 * len(cents))
    uneven = np.exp(np.interp(frames, frames[::15], random.normal(0, 0.2, len(frames[::15]))))
    return {
        "as recorded": cents,
        "12 cents wide; or half as unsteady again": cents * (8.5 / cents[20:].std() if is_swinging else 1.5),
        "30 % slower": at_speed(cents, np.full(len(frames), 0.7)),
        "irregular": at_speed(0.6 * cents, uneven),
        "0.32 s long": cents[10:50],
        "only in the last 0.6 s of 2.2": np.r_[np.full(200, cents[0]), cents[:80]],
        "with 8 cents of noise": cents + random.normal(0, 8, len(cents)),
    }


def main(corpus):
    random, found = np.random.default_rng(0), defaultdict(lambda: defaultdict(list))
    rooms = [read_at_engine_rate(corpus / row["audio"]) for row in rows(corpus / "rooms.csv")]
    for index, row in enumerate(rows(corpus / "notes.csv")):
        is_swinging = row["vibrato"] == "1"
        if not (row["vibrato"] or "iowa" in row["audio"]) or (is_swinging and row["pitch"] == OPEN_G):
            continue
        samples, tail = read_at_engine_rate(corpus / row["audio"])[: 3 * RATE_HZ], rooms[index % len(rooms)][48:]
        curves = variants(longest_curve(samples), is_swinging, random)
        curves["in a room"] = longest_curve(
            samples + 0.7 * fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]
        )
        column = {"1": "% found", "0": "% false, Philharmonia", "": "% false, Iowa"}[row["vibrato"]]
        for name, cents in curves.items():
            found[name][column].append(judged(cents).is_present)
    print_table({name: {key: 100 * np.mean(each[key]) for key in sorted(each)[::-1]} for name, each in found.items()})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
