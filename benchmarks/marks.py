"""Whether the marks are fair: professionals' notes that get one, and notes made wrong in their takes that do.

    python -m benchmarks.marks CORPUS

A note is retuned by resampling it in place. How far off it was to begin with is measured without the engine. The labels
say that it is there, but its start and end are the engine's, as theirs are often 100 ms out. A is fixed once settled.
"""

import sys
from collections import Counter, defaultdict
from itertools import cycle
from pathlib import Path

import numpy as np

import rtviolin
from benchmarks.scoring import print_table
from rtviolin.analysis.take import settled_a4_hz
from rtviolin.settings import Config, override
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.judging.review import review
from rtviolin_engine.judging.standards import STRICTNESS, Standard
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.played import NoteCollector
from training.corpus import numbers, read_at_engine_rate, rows

FADE_SAMPLES = 160
ONSET_LAG_SECONDS = 0.02


def played(sound, score, a4_hz):
    engine = rtviolin.Engine(RATE_HZ, score, None, override(Config(), "notes", a4=a4_hz))
    return NoteCollector().take_all(engine.process(sound) + engine.flush())


def true_cents(sound, hz):
    """The mean frequency of the first three partials, weighted by their power."""
    powers = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), 2**17)) ** 2
    cents = 1200 * np.log2(np.maximum(np.fft.rfftfreq(2**17, 1 / RATE_HZ), 1) / hz) - 1200 * np.log2([[1], [2], [3]])
    weights = powers * (np.abs(cents) < 70)
    return float((weights * cents).sum() / weights.sum())


def long_notes(notes, labels):
    """Start, end and pitch of those over 0.2 s that sound alone and are labelled. The open G cannot be made flat."""
    spans = np.array([(note.on.time, note.on.time + note.seconds, note.on.pitch) for note in notes]).reshape(-1, 3)

    def during(others, start, end):
        return others[(others[:, 0] < end - 0.05) & (others[:, 1] > start + 0.05), 2].tolist()

    return [
        (start - ONSET_LAG_SECONDS, end, pitch)
        for start, end, pitch in spans
        if end - start > 0.2
        and during(spans, start, end) == [pitch]
        and pitch in during(labels, start, end)
        and pitch > 56
    ]


def retuned(sound, notes, a4_hz, shifts_cents):
    """Every third of these notes. Returns the sound, and each one's middle and shift."""
    sound, changes = sound.copy(), []
    for (start, end, pitch), shift in zip(notes[::3], cycle(shifts_cents)):
        first = max(round(start * RATE_HZ), 0)
        count = min(round(end * RATE_HZ), len(sound)) - first
        was = true_cents(sound[first + count // 5 : first + count], to_hz(pitch, a4_hz))
        places = first + count / 2 + (np.arange(count) - count / 2) * 2 ** ((shift - was) / 1200)
        taps = np.floor(places)[:, None].astype(int) + np.arange(-7, 9)
        kernel = np.sinc(places[:, None] - taps) * np.sinc((places[:, None] - taps) / 8)
        moved = (sound.take(taps, mode="clip") * kernel).sum(axis=1)
        fade = np.minimum(np.minimum(np.arange(count), np.arange(count)[::-1]) / FADE_SAMPLES, 1)
        sound[first : first + count] += fade * (moved - sound[first : first + count])
        changes.append(((start + end) / 2, shift))
    return sound, changes


def changed_notes(sound, notes, labels, score, a4_hz):
    """For each note that was changed: whether it was made wrong, and whether it got the mark for that."""
    shifts = (30, 100, -30, 30, -100, -30, 200) if score else (30, -30)  # only a score can make a note wrong
    changed, changes = retuned(sound, long_notes(notes, labels), a4_hz, shifts)
    marks = review(played(changed, score, a4_hz), score, Instrument(), Standard()).marks if changes else ()
    for seconds, shift in changes:
        wanted = ("wrong", "extra") if abs(shift) > 50 else ("sharp",) if shift > 0 else ("flat",)
        yield abs(shift) > 50, any(m.verdict in wanted for m in marks if m.start_seconds <= seconds < m.end_seconds)


def main(corpus):
    marks, found = defaultdict(list), defaultdict(list)
    for take in (take for take in rows(corpus / "takes.csv") if take["group"] in ("bach", "chorale", "etude")):
        sound = read_at_engine_rate(corpus / take["audio"])
        score = rtviolin.load_score(corpus / take["score"]) if take["score"] else None
        a4_hz = settled_a4_hz(np.array_split(sound, 30), RATE_HZ, Config())
        notes = played(sound, score, a4_hz)
        for name, strictness in STRICTNESS.items() if take["group"] == "bach" else ():
            marks[name] += review(notes, score, Instrument(), Standard(strictness)).marks
        for is_wrong, is_marked in changed_notes(sound, notes, numbers(corpus / take["notes"]), score, a4_hz):
            found["made wrong" if is_wrong else "retuned by 30 cents"].append((take["group"], is_marked))
    print_table({name: _shares(each) for name, each in marks.items()})
    print()
    print_table({f"{len(each)} notes {name}": _marked(each) for name, each in found.items()})


def _shares(marks):
    count = Counter(mark.verdict for mark in marks)
    out = count["sharp"] + count["flat"]
    return {
        "right notes called out of tune, %": 100 * out / (out + count["right"] + count["open"]),
        "slips, %": 100 * (count["wrong"] + count["extra"]) / len(marks),
        "uneven, %": 100 * np.mean([bool(mark.timing) for mark in marks]),
        "not judged, %": 100 * count["unsure"] / len(marks),
    }


def _marked(hits):
    groups = {f"{group}, %": 100 * np.mean([hit for g, hit in hits if g == group]) for group in dict(hits)}
    return {"marked, %": 100 * np.mean([hit for _, hit in hits])} | groups


if __name__ == "__main__":
    main(Path(sys.argv[1]))
