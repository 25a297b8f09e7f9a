"""Strings of an instrument that the model never met, in measured rooms that it never met.

    python -m benchmarks.strings CORPUS [--minutes 20]

The model is fitted to one instrument and asked about the other. Every note that is asked has a pitch that the engine
was not taught, and that was recorded on several strings. The cello is played three times as fast, which tunes it as a
violin. Passages are spliced from single notes, so they have no real shifts or slurs.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from benchmarks.scoring import print_table
from benchmarks.string_mixtures import mixture_figures
from benchmarks.strings_in_music import notes_by
from rtviolin.outputs.string_wait import StringWait
from rtviolin_engine.engine import Engine
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.stages import Stages
from rtviolin_engine.strings.listener import StringSettings
from rtviolin_engine.strings.profile import Profile
from training import rooms
from training.strings import OPEN_PITCHES, fit, heard_notes, in_room, labelled_notes, recordings, shortened

RUN_NOTE_SECONDS = 0.5
EARLY_MS, WAITS_MS = (120, 250), (0, 80, 120, 180, 250, 400)


def is_first_position(note):
    return note[1] - OPEN_PITCHES[note[0]] < 7


def _by_sound(played, pitch, rivals):
    """Which of the rivals the sound alone gave the longest note of that pitch, and how surely."""
    note = max((note for note in played if note.on.pitch == pitch), key=lambda note: note.seconds, default=None)
    if not note or note.fingering is note.on:
        return None, 0.0
    odds = np.array([note.fingering.heard[string] + 1e-9 for string in rivals])
    return rivals[odds.argmax()], odds.max() / odds.sum()


class Trial:
    """An engine in a room."""

    def __init__(self, model, tail, taught=(), seed=0):
        profile = Profile(OPEN_PITCHES, tuple(taught), True) if taught else None
        self.engine = Engine(RATE_HZ, None, profile, _stages=Stages(strings=StringSettings(model=lambda: model)))
        self.events = []  # of the last that was played
        self.tail, self.random, self._seconds = tail, np.random.default_rng(seed), 0.0

    def play(self, notes, gap_seconds, rest_seconds=0.0):
        """The last fingering of each note, or None where it was not heard at its pitch."""
        pieces = [np.pad(sound, (0, int(gap_seconds * RATE_HZ))) for _, _, sound in notes]
        ends = self._seconds + np.cumsum([len(piece) for piece in pieces]) / RATE_HZ
        sound = in_room(self.random, np.concatenate(pieces), self.tail)
        events = self.engine.process(sound) + (self.engine.skip(int(rest_seconds * RATE_HZ)) if rest_seconds else [])
        self._seconds += len(sound) / RATE_HZ + rest_seconds
        self.events = events
        last = {event.id: event for event in events if event.type == "fingering"}
        found = {
            (int(np.searchsorted(ends, event.time + 0.05)), event.pitch): last.get(event.id)
            for event in events[::-1]
            if event.type == "note_on"
        }
        return [found.get((index, pitch)) for index, (_, pitch, _) in enumerate(notes)]

    def ask(self, notes, fold):
        """Plays each note of the fold alone. Yields what was asked, and how well it was answered, from 0 to 1."""
        for string, pitch, sound in notes:
            rivals = [other for other, same, _ in notes if same == pitch]
            if pitch % 4 != fold or len(rivals) < 2:
                continue
            self.play([(string, pitch, sound)], 0.2, rest_seconds=3)
            yield "guessing", 1 / len(rivals)
            for when, seconds in (("", np.inf), *((f", by {ms} ms", ms / 1e3) for ms in EARLY_MS)):
                answer, sureness = _by_sound(notes_by(self.events, seconds), pitch, rivals)
                yield when, answer == string
                if not when:
                    yield ", overconfidence", sureness - (answer == string)
            for ms in WAITS_MS:
                sent = StringWait(ms / 1e3).take(self.events)
                channels = [event.string for event in sent if event.type == "note_on" and event.pitch == pitch]
                yield f", right channel after a wait of {ms} ms", channels[:1] == ["GDAE"[string]]

    def warm_up(self, notes, fold):
        tune = [note for note in notes if note[1] % 4 != fold and is_first_position(note)] * 2
        self.play([tune[index] for index in self.random.permutation(len(tune))], 0.1, rest_seconds=3)


def as_version_1(note):
    """All that such a profile holds."""
    colour = note.colour
    old = colour._replace(levels_db=colour.levels_db[:10], noise_shares=(0.0,) * len(colour.levels_db[:10]), texture=())
    return note._replace(colour=old)


def single_figures(notes, model, tails, colours):
    answers = defaultdict(list)
    for fold, there in enumerate(tails):
        taught = [note for note in colours[fold % 2] if note.pitch % 4 != fold]
        trials = {
            "stranger": Trial(model, there),
            "taught": Trial(model, tails[fold % 2], taught),
            "taught in another room": Trial(model, tails[1 - fold % 2], taught),
            "first note": Trial(model, there),
            "first note, version 1 profile": Trial(model, there, [*map(as_version_1, taught)]),
        }
        for name, trial in trials.items():
            if "first" not in name:
                trial.warm_up(notes, fold)
            for question, answer in trial.ask(notes, fold):
                if not question or name in ("stranger", "taught"):
                    answers[question if question == "guessing" else name + question].append(answer)
    return {name: 100 * np.mean(each) for name, each in answers.items()}


def run_figures(notes, model, tails, colours):
    """Whole-tone runs of five along one string; the final fingering counts. A run's pitches were never taught.

    One engine hears all the runs of even or of odd pitches, having been taught only the others. Then each run is heard
    by a new engine that was taught every pitch but its five, as the judge's single notes are.
    """
    by_place, right = {note[:2]: note for note in notes}, defaultdict(list)
    for parity, (tail, heard) in enumerate(zip(tails, colours, strict=False)):
        half = Trial(model, tail, [note for note in heard if note.pitch % 2 != parity])
        runs = [[(string, pitch + 2 * step) for step in range(5)] for string, pitch in by_place if pitch % 2 == parity]
        runs = [run for run in runs if set(run) <= set(by_place) and run[0][1] >= OPEN_PITCHES[1]]
        for index in half.random.permutation(len(runs)):
            run = runs[index][:: half.random.choice([1, -1])]
            played = [shortened(by_place[place], RUN_NOTE_SECONDS) for place in run]
            pitches = [pitch for _, pitch in run]
            rest = Trial(model, tail, [note for note in heard if note.pitch not in pitches], index)
            for name, trial in (("taught half of the pitches", half), ("taught all other pitches", rest)):
                answers = trial.play(played, 0, rest_seconds=3)
                right[name] += [answer.string == "GDAE"[run[0][0]] for answer in answers if answer]
            right["lowest position"] += [is_first_position(place) or place[0] == 3 for place in run]
    return {f"runs of five, {name}": 100 * np.mean(each) for name, each in right.items()}


def passage(random, notes):
    """Twelve notes with a little of their own tuning. A quarter of the passages lie in third position, unannounced."""
    low = random.choice([0, 0, 0, 5])
    near = [note for note in notes if low <= note[1] - OPEN_PITCHES[note[0]] < low + 7]
    chosen = [shortened(near[index], random.uniform(0.3, 0.9)) for index in random.integers(len(near), size=12)]
    return [(s, p, resample_poly(x, 200, 200 + random.integers(-1, 2)).astype(np.float32)) for s, p, x in chosen]


def endurance_figures(notes, model, tails, colours, minutes):
    """Every note with rivals is asked, but of the belief alone, so that asking teaches nothing."""
    trial, figures, seconds = Trial(model, tails[0]), {}, 0.0

    def share_right(heard):
        violin, right = trial.engine._strings._violin, []
        for string, pitch, colour in heard:
            if len(rivals := [note.string for note in heard if note.pitch == pitch]) > 1:
                right.append(max(rivals, key=violin.judge(pitch, colour).log_odds.get) == string)
        return 100 * np.mean(right)

    for name, until, room in (
        ("1 min", 1, 0),
        ("5 min", 5, 0),
        (f"{minutes} min", minutes, 0),
        ("moved, 1 min", minutes + 1, 1),
    ):
        trial.tail = tails[room]
        while seconds < 60 * until:
            played = [(s, p, rooms.muffle(x, 2500) if room else x) for s, p, x in passage(trial.random, notes)]
            trial.play(played, 0.03)
            seconds += sum(len(sound) for *_, sound in played) / RATE_HZ
        muffled = [(string, pitch, rooms.muffle(sound, 2500)) for string, pitch, sound in notes]
        figures[f"after {name}"] = share_right(heard_notes(trial.random, muffled, tails[1]) if room else colours[0])
    return figures


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--minutes", type=int, default=20)
    arguments = parser.parse_args()
    takes, tails, columns = recordings(arguments.corpus), rooms.measured(arguments.corpus, "measure"), {}
    for name, notes in labelled_notes(arguments.corpus).items():
        model = fit([each for other in takes if other != name for each in takes[other]])
        given = notes, model, tails, [heard_notes(np.random.default_rng(0), notes, tail) for tail in tails[:2]]
        columns[name] = single_figures(*given) | run_figures(*given) | endurance_figures(*given, arguments.minutes)
        other = [note for each, theirs in labelled_notes(arguments.corpus).items() if each != name for note in theirs]
        random = np.random.default_rng(0)
        in_rooms = [
            [(string, pitch, in_room(random, sound, tail)) for string, pitch, sound in each]
            for each, tail in ((notes, tails[0]), (other, tails[1]))
        ]
        columns[name] |= mixture_figures(*in_rooms)
    for is_wait in (False, True):
        chosen = [row for row in columns[name] if ("wait" in row) == is_wait]
        print_table({f"{row}, %": {name: columns[name][row] for name in columns} for row in chosen})
        print()


if __name__ == "__main__":
    main()
