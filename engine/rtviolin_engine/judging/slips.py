"""Tells the player's slips from ornaments, rolled chords and our own mishearings."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter
from statistics import median

from rtviolin_engine.judging.standards import Standard
from rtviolin_engine.played import PlayedNote
from rtviolin_engine.score import Score

_QUARTER = attrgetter("quarter")
_ORNAMENT_SEMITONES = _DOUBLE_STOP = 2
_OWN_PARTIALS = (12, 19)  # semitones at which a note's partial can be taken for a note


def is_barely_heard(note: PlayedNote, before: Sequence[PlayedNote], standard: Standard) -> bool:
    levels_db = [other.level_db for other in before[-5:]]
    return note.seconds < standard.least_seconds or (
        bool(levels_db) and note.level_db < median(levels_db) - standard.faint_db
    )


def is_no_slip(pitch: int, seconds: float, score: Score, index: int, is_extra: bool, standard: Standard) -> bool:
    """For a note that the follower called wrong at `index`, or extra after it."""
    notes = score.notes
    first, end = (cut(notes, notes[index].quarter, key=_QUARTER) for cut in (bisect_left, bisect_right))
    if any(abs(pitch - written.pitch) in (0, *_OWN_PARTIALS) for written in notes[first:end]):
        return True
    if end - first > _DOUBLE_STOP and seconds < 2 * standard.ornament_seconds:  # brushed on the way across a chord
        return True
    around = notes[max(0, first - 2) : end + 4]
    if any(written.trill and abs(pitch - written.pitch) <= _ORNAMENT_SEMITONES for written in around):
        return True
    if not is_extra or seconds > 2 * standard.ornament_seconds:
        return False
    is_short = seconds < standard.ornament_seconds
    return any(abs(pitch - written.pitch) <= _ORNAMENT_SEMITONES * is_short for written in around)
