"""What the note network should say of a clip, and the hints that a score would give it."""

import numpy as np

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.notes import features as f
from rtviolin_engine.notes.network import AGE, AGE_SECONDS, ANNOUNCE, BEGINNING, SOUNDING

FRAMES = 960
SECONDS = (FRAMES + 1) * HOP_SECONDS
TIMES = (np.arange(FRAMES) + 1) * HOP_SECONDS
UNKNOWN = 255
EARLY_SECONDS = 0.024
# Two more rows, filled in at the last frame of each note's window: its length in frames, and its hurry.
WINDOW, HURRY = 4, 5
QUICK, SLOW, AFTER_PAUSE = range(3)
LONGEST_WINDOW = 44
_WINDOW_SECONDS = 0.2  # from the latest start that the label allows
_ROUGH_SECONDS = 0.05
PAUSE_SECONDS = 0.5


def targets_for(notes):
    """(frame, row, pitch). In the row ANNOUNCE, 0 makes an announcement false, and 1 marks a note's window."""
    targets = np.zeros((FRAMES, 6, f.PITCHES), np.uint8)
    targets[:, AGE] = UNKNOWN
    notes = sorted((n for n in notes if 0 <= n.pitch - f.LOWEST_PITCH < f.PITCHES), key=lambda note: note.start)
    for note in notes:
        _add_beliefs(targets, note)
        _add_window(targets, note, notes)
    return targets


def _add_beliefs(targets, note):
    column, age = note.pitch - f.LOWEST_PITCH, TIMES - note.start
    sounding, beginning, ages = (targets[:, row, column] for row in (SOUNDING, BEGINNING, AGE))
    doubt, length = note.doubt_seconds, note.end - note.start
    heard = doubt + 0.008 + (note.slide_seconds / 2 if abs(note.slide_from) > 0.7 else 0)
    left = length - doubt - (note.slide_seconds / 2 if abs(note.slide_to) > 0.7 else 0)
    if not note.sure_end:
        left = min(left, max(0.11, 0.6 * length))
    sounding[(age > -doubt) & (age < length + doubt + (0.016 if note.sure_end else 0.1)) & (sounding == 0)] = UNKNOWN
    sounding[(age >= heard) & (age < left)] = 1
    beginning[(age > -doubt - 0.016) & (age <= -doubt)] = 0
    beginning[(age > -doubt) & (age < (heard + 0.1 if note.sure_strokes else length))] = UNKNOWN
    beginning[(age >= heard) & (age < heard + max(0.024, 0.056 - doubt))] = 1
    if doubt > EARLY_SECONDS:  # left free for that long, the network would drift late on real sound
        early = (age >= heard - EARLY_SECONDS) & (age < heard)
        sounding[early] = beginning[early] = 1
    if doubt > _ROUGH_SECONDS:
        beginning[(age > -2 * doubt) & (age < heard + 0.1)] = UNKNOWN
    if note.glide[2]:
        distance = np.abs(np.arange(f.PITCHES) - (column + note.glided(age))[:, None])
        during = (age >= heard) & (age < length + 0.016)
        targets[during, SOUNDING] = np.select([distance < 0.35, distance < 0.75], [1, UNKNOWN], 0)[during]
    if doubt < 0.02:
        young = (age >= 0.008) & (age < min(length + 0.03, AGE_SECONDS))
        ages[young] = age[young] / AGE_SECONDS * 250


def _add_window(targets, note, notes):
    column, length = note.pitch - f.LOWEST_PITCH, note.end - note.start
    earlier = [other for other in notes if other.start < note.start - 0.04]
    again = min((n.start - 1.5 * n.doubt_seconds for n in notes if n.pitch == note.pitch and n.start > note.start),
                default=np.inf)  # fmt: skip
    opens = note.start - 1.5 * note.doubt_seconds
    first = int(np.searchsorted(TIMES, opens, "right"))
    closes = min(note.start + np.clip(length + 0.03, 0.11, _WINDOW_SECONDS) + note.doubt_seconds, again)
    last = min(int(np.searchsorted(TIMES, closes)), first + LONGEST_WINDOW)
    if note.doubt_seconds > _ROUGH_SECONDS:  # a few such labels lie further off still
        hazards = targets[:, ANNOUNCE, column]
        hazards[(np.abs(TIMES - note.start) < 3 * note.doubt_seconds) & (hazards == 0)] = UNKNOWN
    if not note.sure_strokes:
        targets[(note.start < TIMES) & (note.end + 0.1 > TIMES), ANNOUNCE, column] = UNKNOWN
    if last > FRAMES or last - first < 3:
        targets[first:last, ANNOUNCE, column] = UNKNOWN
        return
    paused = not earlier or note.start - max(other.end for other in earlier) > PAUSE_SECONDS
    quick = not paused and min(length, note.start - earlier[-1].start) < 0.28
    targets[first:last, ANNOUNCE, column] = 1
    targets[last - 1, WINDOW:, column] = last - first, AFTER_PAUSE if paused else QUICK if quick else SLOW


def add_hints(random, planes, notes, others, wrong_shares):
    """The hints of a follower that is late, early or lost, reading a score that has wrong notes in it."""
    planes[:, f.SCORE_PLANE] = round(255 * (f.ACCOMPANIED_SCORE if others else f.SOLO_SCORE))
    lost = random.random() < (0.03 if others else 0.15)
    wrong_share = 0.8 if lost else random.choice(wrong_shares)
    chords = []
    for note in notes:
        written = note.pitch + (
            random.choice([-7, -3, -2, -1, -1, 1, 1, 2, 4, 12]) if random.random() < wrong_share else 0
        )
        if not chords or note.start > chords[-1][0] + 0.05:
            chords.append((note.start, [p for p in chords[-1][1] if p[1] > note.start + 0.08] if chords else []))
        chords[-1][1].append((written - f.GRID_LOWEST_PITCH, note.end))
    lags = random.uniform(0.02, 0.13, len(chords)) + random.choice([0, 0.3, -0.25], len(chords), p=[0.86, 0.08, 0.06])
    moves = np.maximum.accumulate(np.array([start for start, _ in chords]) + lags)
    place = np.searchsorted(moves, TIMES) - 1
    for index, (_, chord) in enumerate(chords):
        for semitone, _ in chord:
            planes[place == index, f.NOW_PLANE, semitone] = 255
            planes[place == index - 1, f.NEXT_PLANE, semitone] = 255
    ahead = random.uniform(0.15, 0.6)
    for note in others:
        heard = (note.start - ahead + random.normal(0, 0.08) < TIMES) & (note.end + random.uniform(0.05, 0.4) > TIMES)
        if random.random() > wrong_share / 2:
            planes[heard, f.ACCOMPANIMENT_PLANE, note.pitch - f.GRID_LOWEST_PITCH] = 255
