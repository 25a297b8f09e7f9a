"""What an editor sees around a note, as the classes that the learned costs are looked up by."""

import math

import numpy as np

from rtviolin_engine.fingering.moves import Context, Link
from rtviolin_engine.kernels import Array, kernel

_PITCH, _SPELLING, _GAP, _LENGTH, _LINK, _IN_CHORD, _BEAT, _BOW, _STAFF_STEP = range(len(Context._fields) + 1)
MEMORY_NOTES, LOOK_AHEAD_NOTES = 48, 16
# The learned costs were trained with these, so they are not settings.
CUES = {
    "always": 1, "gap": 7, "length": 7, "beat": 6, "bow": 3, "chord": 3, "pitch": 36, "spelling": 17, "key": 7,
    "interval": 25, "last_interval": 15, "variety": 4, "returns": 4, "since_high": 9, "share_high": 5,
    "recent_top": 12, "sequence": 9, "seen_ahead": 5,
    "next": 26, "second_next": 26, "third_next": 26, "next_gap": 8, "next_bow": 4, "top_of_4": 13, "top_of_16": 13,
    "until_high": 8, "until_lower": 6, "until_higher": 6,
}  # fmt: skip
_FIRSTS = np.cumsum([0, *CUES.values()])
CUE_CLASSES = int(_FIRSTS[-1])
_COUNT = len(CUES)
_FIRST_POSITION_SEMITONES = 8
_VIOLIN_TOP_STRING = 76


@kernel
def signed(value: int, limit: int) -> int:
    """From 0 to twice the limit."""
    return min(max(value, -limit), limit) + limit


@kernel
def _octaves(count: float, most: int) -> int:
    return min(int(math.log2(max(count, 1.0))), most)


@kernel
def _time_class(seconds: float) -> int:
    return _octaves(seconds * 16.1, 6)


@kernel
def _height(pitch: int) -> int:
    """Twelve classes, which are finest where the positions on the top string part."""
    return min(max((pitch - 62) // 5, 0), 3) if pitch < 81 else min(4 + (pitch - 81) // 2 + (pitch > 83), 11)


@kernel
def _variety(notes: Array, here: int) -> int:
    """Even figuration is played across the strings, and a melody of varied rhythm along one."""
    changes, count, later = 0.6, 3.0, 0.0
    for index in range(here, max(0, here - MEMORY_NOTES), -1):
        if notes[index, _LINK] != Link.GRIP.value and notes[index, _LINK] != Link.TOGETHER.value:
            gap = notes[index, _GAP]
            changes, count, later = changes + (later > 0 and not 0.6 < gap / later < 1.6), count + 1, gap
    return int(changes > 0.08 * count) + int(changes > 0.2 * count) + int(changes > 0.35 * count)


@kernel
def _returns(pitches: Array, here: int) -> int:
    """How often the note has been every other one, as the open string of a bariolage is."""
    for count in range(3):
        back = here - 2 * count - 2
        if back < 0 or pitches[back] != pitches[here] or pitches[back + 1] == pitches[here]:
            return count
    return 3


@kernel
def _sequence(steps: Array, here: int) -> int:
    """Whether the last notes repeat a figure on another degree: 1 to 4 going down, 5 to 8 up, and 0 if not."""
    for period in range(2, 13):
        length = max(period, 4)
        if here - period - length + 1 < 0:
            break
        moved, same = steps[here] - steps[here - period], 1
        while same < length and steps[here - same] - steps[here - same - period] == moved:
            same += 1
        if same == length and 0 < abs(moved) <= 4:
            return moved + 4 + (moved < 0)
    return 0


@kernel
def cue_table(notes: Array, first: int, seen_ahead: Array, top_string: int) -> Array:
    """A row of classes for each note from `first` on, which sees so many later ones.

    Each row of `notes` is a Context and its step on the staff.
    """
    steps = notes[:, _STAFF_STEP].astype(np.int64)
    pitches = notes[:, _PITCH].astype(np.int64) + _VIOLIN_TOP_STRING - top_string
    high = pitches > _VIOLIN_TOP_STRING + _FIRST_POSITION_SEMITONES
    table = np.zeros((len(seen_ahead), _COUNT), np.int64)
    for here in range(first, first + len(seen_ahead)):
        row, note, pitch, oldest = table[here - first], notes[here], pitches[here], max(0, here - MEMORY_NOTES)
        row[1], row[2] = _time_class(note[_GAP]), _time_class(note[_LENGTH])
        row[3], row[4] = note[_BEAT], note[_BOW]
        row[5] = note[_IN_CHORD] + (note[_LINK] == Link.GRIP.value or note[_LINK] == Link.TOGETHER.value)
        row[6], row[7] = min(max(pitch - 55, 0), 35), signed(int(note[_SPELLING]) - 3, 8)
        row[8] = signed(round((notes[max(0, here - 15) : here + 1, _SPELLING].mean() - 2) / 1.3), 3)
        row[9] = signed(pitch - pitches[max(0, here - 1)], 12)
        row[10] = signed(pitches[max(0, here - 1)] - pitches[max(0, here - 2)], 7)
        row[11], row[12] = _variety(notes, here), _returns(pitches, here)
        since = 0
        while here - since >= oldest and not high[here - since]:
            since += 1
        row[13] = _octaves(since + 1, 5) if here - since >= oldest else 6 + int(since > 12) + int(since > 40)
        row[14] = _octaves(high[oldest : here + 1].sum() + 1, 4)
        row[15], row[16] = _height(pitches[max(0, here - 8) : here + 1].max()), _sequence(steps, here)
        known = min(len(notes) - 1 - here, seen_ahead[here - first])
        row[17] = _octaves(known + 1, 4)
        _look_ahead(row, notes, pitches, high, here, known)
        row += _FIRSTS[:-1]
    return table


@kernel
def _look_ahead(row: Array, notes: Array, pitches: Array, high: Array, here: int, known: int) -> None:
    """Each class is 0 where the notes are not known yet."""
    pitch = pitches[here]
    for ahead in range(1, min(known, 3) + 1):
        row[17 + ahead] = 1 + signed(pitches[here + ahead] - pitch, 12)
    if known:
        row[21], row[22] = 1 + _time_class(notes[here + 1, _GAP]), 1 + notes[here + 1, _BOW]
        row[23] = 1 + _height(pitches[here : here + min(known, 4) + 1].max())
    if known == LOOK_AHEAD_NOTES:
        row[24], row[25] = 1 + _height(pitches[here : here + known + 1].max()), 7
    for ahead in range(known, 0, -1):
        if high[here + ahead]:
            row[25] = ahead if ahead < 4 else 2 + _octaves(ahead, 4)
        if pitches[here + ahead] < pitch:
            row[26] = min(ahead, 5)
        if pitches[here + ahead] > pitch:
            row[27] = min(ahead, 5)
