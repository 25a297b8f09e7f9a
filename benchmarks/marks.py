"""Whether the marks are fair: professionals' notes that get one, and notes made wrong in their takes that do.

    python -m benchmarks.marks CORPUS

A note is retuned by resampling it in place. How far off it was to begin with is measured without the engine.
"""

import sys
from pathlib import Path

import numpy as np

import rtviolin
from rtviolin.analysis.take import settled_a4_hz
from rtviolin.settings import Config
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.judging.review import review
from rtviolin_engine.judging.standards import STRICTNESS, Standard
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.played import NoteCollector
from training.corpus import numbers, read_at_engine_rate, rows

SHIFTS_CENTS = (30, -30, 100, 30, -30, -100, -30, 30, 200)
FADE_SAMPLES = 160


def played(sound, score, a4_hz):
    engine = rtviolin.Engine(RATE_HZ, score)
    engine.hold_a4(a4_hz)
    return NoteCollector().take_all(engine.process(sound) + engine.flush())


def true_cents(sound, hz):
    """The mean frequency of the first three partials, weighted by their power."""
    powers = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), 2**17)) ** 2
    cents = 1200 * np.log2(np.maximum(np.fft.rfftfreq(2**17, 1 / RATE_HZ), 1) / hz) - 1200 * np.log2([[1], [2], [3]])
    weights = powers * (np.abs(cents) < 70)
    return float((weights * cents).sum() / weights.sum())


def retuned(sound, labels, a4_hz):
    """Every fourth note over 0.2 s that sounds alone. Returns the sound, and each one's middle and shift."""
    sound, changes = sound.copy(), []
    is_alone = [((labels[:, 0] < end - 0.03) & (labels[:, 1] > start + 0.03)).sum() == 1 for start, end, _ in labels]
    for number, (start, end, pitch) in enumerate(labels[(labels[:, 1] - labels[:, 0] > 0.2) & is_alone][::4]):
        first, count, shift = round(start * RATE_HZ), round((end - start) * RATE_HZ), SHIFTS_CENTS[number % 9]
        if pitch + shift / 100 < 55.5:
            continue
        was = true_cents(sound[first + count // 5 : first + count], to_hz(pitch, a4_hz))
        places = first + count / 2 + (np.arange(count) - count / 2) * 2 ** ((shift - was) / 1200)
        taps = np.floor(places)[:, None].astype(int) + np.arange(-7, 9)
        moved = (sound[taps] * np.sinc(places[:, None] - taps) * np.sinc((places[:, None] - taps) / 8)).sum(axis=1)
        fade = np.minimum(np.minimum(np.arange(count), np.arange(count)[::-1]) / FADE_SAMPLES, 1)
        sound[first : first + count] += fade * (moved - sound[first : first + count])
        changes.append(((start + end) / 2, shift))
    return sound, changes


def main(corpus):
    marks, found = {name: [] for name in STRICTNESS}, {"retuned by 30 cents": [], "made wrong": []}
    for take in (take for take in rows(corpus / "takes.csv") if take["group"] == "bach"):
        sound, score = read_at_engine_rate(corpus / take["audio"]), rtviolin.load_score(corpus / take["score"])
        a4_hz = settled_a4_hz(np.array_split(sound, len(sound) // RATE_HZ), RATE_HZ, Config())
        notes = played(sound, score, a4_hz)
        for name, strictness in STRICTNESS.items():
            marks[name] += review(notes, score, Instrument(), Standard(strictness)).marks
        changed, changes = retuned(sound, numbers(corpus / take["notes"]), a4_hz)
        judged = review(played(changed, score, a4_hz), score, Instrument(), Standard()).marks
        for seconds, shift in changes:
            wanted = ("wrong", "extra") if abs(shift) > 50 else ("sharp",) if shift > 0 else ("flat",)
            verdicts = [mark.verdict for mark in judged if mark.start_seconds <= seconds < mark.end_seconds]
            found["made wrong" if abs(shift) > 50 else "retuned by 30 cents"].append(bool({*verdicts} & {*wanted}))
    for name, each in marks.items():
        in_score = [mark for mark in each if mark.verdict in ("right", "sharp", "flat", "open")]
        out_of_tune = 100 * np.mean([mark.verdict in ("sharp", "flat") for mark in in_score])
        slips, unsure = (
            100 * np.mean([m.verdict in kinds for m in each]) for kinds in (("wrong", "extra"), ("unsure",))
        )
        uneven = 100 * np.mean([bool(mark.timing) for mark in each])
        print(
            f"{name}: of {len(each)} professionals' notes, {out_of_tune:.1f} % of the right ones are out of tune; "
            f"{slips:.1f} % are slips, {uneven:.1f} % uneven, {unsure:.1f} % not judged"
        )
    for name, each in found.items():
        print(f"notes {name}: {100 * np.mean(each):.1f} % of {len(each)} are marked")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
