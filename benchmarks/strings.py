"""Maezawa et al.'s first experiment: strings on the taught violin and on simulated other ones.

python -m benchmarks.strings CORPUS

Each violin plays scales up single strings and across the strings, spliced from the labelled notes. The other violins
are those same notes through other bodies and rooms, so they are far more like the taught one than real ones are.
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.scoring import pair, print_table, transcribe
from rtviolin_engine.engine import Engine
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.stages import Stages
from rtviolin_engine.timbre.settings import StringSettings
from training import rooms
from training.strings import in_room, labelled_notes

NOTE_SECONDS = 0.7
OPEN_PITCHES = np.array(Instrument().open_pitches)


def performance(random, notes):
    """Runs of eight notes in one position or along one string. Returns the sound, the labels and the strings."""
    sounds, played = {(string, pitch): sound for string, pitch, sound in notes}, []
    for _ in range(10):
        string, stop, along = random.integers(4), random.choice([0, 0, 5, 8]), random.random() < 0.3
        for step in np.cumsum(random.choice([1, 2, 2], 8)):
            across = 0 if along else step // 7
            played.append((string + across, OPEN_PITCHES[string] + stop + step))
    played, length = [note for note in played if note in sounds], int(NOTE_SECONDS * RATE_HZ)
    fade = np.minimum(1, np.arange(length)[::-1] / 800)
    pieces = [
        np.pad(sounds[note][np.argmax(np.abs(sounds[note]) > 0.1 * sounds[note].max()) :], (0, length))[:length]
        for note in played
    ]
    labels = np.array([(i * NOTE_SECONDS, (i + 1) * NOTE_SECONDS, pitch) for i, (_, pitch) in enumerate(played)])
    return np.concatenate([piece * fade for piece in pieces]).astype(np.float32), labels, np.array(played)[:, 0]


def accuracies(sound, labels, strings, adapt):
    alone, engines = [], []

    def make_engine(rate_hz, score):
        def keep(voice):
            costs = engines[0]._strings.string_costs(voice) + 1e9 * (voice.pitch < OPEN_PITCHES) - 1e-6 * np.arange(4)
            alone.append((voice.id, costs.argmin()))

        engines.append(Engine(rate_hz, _stages=Stages(on_note_end=keep, strings=StringSettings(adapt=adapt))))
        return engines[0]

    notes = transcribe(sound, RATE_HZ, None, make_engine)
    pairs, alone = pair(labels, notes, 0.2), [string for _, string in sorted(alone)]
    return {
        "sound alone": [alone[j] == strings[i] for i, j in pairs.items()],
        "with the HMM": ["GDAE".index(notes[j].string) == strings[i] for i, j in pairs.items()],
    }


def main(corpus):
    notes, table = labelled_notes(corpus), {}
    violins = {
        "taught violin, dry": (0, None),
        "taught violin, in a room": (0, (0.5, 5, 38)),
        "other bodies, in a room": (0.8, (0.5, 5, 38)),
    }
    for name, (strength, room) in violins.items():
        right = {}
        for seed in range(4):
            random = np.random.default_rng(seed)
            sound, labels, strings = performance(random, notes)
            sound = in_room(random, rooms.through(sound, rooms.body(random, strength)), room)
            right.setdefault("pitch only", []).extend(
                np.searchsorted(OPEN_PITCHES, labels[:, 2], "right") - 1 == strings
            )
            for adapt in (False, True):
                for method, each in accuracies(sound, labels, strings, adapt).items():
                    right.setdefault(method + ", adapted" * adapt, []).extend(each)
        table[name] = {method: 100 * np.mean(each) for method, each in right.items()}
    print_table(table)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
