"""How near the accompanist is to the violin: at first sight, after rehearsal, and when she goes back or skips.

python -m benchmarks.accompanying CORPUS [together] [restarts]
"""

import logging
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

import rtviolin
from benchmarks.scoring import stream
from rtviolin.api import SteeredEngine
from rtviolin_engine.accompanying.accompanist import Accompanist
from rtviolin_engine.accompanying.rehearsal import learn_habits
from rtviolin_engine.accompanying.settings import AccompanimentSettings
from rtviolin_engine.following.layout import Layout
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.score import ScoreNote
from training.corpus import numbers, read_mono, rows

SETTINGS = AccompanimentSettings(play=True)
SAWTOOTH_RATE_HZ = 44100
NEAR_SECONDS = 0.1


def labels_of(corpus, duo):
    """Rows of onset, quarter and pitch."""
    return np.genfromtxt(corpus / duo["solo"], delimiter=",", skip_header=1)[:, :3]


def sound_of(corpus, duo):
    """A take of which only the onsets are known is played on a sawtooth, with vibrato."""
    if duo["audio"]:
        return read_mono(corpus / duo["audio"])
    labels = labels_of(corpus, duo)
    samples = np.zeros(int((labels[-1, 0] + 2) * SAWTOOTH_RATE_HZ), np.float32)
    for (start, _, pitch), length in zip(labels, np.minimum(np.diff(labels[:, 0], append=np.inf), 1), strict=True):
        seconds = np.arange(int(length * SAWTOOTH_RATE_HZ)) / SAWTOOTH_RATE_HZ
        turns = to_hz(pitch) * (seconds - 0.0002 * np.cos(2 * np.pi * 5.5 * seconds))
        tone = sum(np.sin(2 * np.pi * order * turns) / order for order in range(1, int(9000 / to_hz(pitch))))
        fades = np.interp(seconds, [0, 0.015, length - 0.015, length], [0, 0.1, 0.1, 0])
        samples[int(start * SAWTOOTH_RATE_HZ) :][: len(tone)] += fades * tone
    return samples, SAWTOOTH_RATE_HZ


def accompany(sound, score, habits=None):
    """The violin's events, and each struck note with the time at which it can sound."""
    engine = SteeredEngine(sound[1], score)
    engine.accompany_with(Accompanist(score, Layout(score), SETTINGS, habits))
    events = [(event, sent) for event, sent in stream(engine, *sound) if event.type != "expression"]
    struck = [(e, sent + SETTINGS.lead_seconds) for e, sent in events if e.type == "accompany" and e.velocity]
    return [event for event, _ in events], [replace(note, time=max(note.time, soonest)) for note, soonest in struck]


def asynchronies(struck, score, labels):
    """In milliseconds: where the parts begin a note with the violin, and between her notes, against an even tempo."""
    first = {round(note.quarter, 2): note.time for note in reversed(struck)}
    together, between = [], []
    for quarter in {round(note.quarter, 2) for note in score.accompaniment}:
        if labels[0, 1] < quarter <= labels[-1, 1]:
            apart_ms = 1e3 * abs(first.get(quarter, np.inf) - np.interp(quarter, labels[:, 1], labels[:, 0]))
            after = np.searchsorted(labels[:, 1], quarter - 0.01)
            if labels[after, 1] - quarter < 0.01:
                together.append(apart_ms)
            elif labels[after, 1] - labels[after - 1, 1] <= 2:
                between.append(apart_ms)
    return together, between


def played_once(struck, score, labels):
    written, heard = (Counter((round(n.quarter, 2), n.pitch) for n in each) for each in (score.accompaniment, struck))
    return [1 <= heard[key] <= count for key, count in written.items() if labels[0, 1] < key[0] <= labels[-1, 1]]


def together(corpus):
    apart, once, timing = defaultdict(list), [], {}
    for duo in rows(corpus / "duos.csv"):
        sound, score, labels = sound_of(corpus, duo), rtviolin.load_score(corpus / duo["score"]), labels_of(corpus, duo)
        events, struck = accompany(sound, score)
        with_her, between = asynchronies(struck, score, labels)
        apart[duo["group"]] += with_her
        apart["between the Haydn's notes"] += between * (duo["group"] in ("quartet", "timing"))
        once += played_once(struck, score, labels)
        if duo["group"] == "timing":
            timing[duo["name"]] = events, sound, score, labels
    for name, (_, sound, score, labels) in timing.items():
        habits = learn_habits(score, [take[0] for other, take in timing.items() if other != name])
        # Rehearsal also makes it wait less. The second row has only that.
        blank = replace(habits, stretches=np.ones_like(habits.stretches))
        for row, known in (("after rehearsing the other four", habits), ("as bold, but with no habits", blank)):
            apart[f"timing, {row}"] += asynchronies(accompany(sound, score, known)[1], score, labels)[0]
    print("| takes | notes | median, ms | % within 100 ms |\n|---|---|---|---|")
    for group, each in sorted(apart.items()):
        print(f"| {group} | {len(each)} | {np.median(each):.1f} | {100 * np.mean(np.array(each) <= 100):.1f} |")
    print(f"Written notes that were played once: {100 * np.mean(once):.1f} %")


def restarts(corpus):
    """The takes have no other part, so one is made with a note under each of the violin's."""
    counts = []
    for take in (take for take in rows(corpus / "takes.csv") if take["group"] == "practice"):
        score, path = rtviolin.load_score(corpus / take["score"]), numbers(corpus / take["path"])
        under = tuple(ScoreNote(quarter, 36, 0.1) for quarter in sorted({note.quarter for note in score.notes}))
        struck = accompany(read_mono(corpus / take["audio"]), replace(score, accompaniment=under))[1]
        times, quarters = np.array([(note.time, note.quarter) for note in struck]).T
        is_met = [((abs(quarters - row[2]) < 0.01) & (abs(times - row[0]) < 2 * NEAR_SECONDS)).any() for row in path]
        for first in np.flatnonzero(abs(path[1:, 2] - path[:-1, 3]) > 0.01) + 1:
            counts.append([*is_met[first:], True].index(True) + 1)
    print(f"The note of each restart with which it is back, within 200 ms: {', '.join(map(str, counts))}")


if __name__ == "__main__":
    logging.getLogger("rtviolin").setLevel(logging.ERROR)
    for measure in (together, restarts):
        if measure.__name__ in sys.argv[2:] or not sys.argv[2:]:
            measure(Path(sys.argv[1]))
