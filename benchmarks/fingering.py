"""How fingerings agree with editions and violinists, and how the live decoder keeps its word.

python -m benchmarks.fingering CORPUS

The shipped costs have learned from these pieces. `training.fingering --cross-validate` gives the same figures on works
that the costs never met.
"""

import argparse
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np

import rtviolin
from benchmarks.scoring import Heard, pair, print_table, stream
from rtviolin_engine.fingering.hands import Hand, even_shares
from rtviolin_engine.fingering.live import LiveFingering
from rtviolin_engine.fingering.settings import FingeringSettings, HabitSettings
from rtviolin_engine.fingering.styles import moves_for
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.note import Evidence, Note
from training.corpus import numbers, read_mono, rows

VIOLIN = Instrument()
OPEN = dict(zip(VIOLIN.strings, VIOLIN.open_pitches, strict=True))
load_score = cache(rtviolin.load_score)


def lowest_position(score, lag=None):
    """The baseline: the highest string that reaches, and the finger of first position or else the fourth."""
    strings = [max((name for name in OPEN if OPEN[name] <= n.pitch), key=OPEN.get, default="G") for n in score.notes]
    stops = [note.pitch - OPEN[string] for note, string in zip(score.notes, strings, strict=True)]
    return [Hand(s, min((stop + 1) // 2, 4), 1 if stop < 9 else 3) for s, stop in zip(strings, stops, strict=True)]


def edition_tallies(corpus, plan=rtviolin.plan_fingering, keep=lambda work: True):
    for piece in rows(corpus / "editions" / "index.csv"):
        if keep(piece["work"]) and (int(piece["marks"]) or piece["first_position"] == "1"):
            path = corpus / "editions" / piece["name"]
            for row, hand in zip(rows(f"{path}.csv"), plan(load_score(f"{path}.mxl")), strict=True):
                if row["finger"]:
                    yield "editions, as printed", hand.finger == int(row["finger"])
                if piece["first_position"] == "1":
                    yield "editions, kept in first position", hand.position in (0, 1)


def violinist_pieces(corpus, keep):
    for path in sorted((corpus / "fingerings").glob("*.mid")):
        if keep(path.stem.split("_")[0]):
            yield load_score(path), [row["fingerings"].split() for row in rows(path.with_suffix(".csv"))]


def violinist_tallies(corpus, plan=rtviolin.plan_fingering, keep=lambda work: True):
    for score, players in violinist_pieces(corpus, keep):
        for name, lag in (("violinists", None), ("violinists, lag 4", 4)):
            for hand, choices in zip(plan(score, lag), players, strict=True):
                if choices:
                    both = f"{hand.string}{hand.finger}"
                    yield f"{name}, string", sum(c[0] == hand.string for c in choices) / len(choices)
                    yield f"{name}, string and finger", sum(c[:2] == both for c in choices) / len(choices)


def decode_live(pitches, starts_seconds, heard=None, habits=None, has_vibrato=False):
    """The final word on each note. `heard` is what the sound says of each; without it, nothing."""
    settings = FingeringSettings()
    decoder, events = LiveFingering(moves_for(VIOLIN, settings), settings, habits or HabitSettings()), []
    for index, (pitch, start) in enumerate(zip(pitches, starts_seconds, strict=True)):
        events += decoder.process(start)
        decoder.begin(note := Note(index, int(pitch), start, 440.0), [], False)
        if heard is not None:
            decoder.observe(note, Evidence(tuple(heard[index]), has_vibrato=has_vibrato))
        decoder.end(note, start + 0.1 if index + 1 == len(pitches) else starts_seconds[index + 1])
        events += decoder.process(start) + decoder.process(start)  # a new note takes it two frames
    return [event for event in events + decoder.flush(start) if event.final]


def unheard_tallies(corpus, keep=lambda work: True, habits=None, notes=90):
    """The violinists' pieces live, with no score, and nothing from the sound but that it has a vibrato."""
    for score, players in violinist_pieces(corpus, keep):
        first = score.notes[:notes]
        pitches, starts = [note.pitch for note in first], [0.6 * note.quarter for note in first]
        finals = decode_live(pitches, starts, [even_shares(VIOLIN, p) for p in pitches], habits, has_vibrato=True)
        for note, final, choices in zip(first, finals, players, strict=False):
            if choices and note.pitch >= OPEN["D"]:
                yield "unheard, string", (share := sum(c[0] == final.string for c in choices) / len(choices))
                yield "unheard, overconfidence", final.confidence - share


def run_tallies(habits=None, separation=1.7, runs=60):
    """Five notes on one string, anywhere, with simulated evidence that is honest and weak."""
    random = np.random.default_rng(0)
    for _ in range(runs):
        string = random.integers(4)
        pitches = VIOLIN.open_pitches[string] + random.integers(1, 11) + np.array([0, 2, 4, 5, 7])
        reaches = np.array(VIOLIN.open_pitches) <= pitches[:, None]
        odds = reaches * np.exp(separation * (random.normal(size=(5, 4)) + separation * (np.arange(4) == string)))
        finals = decode_live(pitches, 0.3 * np.arange(5), odds / odds.sum(axis=1, keepdims=True), habits)
        for final, row in zip(finals, odds, strict=True):
            yield "runs on one string, note by note", row.argmax() == string
            yield "runs on one string, decoded", final.string == VIOLIN.strings[string]


def take_tallies(corpus, keep=lambda take: True):
    """Real etudes, live, with no score."""
    for take in filter(keep, rows(corpus / "takes.csv")):
        if not (marks := corpus / "takes" / f"{take['name']}.printed.csv").exists():
            continue
        (samples, rate_hz), notes, sent, final = read_mono(corpus / take["audio"]), {}, {}, {}
        for event, _ in stream(rtviolin.Engine(rate_hz), samples, rate_hz):
            if event.type == "note_on":
                notes[event.id], sent[event.id] = Heard(event.time, event.pitch, 0.0), event.string
            elif event.type == "fingering":
                final[event.id] = event
        yield from (("etudes, string changed after the note-on", sent[n] != final[n].string) for n in notes)
        labels, finals = numbers(corpus / take["notes"]), [final[n] for n in notes]
        printed = {(round(float(row["onset"]), 2), int(row["pitch"])): int(row["finger"]) for row in rows(marks)}
        for i, j in pair(labels, list(notes.values()), 0.1).items():
            onset, pitch, string = round(labels[i, 0], 2), int(labels[i, 2]), finals[j].string
            if take["first_position"] == "1":
                yield "etudes, first position kept", pitch - OPEN[string] <= 7 + (string == "E")
            if (onset, pitch) in printed:
                yield "etudes, as printed", finals[j].finger == printed[onset, pitch]


def percentages(tallies):
    shares = defaultdict(list)
    for name, share in tallies:
        shares[name].append(share)
    return {name: 100 * np.mean(values) for name, values in shares.items()}


def print_figures(corpus, tallies):
    baseline = percentages([*edition_tallies(corpus, lowest_position), *violinist_tallies(corpus, lowest_position)])
    print_table(
        {
            name: {"rtviolin, %": value} | ({"lowest position, %": baseline[name]} if name in baseline else {})
            for name, value in percentages(tallies).items()
        }
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    corpus = parser.parse_args().corpus
    parts = (edition_tallies, violinist_tallies, unheard_tallies, take_tallies)
    print_figures(corpus, [*(tally for part in parts for tally in part(corpus)), *run_tallies()])


if __name__ == "__main__":
    main()
