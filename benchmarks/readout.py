"""How calm the stage view's big readout is, on the first half minute of real takes.

python -m benchmarks.readout CORPUS
"""

import sys
from itertools import groupby
from pathlib import Path

import numpy as np

import rtviolin
from benchmarks.scoring import print_table
from rtviolin_ui.glance import Glancer
from rtviolin_ui.state import State
from training.corpus import read_mono, rows

TAKES = ("chorale-01", "bach-bwv1003-mov3", "bach-bwv1003-mov4", "paganini-05")
FRAME_SECONDS, SECONDS = 0.025, 30


def figures(samples, rate_hz):
    engine, glancer, glances, notes = rtviolin.Engine(rate_hz), Glancer(state := State()), [], 0
    step = round(FRAME_SECONDS * rate_hz)
    for end in range(step, min(len(samples), SECONDS * rate_hz), step):
        state.take(events := engine.process(samples[end - step : end]))
        state.now, notes = end / rate_hz, notes + sum(event.type == "note_on" for event in events)
        glances.append(glancer.glance())
    words = [(*((stop.name, stop.string, stop.finger) for stop in glance.stops), glance.position) for glance in glances]
    seconds = FRAME_SECONDS * len(glances)
    return {
        "notes a second": notes / seconds,
        "changes of the readout a second": len(list(groupby(words))) / seconds,
        "% shown as fast": 100 * np.mean([glance.is_fast for glance in glances]),
        "% shown as two notes": 100 * np.mean([len(glance.stops) == 2 for glance in glances]),
    }


def main(corpus):
    takes = {take["name"]: corpus / take["audio"] for take in rows(corpus / "takes.csv")}
    print_table({name: figures(*read_mono(takes[name])) for name in TAKES})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
