"""A synthetic corpus with the real one's layout, just large enough for each training script to run."""

import csv

import numpy as np
import soundfile

from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import SCALE, melody, musicxml, write_midi
from training import rooms

OPEN_PITCHES = dict(zip("GDAE", rooms.OPEN_STRINGS, strict=True))
TECHNIQUES = ("detache", "accent", "spiccato", "pizzicato", "tremolo", "harmonic")


def _table(path, header, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])


def _sound(corpus, name, samples):
    (corpus / name).parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(corpus / name, 0.5 * samples / np.abs(samples).max(), RATE_HZ)
    return name


def _note(pitch, seconds=0.9, decay_seconds=np.inf):
    sound = synthesise([Tone(0.02, seconds, pitch)], RATE_HZ)
    return sound * np.exp(-np.arange(len(sound)) / RATE_HZ / decay_seconds)


def _write_notes(corpus, random):
    body, notes, strings = rooms.body(random), [], []
    for string, low in OPEN_PITCHES.items():
        for pitch in (low + 2, low + 9):
            name = _sound(corpus, f"notes/iowa-{string}-{pitch}.wav", rooms.through(_note(pitch), body))
            strings.append(("iowa-violin", name, pitch, string))
    notes += [(name, pitch, string, "", "") for _, name, pitch, string in strings[::2]]
    for technique in TECHNIQUES:
        sound = _note(69, 0.4, 0.15 if technique == "pizzicato" else np.inf)
        notes.append((_sound(corpus, f"notes/philharmonia-A4_{technique}.wav", sound), 69, "", technique, ""))
    _table(corpus / "notes.csv", "audio pitch string technique vibrato", notes)
    _table(corpus / "strings.csv", "instrument audio pitch string", strings)
    pluck = _sound(corpus, "more/pluck-D-E4.wav", _note(64, 0.5, 0.15))
    _table(corpus / "more.csv", "audio kind pitch string", [(pluck, "pluck", 64, "D")])


def _write_take(corpus):
    pitches = SCALE * 4
    labels = [(0.2 + 0.3 * index, 0.46 + 0.3 * index, pitch) for index, pitch in enumerate(pitches)]
    _table(corpus / "takes/scales.notes.csv", "onset offset pitch", labels)
    take = "scales", "bach", _sound(corpus, "takes/scales.wav", melody(pitches)), "takes/scales.notes.csv"
    _table(corpus / "takes.csv", "name group audio notes", [take])


def _write_surroundings(corpus, random):
    _table(corpus / "rooms.csv", "audio use", [(_sound(corpus, "rooms/hall.wav", rooms.room(random, 0.4, 3)), "learn")])
    sounds = {
        "speech-noise": rooms.fan(random, RATE_HZ),
        "household-hum": rooms.hum(random, RATE_HZ),
        "singing-voice-a3": _note(57),
        "piano-c4": _note(60, decay_seconds=0.4),
        "piano-piano-c5": _note(72, decay_seconds=0.4),
    }
    rows = [(_sound(corpus, f"others/{name}.wav", each), name.split("-")[0], "learn") for name, each in sounds.items()]
    _table(corpus / "others.csv", "audio kind use", rows)


def _write_fingerings(corpus):
    high = {"E5": (76, 2), "F5": (77, 3), "A5": (81, 1), "D6": (86, 4)}
    marks = [(index, pitch, finger, "") for index, (pitch, finger) in enumerate([*high.values()] * 30)]
    _table(corpus / "editions/study.csv", "quarter pitch finger string", marks)
    (corpus / "editions/study.mxl").write_text(musicxml(*[" ".join(high)] * 30))
    _table(corpus / "editions/index.csv", "name work first_position", [("study", "study", 0)])
    choices = [(index, 1, *choice) for index, choice in enumerate([(71, "A1:1"), (74, "A3:1"), (90, "E4:5")] * 40)]
    _table(corpus / "fingerings/concerto.csv", "quarter length pitch fingerings", choices)
    write_midi(corpus / "fingerings/concerto.mid", ("Violin", 40, [choice[2] for choice in choices]))


def write_corpus(corpus):
    random = np.random.default_rng(0)
    _write_notes(corpus, random)
    _write_take(corpus)
    _write_surroundings(corpus, random)
    _write_fingerings(corpus)
    return corpus
