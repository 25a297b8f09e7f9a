"""How well playing is written down, and how fast.

    python -m benchmarks.writing CORPUS [--cache FOLDER] [-v]

Real takes go through the engine. The editions that training left out are played with simulated timing, and with the
timing of a quartet's leader; they have no sound. A value is right if its note has the right pitch and the right
distance to the next, in the unit that fits best.
"""

import argparse
import csv
import time
import tracemalloc
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.simulated_playing import editions, is_held_out, play
from rtviolin.analysis.take import Job, analyze_take
from rtviolin.formats.marks import marked
from rtviolin.formats.takes import read_events
from rtviolin.messages.corrections import Corrections
from rtviolin.settings import Config
from rtviolin.writing.attacks import sounds_of
from rtviolin.writing.edition import edition_of_playing
from rtviolin.writing.metre import QUARTER
from rtviolin.writing.transcription import corrected, draft_of
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.played import NoteCollector

UNITS = (1, 2, 4, 1 / 2, 1 / 4, 3, 3 / 2, 2 / 3, 3 / 4, 1 / 3)
EXCERPT_NOTES = 200
SAME_NOTE_SECONDS = 0.25


def written(sounds, metre=None):
    return corrected(draft_of(sounds, metre), Corrections(), "")


def counted(part, onsets, pitches, quarters, downbeats, sharps):
    """`downbeats` and `sharps` may be None, for unknown."""
    seconds, tops, ticks = np.array([(chord.seconds, chord.heads[-1].pitch, chord.tick) for chord in part.chords]).T
    apart = np.where(tops == pitches[:, None], abs(seconds - onsets[:, None]), np.inf)
    places = np.where(apart.min(axis=1) < SAME_NOTE_SECONDS, ticks[apart.argmin(axis=1)], np.nan)
    lengths = np.diff(quarters)
    right = max((abs(np.diff(places) / QUARTER * unit - lengths) < 0.02 for unit in UNITS), key=np.sum)
    changes = (right[1:] & right[:-1])[abs(np.diff(lengths)) > 0.02]
    counts = Counter(values=len(right), right=right.sum(), changes=len(changes), right_changes=changes.sum())
    if sharps is not None:
        bar = part.measures[0].metre.bar
        counts.update(hits=2 * np.sum(places[downbeats] % bar == 0), keys=1)
        counts.update(lines=downbeats.sum() + sum(chord.tick % bar == 0 for chord in part.chords))
        counts.update(right_keys=int(part.measures[0].key.sharps == sharps))
    return counts


def row(name, counts):
    pairs = (("right", "values"), ("right_changes", "changes"), ("hits", "lines"), ("right_keys", "keys"))
    cells = [f"{100 * counts[part] / counts[whole]:.1f}" if counts[whole] else "" for part, whole in pairs]
    return f"| {name} | {counts['values']} | {' | '.join(cells)} |"


def heard(corpus, duo, cache):
    if not (events := cache / f"{duo['name']}.jsonl").exists():
        analyze_take(corpus / duo["audio"], Job(Config()), {"events": str(events)}, lambda share: None)
    return NoteCollector().take_all(read_events(events))


def speed(corpus, duo, cache):
    """One take, and then an hour of it."""
    started = time.process_time()
    analyze_take(corpus / duo["audio"], Job(Config()), {}, lambda share: None)
    hearing, notes = time.process_time() - started, heard(corpus, duo, cache)
    seconds = notes[-1].end_seconds + 1
    for times in (1, round(3600 / seconds)):
        long = [
            replace(
                note,
                on=replace(note.on, id=note.on.id + 10**5 * turn, time=note.on.time + seconds * turn),
                end_seconds=note.end_seconds + seconds * turn,
            )
            for turn in range(times)
            for note in notes
        ]

        def write(long=long):
            edition = edition_of_playing(written(sounds_of(long)), long, Instrument())
            marked(edition.score, edition.marks)

        started = time.process_time()
        write()
        writing = time.process_time() - started
        tracemalloc.start()
        write()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(
            f"{seconds * times / 60:.0f} minutes, {len(long)} notes: written as MusicXML in {writing:.1f} s, which is "
            f"{100 * writing / (hearing * times):.0f} % of the hearing's time, with {megabytes:.0f} MB at most."
        )


def measure(corpus, cache, is_verbose):
    with open(corpus / "duos.csv", newline="") as file:
        duos = list(csv.DictReader(file))
    totals, stretches = defaultdict(Counter), []
    for duo in duos:
        onsets, quarters, pitches, _, downbeats = np.genfromtxt(corpus / duo["solo"], delimiter=",", skip_header=1).T
        if not duo["audio"]:
            paces = np.diff(onsets) / np.diff(quarters)
            stretches.append(paces / np.median(paces))
            continue
        part = written(sounds_of(heard(corpus, duo, cache)))
        counts = counted(part, onsets, pitches, quarters, downbeats == 1, int(duo["sharps"]) if duo["meter"] else None)
        totals[f"{duo['group']} takes"].update(counts)
        totals["all takes"].update(counts)
        if is_verbose:
            print(row(duo["name"], counts), part.measures[0].metre, part.measures[0].key.name, part.beats_a_minute)
    random = np.random.default_rng(1)
    for whole in (each for each in editions(corpus) if is_held_out(each.name)):
        excerpt = whole.cut(0, EXCERPT_NOTES)
        truth = excerpt.pitches, excerpt.ticks / QUARTER, excerpt.ticks % excerpt.metre.bar == 0, excerpt.key.sharps
        sounds, onsets = play(excerpt, random)
        totals["editions, simulated timing"].update(counted(written(sounds), onsets, *truth))
        sounds, onsets = play(excerpt, random, np.concatenate(stretches))
        totals["editions, a player's timing"].update(counted(written(sounds), onsets, *truth))
        totals["the same, with `--meter`"].update(counted(written(sounds, excerpt.metre), onsets, *truth))
    print(
        "| playing | notes | values, % | changes of value, % | bar lines, F | key signatures, % |\n" + "|---" * 6 + "|"
    )
    print("\n".join(row(name, totals[name]) for name in sorted(totals)))
    return [duo for duo in duos if duo["audio"]][-1]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--cache", type=Path, help="keep the takes' events here, and leave out the speed")
    parser.add_argument("-v", "--verbose", action="store_true", help="a line for each take")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        longest = measure(options.corpus, options.cache or Path(folder), options.verbose)
        if not options.cache:
            speed(options.corpus, longest, Path(folder))
