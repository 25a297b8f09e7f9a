"""What the note network should say of a clip."""

import numpy as np

from rtviolin_engine.frame import ANNOUNCING_SECONDS, LOWEST_PITCH, PITCHES, Beliefs
from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.notes.network import LONGEST_AGE_SECONDS, MOST_RISE_DB

FRAMES, CHUNK_FRAMES = 960, 120  # of a clip, and of the part of it that one step of training reads
SECONDS = (FRAMES + 1) * HOP_SECONDS
TIMES = (np.arange(FRAMES) + 1) * HOP_SECONDS
# Targets are bytes, with a row for each of the network's outputs. They run from 0 to FULL.
FULL, UNKNOWN = 250, 255
SOUNDING, BEGINNING, FIRST, STEP, REPEAT, SLURRED, AGE, RISE = range(len(Beliefs._fields))
HAZARDS = slice(FIRST, REPEAT + 1)
# A window is a span of frames in which one hazard should announce a note. These are its columns.
HAZARD, FIRST_FRAME, LAST_FRAME, COLUMN, OTHER_COLUMN, OTHER_SHARE, HURRY = range(7)
MOST_WINDOWS, LONGEST_WINDOW = 400, 48
QUICK, SLOW, AFTER_PAUSE = range(3)
PAUSE_SECONDS = 0.5
_EARLY_SECONDS = 0.024
_ROUGH_SECONDS = 0.05
_CLEAR_SEMITONES = 0.38  # a note no further off than this has been misnamed if it has the next semitone's name
_HELD_SECONDS, _RINGING_SECONDS = 0.05, 0.2  # after its end, the engine surely and possibly still holds a note


def targets_for(notes, levels_db=None):
    """Targets (frame, row, pitch) and windows. `levels_db` is given where the violin is the loudest sound.

    In the rows of hazards, 0 makes an announcement false, and FULL calls for a note that is still without one.
    """
    targets = np.full((FRAMES, RISE + 1, PITCHES), UNKNOWN, np.uint8)
    targets[:, : FIRST + 1] = 0
    notes = sorted((n for n in notes if 0 < _column(n) < PITCHES), key=lambda note: note.start)
    for note in notes:
        _forbid_second_notes(targets, note)
    windows = []
    for note in notes:
        _add_beliefs(targets, note)
        _add_attack(targets, note, levels_db)
        windows += _add_windows(targets, note, notes)
    padded = np.full((MOST_WINDOWS, HURRY + 1), -1, np.int16)
    padded[: len(windows)] = np.reshape(windows[:MOST_WINDOWS], (-1, HURRY + 1))
    return targets, padded


def _column(note):
    return note.pitch - LOWEST_PITCH


def _shares(note):
    """Its column, and the next one if it lies between them, each with its share of the note."""
    share = float(np.clip((abs(note.off_semitones) - 0.3) / 0.4, 0, 0.5))
    other = min(_column(note) + (1 if note.off_semitones > 0 else -1), PITCHES - 1)
    return [(_column(note), 1 - share), *[(other, share)] * (share > 0)]


def _heard_seconds(note):
    """The age from which its pitch can be heard."""
    slide_seconds = note.slide_seconds / 2 if abs(note.slide_from) > 0.7 else 0
    return note.doubt_seconds + 0.008 + slide_seconds + note.scratch_seconds / 2


def _sure_seconds(note):
    """The age until which it surely sounds."""
    length = note.end - note.start
    left = length - note.doubt_seconds - (note.slide_seconds / 2 if abs(note.slide_to) > 0.7 else 0)
    return left if note.sure_end else min(left, max(0.11, 0.6 * length))


def _forbid_second_notes(targets, note):
    """Until a window says otherwise, nothing on a note or beside it is a new one."""
    age = TIMES - note.start
    held = (age > -note.doubt_seconds) & (age < note.end - note.start + (0.12 if note.sure_end else 0.3))
    passed = np.rint(note.glided(age)).astype(int)
    for column, _ in _shares(note):
        frames = np.flatnonzero(held)
        for row, side in ((REPEAT, 0), (STEP, -1), (STEP, 1)):
            if note.sure_strokes or row == STEP:
                targets[frames, row, np.clip(column + passed[frames] + side, 0, PITCHES - 1)] = 0


