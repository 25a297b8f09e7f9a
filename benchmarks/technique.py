"""Technique by file, and the decision rules of Barbancho et al.  `training.technique --cross-validate` prints these."""

from collections import defaultdict
from functools import partial

import numpy as np

from benchmarks.scoring import longest_held, transcribe
from rtviolin_engine.engine import Engine
from rtviolin_engine.events import TECHNIQUES
from rtviolin_engine.stages import Stages
from rtviolin_engine.timbre.stroke import ATTACK, BEGAN_AGAIN, RELEASE, SOUNDS, SUSTAIN, WIDTH
from training.corpus import read_mono, rows
from training.technique_clips import FOLDS, fold_of


class PublishedRules:
    """Their table 1 with the thresholds of section 3, on the stroke so far. Quick strokes are its "fluctuations"."""

    def __init__(self):
        self.reset()

    def reset(self):
        self.odds, self._strokes, self._seconds = np.eye(len(TECHNIQUES))[0], 0, 1.0

    def process(self, features):
        attack, width = features[ATTACK] ** 2, round(10 * features[WIDTH])
        if not features[SOUNDS]:
            return
        if features[BEGAN_AGAIN] or self._seconds > 0.12:
            self._strokes = (self._strokes + 1) * (self._seconds <= 0.12)
        self._seconds = attack + features[SUSTAIN] ** 2 + features[RELEASE] ** 2
        if attack > 0.1:
            name = "harmonic" if width <= 2 else "detache"
        elif self._strokes >= 2:
            name = "tremolo"
        elif self._seconds <= 0.3:
            name = "pizzicato" if width >= 8 or attack <= 0.03 else "spiccato"
        else:
            name = "accent" if attack < 0.07 else "detache"
        self.odds = np.eye(len(TECHNIQUES))[TECHNIQUES.index(name)]


def listen(path, model):
    return transcribe(*read_mono(path), make_engine=partial(Engine, _stages=Stages(technique_model=model)))


def technique_figures(corpus, model_for_fold, keep=lambda index: True):
    right, vibrato = defaultdict(list), defaultdict(list)
    for index, row in enumerate(rows(corpus / "notes.csv")):
        if row["technique"] and keep(index):
            notes = listen(corpus / row["audio"], model_for_fold(fold_of(row)))
            right[row["technique"]].append(longest_held(notes, "technique") == row["technique"])
            if row["vibrato"]:
                vibrato[row["vibrato"]].append(longest_held(notes, "vibrato") == (row["vibrato"] == "1"))
    figures = {name: 100 * np.mean(right[name]) for name in TECHNIQUES}
    unseen = [take for take in rows(corpus / "takes.csv") if take["group"] in ("chorale", "etude")]
    bowed = [
        note.technique
        for i, take in enumerate(unseen)
        if keep(i)
        for note in listen(corpus / take["audio"], model_for_fold(i % FOLDS))
    ]
    return figures | {
        "mean": np.mean(list(figures.values())),
        "vibrato": 100 * np.mean([np.mean(each) for each in vibrato.values()]),
        "false alarms": 100 * np.isin(bowed, TECHNIQUES[3:]).mean(),
    }
