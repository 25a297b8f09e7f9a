"""The string in real music, on violins that no model has met.

python -m benchmarks.strings_in_music CORPUS {passages,etudes,visitor}
"""

from collections import defaultdict

import numpy as np

from benchmarks.scoring import main_for, takes_in
from rtviolin_engine.events import CLEARLY_HEARD
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.played import NoteCollector
from rtviolin_engine.stages import Stages
from rtviolin_engine.steering import Steering
from rtviolin_engine.strings.listener import StringSettings
from rtviolin_engine.strings.settings import SlideSettings
from training.corpus import read_at_engine_rate, read_mono, rows
from training.strings import OPEN_PITCHES

REST_SECONDS = 2.0
STRINGS = "GDAE"


def notes_by(events, seconds=np.inf):
    """The notes, with what had been told of their fingering this long after each began."""
    starts = {event.id: event.time for event in events if event.type == "note_on"}
    told = [e for e in events if e.type != "fingering" or e.time <= starts[e.id] + seconds]
    return NoteCollector().take_all(told)


def _play(engine, corpus, name):
    return engine.process(np.pad(read_at_engine_rate(corpus / name), (0, int(REST_SECONDS * RATE_HZ))))


def _passage_answers(corpus, stages):
    """Each violin first plays a minute of scales. Yields the right string, and the notes at last and by 250 ms."""
    table = rows(corpus / "passages.csv")
    for violin in sorted({row["violin"] for row in table}):
        own, engine = [row for row in table if row["violin"] == violin], Steering(RATE_HZ, _stages=stages)
        asked = np.random.default_rng(1).permutation(sorted({row["audio"] for row in own if row["string"]}))
        for name in [*(row["audio"] for row in own if not row["string"]), *asked]:
            began_seconds = engine._framer.input_seconds
            events = _play(engine, corpus, name)
            for row in (row for row in own if row["audio"] == name and row["string"]):
                for final, early in zip(notes_by(events), notes_by(events, 0.25), strict=True):
                    is_inside = float(row["start"]) <= final.on.time - began_seconds < float(row["end"])
                    if is_inside and int(row["lowest"]) <= final.on.pitch <= int(row["highest"]):
                        yield row["string"], final, early


def _by_sound(note):
    return STRINGS[np.argmax(note.fingering.heard)]


def passage_figures(corpus):
    deaf_to_slides = Stages(strings=StringSettings(slides=SlideSettings(semitones=range(0))))
    tallies = defaultdict(lambda: defaultdict(list))
    for stages, with_slides in ((deaf_to_slides, False), (Stages(), True)):
        for string, final, early in _passage_answers(corpus, stages):
            column = "concerto, high on the G string, %" if string == "G" else "scales in first position, %"
            answers = {"and with slides: all": final.fingering.string, "all, by 250 ms": early.fingering.string}
            if not with_slides:
                lowest = STRINGS[sum(final.on.pitch >= pitch for pitch in OPEN_PITCHES) - 1]
                answers = {"lowest position": lowest, "the sound alone": _by_sound(final)}
                answers["with what violinists usually do"] = final.fingering.string
            for name, answer in answers.items():
                tallies[name][column].append(answer == string)
    return {name: {column: 100 * np.mean(each[column]) for column in sorted(each)} for name, each in tallies.items()}


def _is_first_position(pitch, string):
    return pitch - OPEN_PITCHES[string] <= 7 or string == len(STRINGS) - 1


def etude_figures(corpus):
    """Notes that lie on several strings. Each clip is some seconds of another violin, heard by a new engine."""
    clear = []
    for take in (take for take in takes_in(corpus, "etude") if take["first_position"] == "1"):
        samples, rate_hz = read_mono(corpus / take["audio"])
        engine = Steering(rate_hz)
        for note in notes_by(engine.process(samples) + engine.flush()):
            heard, pitch = note.fingering.heard, note.on.pitch
            if pitch > OPEN_PITCHES[1]:
                clear.append(_is_first_position(pitch, np.argmax(heard)) if max(heard) >= CLEARLY_HEARD else None)
    shares = {"heard rightly, %": True, "heard wrongly, %": False, "not heard, %": None}
    return {"first-position etudes": {name: 100 * clear.count(kind) / len(clear) for name, kind in shares.items()}}


def visitor_figures(corpus):
    """A violin's scales make a profile. Then it is played again, or others are, and the profile is saved."""
    table, figures = rows(corpus / "passages.csv"), {}
    for violin in sorted({row["violin"] for row in table}):
        engine, own = Steering(RATE_HZ), [row for row in table if row["violin"] == violin]
        for row in (row for row in own if not row["string"]):
            _play(engine, corpus, row["audio"])
        profile = engine.learned_profile()
        visitors = {
            "itself": sorted({row["audio"] for row in own if row["string"]}),
            "ten other players": [take["audio"] for take in takes_in(corpus, "etude")[::4][:10]],
        }
        for name, files in visitors.items():
            engine, was_noticed = Steering(RATE_HZ, profile=profile), False
            for file in files:
                _play(engine, corpus, file)
                was_noticed |= engine.hears_another_violin
            added = len(set(engine.learned_profile().learned) - set(profile.learned))
            figures[f"the {violin.title()}, then {name}"] = {"times asked": was_noticed, "notes saved": added}
    return figures


if __name__ == "__main__":
    main_for(__doc__, passages=passage_figures, etudes=etude_figures, visitor=visitor_figures)