def _add_beliefs(targets, note):
    age, doubt, length = TIMES - note.start, note.doubt_seconds, note.end - note.start
    heard = _heard_seconds(note)
    if doubt > _EARLY_SECONDS:  # left free for that long, the network would drift late on real sound
        heard -= _EARLY_SECONDS
    for column, share in _shares(note):
        sounding, beginning, first = (targets[:, row, column] for row in (SOUNDING, BEGINNING, FIRST))
        maybe = (age > -doubt) & (age < length + doubt + (0.016 if note.sure_end else 0.1))
        sounding[maybe & (sounding == 0)] = first[maybe & (first == 0)] = UNKNOWN
        sounding[(age >= heard) & (age < _sure_seconds(note))] = FULL * share
        beginning[(age > -doubt) & (age < (heard + 0.12 if note.sure_strokes else length))] = UNKNOWN
        beginning[(age >= heard) & (age < heard + 0.052)] = FULL * share
        if doubt > _ROUGH_SECONDS:
            beginning[(age > -2 * doubt) & (age < heard + 0.12)] = UNKNOWN
    if note.glide[2]:
        distance = np.abs(np.arange(PITCHES) - (_column(note) + note.off_semitones + note.glided(age))[:, None])
        during = (age >= heard) & (age < length + 0.016)
        targets[during, SOUNDING] = FULL * np.clip((0.7 - distance[during]) / 0.4, 0, 1)
        overdue = np.where((age[during] > ANNOUNCING_SECONDS)[:, None] & (distance[during] < 0.3), FULL, UNKNOWN)
        targets[during, FIRST] = np.where(distance[during] < 0.75, overdue, 0)


def _add_attack(targets, note, levels_db):
    """What the note-on tells. It is only asked of a young note."""
    age, doubt = TIMES - note.start, note.doubt_seconds
    young = (age >= 0.008) & (age < min(note.end - note.start + 0.03, LONGEST_AGE_SECONDS))
    announced = (age >= 0.016 - doubt / 2) & (age < 0.08 + note.scratch_seconds)
    attack = (age >= 0) & (age < min(note.end - note.start, 0.32))
    for column, _ in _shares(note):
        if doubt < 0.02:
            targets[young, AGE, column] = FULL * age[young] / LONGEST_AGE_SECONDS
        if note.is_slurred is not None:
            targets[announced, SLURRED, column] = FULL * note.is_slurred
        if levels_db is not None and attack.any():
            rises = (levels_db[attack].max() - levels_db[announced]) / MOST_RISE_DB
            targets[announced, RISE, column] = FULL * np.clip(rises, 0, 1)


def _hazards_for(note, earlier):
    """Which of them the engine may be reading as the note begins."""
    gaps = [(abs(other.pitch - note.pitch), note.start - other.end - 0.2 * (not other.sure_end)) for other in earlier]
    repeat_gap = min((gap for semitones, gap in gaps if semitones == 0), default=np.inf)
    step_gap = min((gap for semitones, gap in gaps if semitones == 1), default=np.inf)
    is_held = any(o.pitch == note.pitch and o.sure_end and note.start - o.end < _HELD_SECONDS for o in earlier)
    read = {FIRST: not is_held, STEP: step_gap < _RINGING_SECONDS, REPEAT: repeat_gap < _RINGING_SECONDS}
    return [row for row, is_read in read.items() if is_read]


def _add_windows(targets, note, notes):
    length, doubt, shares = note.end - note.start, note.doubt_seconds, _shares(note)
    earlier = [other for other in notes if other.start < note.start - 0.04]
    later = [n.start - 1.5 * n.doubt_seconds for n in notes if n.pitch == note.pitch and n.start > note.start]
    first = int(np.searchsorted(TIMES, note.start - 1.5 * doubt, "right"))
    closes = note.start + np.clip(length + 0.03, 0.11, ANNOUNCING_SECONDS + note.scratch_seconds) + doubt
    last = min(int(np.searchsorted(TIMES, min([closes, *later]))), first + LONGEST_WINDOW)
    rows = _hazards_for(note, earlier)
    overdue = slice(last, 0 if note.glide[2] else int(np.searchsorted(TIMES, note.start + _sure_seconds(note))))
    is_clear = abs(note.off_semitones) < _CLEAR_SEMITONES
    for column, _ in shares:
        may_be_read = (FIRST, STEP) if is_clear and column == _column(note) else (FIRST,)
        for row in {*rows, *may_be_read}:
            targets[first:last, row, column] = UNKNOWN
            if doubt > _ROUGH_SECONDS:  # a few such labels lie further off still
                targets[np.abs(TIMES - note.start) < 3 * doubt, row, column] = UNKNOWN
    for row in (FIRST, STEP) if is_clear else (FIRST,):
        targets[overdue, row, _column(note)] = FULL
    if last >= FRAMES or last - first < 3:
        return []
    paused = not earlier or note.start - max(other.end for other in earlier) > PAUSE_SECONDS
    quick = not paused and min(length, note.start - earlier[-1].start) < 0.28
    other, share = shares[-1][0], shares[-1][1] if len(shares) > 1 else 0
    hurry = AFTER_PAUSE if paused else QUICK if quick else SLOW
    return [(row, first, last - 1, _column(note), other, round(2 * share * FULL), hurry) for row in rows]
