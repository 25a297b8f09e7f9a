"""The recordings that the note network may learn from."""

import numpy as np

from training import rooms
from training.corpus import numbers, read_at_engine_rate, rows
from training.others import Others
from training.phrases import Note
from training.samples import load_samples


def _printed_slurs(corpus, name):
    """By onset in milliseconds and pitch, whether each top note is slurred from the last."""
    path = corpus / "duos" / f"{name}.csv"
    table = rows(path) if path.exists() else []
    return {(round(1000 * float(row["onset"])), int(row["pitch"])): row["slurred"] == "1" for row in table}


def load_takes(corpus):
    """The Bach takes: the only continuous playing that shipped models may learn from."""
    takes = []
    for row in rows(corpus / "takes.csv"):
        if row["group"] == "bach":
            labels, slurs = numbers(corpus / row["notes"]), _printed_slurs(corpus, row["name"])
            notes = [Note(start, end, int(pitch), doubt_seconds=0.036) for start, end, pitch in labels]
            for note in notes:
                together = np.sum((labels[:, 0] < note.start + 0.02) & (labels[:, 1] > note.start + 0.02))
                note.sure_end = together == 1 and note.end - note.start < 0.4
                note.doubt_seconds *= 2 if together > 2 or note.end - note.start > 0.35 else 1
                note.is_slurred = slurs.get((round(1000 * note.start), note.pitch))
            takes.append((read_at_engine_rate(corpus / row["audio"]), notes))
    return takes


class Material:
    def __init__(self, corpus):
        self.samples, self.takes = load_samples(corpus), load_takes(corpus)
        self.others, self.rooms = Others(corpus), rooms.measured(corpus)
        self.plain_samples = [sample for sample in self.samples if sample.kind == "plain"]
        hardness = np.array([_hardness(sample) for sample in self.samples])
        self._odds = hardness / hardness.sum()

    def draw_sample(self, random):
        """The hard ones come more often."""
        return self.samples[random.choice(len(self.samples), p=self._odds)]


def _hardness(sample):
    is_wide_or_high = "molto" in sample.name or sample.pitch > 89
    return 1 + 2 * is_wide_or_high + (sample.kind == "pluck") * (2 + 6 * (sample.pitch > 79))
