"""What a player of a synthesiser feels: the lag of the bend, the note-off, slurs and velocity.

python -m benchmarks.feel CORPUS {synthetic,real}
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

import rtviolin
from benchmarks.scoring import main_for, pair, stream, transcribe
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz, to_pitch
from training.corpus import read_mono, rows

VIBRATO_HZ, VIBRATO_SEMITONES = 6.0, 0.45
EQUALLY_LOUD_DB, LURCH = 2.0, 15


def follow_curve(pitches, make_engine=rtviolin.Engine):
    """A tone with a pitch for each sample. Returns the lag that fits best, and the mean error at that lag in cents."""
    seconds, phase = np.arange(len(pitches)) / RATE_HZ, 2 * np.pi * np.cumsum(to_hz(pitches)) / RATE_HZ
    sound = 0.1 * sum(np.sin(order * phase) / order for order in range(1, 9))
    events = stream(make_engine(RATE_HZ), sound, RATE_HZ)
    sent, told = np.array([(at, to_pitch(e.hz)) for e, at in events if e.type == "expression" and at > 0.3]).T
    errors = [np.mean(np.abs(told - np.interp(sent - ms / 1e3, seconds, pitches))) for ms in range(60)]
    return np.argmin(errors), 100 * min(errors)


def vibrato_around(pitch):
    return pitch + VIBRATO_SEMITONES * np.sin(2 * np.pi * VIBRATO_HZ * np.arange(2 * RATE_HZ) / RATE_HZ)


def synthetic_figures(corpus):
    figures = {}
    for pitch in (57, 69, 81):
        lag_ms, error_cents = follow_curve(vibrato_around(pitch))
        phase = 2 * np.pi * to_hz(pitch) * np.arange(RATE_HZ // 2) / RATE_HZ
        sound = np.pad(0.1 * sum(np.sin(order * phase) / order for order in range(1, 9)), RATE_HZ // 2)
        off = max(at for event, at in stream(rtviolin.Engine(RATE_HZ), sound, RATE_HZ) if event.type == "note_off")
        figures[f"{to_hz(pitch):.0f} Hz"] = {
            "lag of the bend, ms": lag_ms,
            "error of a vibrato, cents": error_cents,
            "from the end to the note-off, ms": 1e3 * (off - 1),
        }
    return figures


def real_figures(corpus):
    slurs, lurches = defaultdict(list), defaultdict(list)
    for duo in (row for row in rows(corpus / "duos.csv") if row["audio"]):
        group, tops, notes = duo["group"], rows(corpus / duo["solo"]), transcribe(*read_mono(corpus / duo["audio"]))
        labels = np.array([(float(top["onset"]), float(top["onset"]) + 0.1, int(top["pitch"])) for top in tops])
        for label, index in pair(labels, notes, 0.1).items():
            slurs[group, tops[label]["slurred"]].append(notes[index].slurred)
        for before, after in pairwise(note for note in notes if len(note.attack_db) > 12):
            if abs(max(before.attack_db) - max(after.attack_db)) < EQUALLY_LOUD_DB:
                lurches[group].append(abs(before.velocity - after.velocity) >= LURCH)
    figures = {group: {"velocity lurches, %": 100 * np.mean(each)} for group, each in lurches.items()}
    for group in ("quartet", "bach"):
        slurred, bowed = 100 * np.mean(slurs[group, "1"]), 100 - 100 * np.mean(slurs[group, "0"])
        figures[group] |= {"slurs found, %": slurred, "new bows found, %": bowed, "their mean": (slurred + bowed) / 2}
    return figures


if __name__ == "__main__":
    main_for(__doc__, synthetic=synthetic_figures, real=real_figures)
