"""Build the default string model from the University of Iowa's notes, dry and in simulated rooms.

python -m training.strings CORPUS
"""

import sys
from pathlib import Path

import numpy as np

from rtviolin.analysis.lessons import colours_in
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.settings import EngineSettings
from training import rooms
from training.corpus import read_at_engine_rate, rows, save_model

# Reverberation time, direct sound over reverberation in dB, and the note over the noise in dB.
ROOMS = (None, (0.25, 10, 50), (0.4, 4, 42), (0.6, 6, 34), (1.4, 0, 46))


def in_room(random, sound, room):
    if room is None:
        return sound
    sound = rooms.through(sound, rooms.room(random, *room[:2]))
    return sound + random.normal(0, rooms.rms(sound) * rooms.gain(-room[2]), len(sound)).astype(np.float32)


def labelled_notes(corpus):
    return [
        ("GDAE".index(row["string"]), int(row["pitch"]), read_at_engine_rate(corpus / row["audio"]))
        for row in rows(corpus / "notes.csv")
        if row["string"]
    ]


def colour_of(sound, pitch):
    heard = [note for note in colours_in([sound], RATE_HZ, EngineSettings(), least_steps=2) if note.pitch == pitch]
    return max(heard, key=lambda note: note.steps).colour if heard else None


def main(corpus):
    random, notes = np.random.default_rng(5), labelled_notes(corpus)
    colours = [[colour_of(in_room(random, sound, room), pitch) for room in ROOMS] for _, pitch, sound in notes]
    kept = [index for index, each in enumerate(colours) if None not in each]
    print(f"{len(kept)} of {len(notes)} notes")
    strings, pitches = np.array([notes[index][:2] for index in kept]).T
    stacked = np.array([colours[index] for index in kept], np.float32).swapaxes(0, 1)
    save_model("strings", strings=strings, pitches=pitches, colours=stacked)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
