"""The hints of a score follower that is late, early, stuck or lost, reading a score that has wrong notes in it."""

import numpy as np

from rtviolin_engine.frame import Hints
from training.note_targets import TIMES

_SLIPS = (-7, -3, -2, -1, -1, -1, 1, 1, 1, 2, 4, 12)


def _chords(random, notes, wrong_share):
    """When each begins, and its written pitches with their ends."""
    chords, transposition = [], random.choice([-1, 1]) * (random.random() < 0.04)
    for note in notes:
        slip = random.choice(_SLIPS) if random.random() < wrong_share else transposition
        if not chords or note.start > chords[-1][0] + 0.05:
            held = [each for each in chords[-1][1] if each[1] > note.start + 0.08] if chords else []
            chords.append((note.start, held))
        chords[-1][1].append((int((note.meant_pitch or note.pitch) + slip), note.end))
    return np.array([start for start, _ in chords]), [tuple(pitch for pitch, _ in each) for _, each in chords]


def _accompaniment(random, others, wrong_share):
    """Its pitches in each frame."""
    near, ahead = np.zeros((len(TIMES), 128), bool), random.uniform(0.15, 0.6)
    for note in others:
        heard = (note.start - ahead + random.normal(0, 0.08) < TIMES) & (note.end + random.uniform(0.05, 0.4) > TIMES)
        near[heard, note.pitch] |= random.random() > wrong_share / 2
    return [tuple(np.flatnonzero(row).tolist()) for row in near]


def hints_for(random, notes, others, wrong_shares):
    """One for each frame."""
    is_lost = random.random() < (0.03 if others else 0.15)
    wrong_share = 0.8 if is_lost else random.choice(wrong_shares)
    starts, pitches = _chords(random, notes, wrong_share)
    lags = random.uniform(0.02, 0.13, len(starts)) + random.choice([0, 0.3, -0.25], len(starts), p=[0.86, 0.08, 0.06])
    places = np.searchsorted(np.maximum.accumulate(starts + lags), TIMES) - 1
    if not others and random.random() < 0.12:  # it has missed a note, and waits there
        places = np.minimum(places, random.integers(-1, max(1, len(starts) // 2)))
    gaps = np.diff(starts, append=np.inf)
    dues = starts + np.minimum(gaps, 9) * 0.85 * random.lognormal(0, random.choice([0.07, 0.25]), len(starts))
    pitches, near = [*pitches, ()], _accompaniment(random, others, wrong_share)
    return [
        Hints(pitches[place], pitches[place + 1], place >= 0 and time > dues[place], band, True, bool(others))
        for time, place, band in zip(TIMES, places, near, strict=True)
    ]
