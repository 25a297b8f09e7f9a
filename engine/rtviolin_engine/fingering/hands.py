"""Every way in which the left hand can play a pitch."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array

# Columns of a table of hands. STOP is the finger's place in semitones above the nut; STRING counts from the lowest.
# STRETCH is the semitones by which the fourth finger goes beyond its reach, as it does in tenths and unisons,
# or by which the first reaches back from second position, as it does in the widest chords.
STRING, FINGER, POSITION, STOP, HARMONIC, STRETCH = range(6)
HIGHEST_POSITION = 20
_STEP_SEMITONES = ((1, 2), (3, 4), (5, 6), (7, 7), (8, 9), (10, 11), (12, 12))
# How far fingers 1 to 4 lie above the first finger, extensions included.
_SPANS = ((0, 0), (1, 2), (3, 4), (4, 6))
_WIDEST_SPAN, _HIGHEST_STRETCHED_POSITION = 9, 9
_HALF_POSITION_STOPS = ((1, 1), (2, 2), (3, 4), (5, 6))
# Natural harmonics: semitones above the open string that sound, and where the finger touches.
_NODES = {12: 12, 19: 7, 24: 5, 28: 4}
# Semitones above the nut or the stopping finger: where a harmonic is touched, and what sounds.
NODE_SOUNDS = {3: 31, 4: 28, 5: 24, 7: 19, 9: 28, 12: 12, 16: 28, 19: 19, 24: 24}


@dataclass(frozen=True, slots=True)
class Hand:
    """One fingering. All three are None for a note that cannot be played."""

    string: str | None
    finger: int | None
    position: int | None
    harmonic: bool = False


UNPLAYABLE = Hand(None, None, None)


def first_finger_stops(position: int) -> tuple[int, int]:
    """The lowest and highest semitone of the first finger in a position."""
    if position == 0:
        return 1, 1
    octaves, step = divmod(position - 1, 7)
    return 12 * octaves + _STEP_SEMITONES[step][0], 12 * octaves + _STEP_SEMITONES[step][1]


def reach(position: int, finger: int) -> tuple[int, int]:
    if position == 0:
        return _HALF_POSITION_STOPS[finger - 1]
    low, high = first_finger_stops(position)
    return low + _SPANS[finger - 1][0], high + _SPANS[finger - 1][1]


REACH = np.array([[(0, 0), *(reach(p, finger) for finger in range(1, 5))] for p in range(HIGHEST_POSITION + 1)])


def _fingers_at(instrument: Instrument, stop: int) -> list[tuple[int, int]]:
    """Pairs of finger and position. On frets, the position is the first finger's fret."""
    if stop == 0:
        return [(0, position) for position in range(int(instrument.fretted), HIGHEST_POSITION + 1)]
    if instrument.fretted:
        return [(finger, stop - finger + 1) for finger in range(1, 5) if 1 <= stop - finger + 1 <= HIGHEST_POSITION]
    places = np.argwhere((REACH[:, :, 0] <= stop) & (stop <= REACH[:, :, 1]))
    return [(finger, position) for position, finger in places.tolist()]


def _stretches_to(stop: int) -> list[tuple[int, int]]:
    """The positions from which a stretched fourth finger gets there, each with the stretch."""
    return [
        (position, stop - reach(position, 4)[1])
        for position in range(1, _HIGHEST_STRETCHED_POSITION + 1)
        if reach(position, 4)[1] < stop <= first_finger_stops(position)[1] + _WIDEST_SPAN
    ]


@cache
def hands_for(instrument: Instrument, pitch: int) -> Array:
    """A table with a row for each hand; it is empty where the pitch cannot be played."""
    hands = []
    for string, open_pitch in enumerate(instrument.open_pitches):
        above = pitch - open_pitch
        if 0 <= above <= instrument.fingerboard_semitones:
            hands += [(string, *place, above, 0, 0) for place in _fingers_at(instrument, above)]
            hands += [] if instrument.fretted else [(string, 4, p, above, 0, over) for p, over in _stretches_to(above)]
            hands += [(string, 1, 2, above, 0, 1)] if above == reach(2, 1)[0] - 1 and not instrument.fretted else []
        if above in _NODES and not instrument.fretted:
            hands += [(string, *place, _NODES[above], 1, 0) for place in _fingers_at(instrument, _NODES[above])]
    return np.array(hands, np.int64).reshape(-1, 6)


@cache
def even_shares(instrument: Instrument, pitch: int) -> tuple[float, ...]:
    """For each string, its chance if all that reach the pitch are as likely."""
    reaching = set(hands_for(instrument, pitch)[:, STRING].tolist())
    return tuple((string in reaching) / len(reaching) for string in range(len(instrument.strings)))


@cache
def first_position_strings(instrument: Instrument, pitch: int) -> frozenset[int]:
    hands = hands_for(instrument, pitch)
    return frozenset(hands[(hands[:, POSITION] <= 1) & (hands[:, STRETCH] == 0), STRING].tolist())


@cache
def lowest_position(instrument: Instrument, pitch: int) -> int:
    """In which a pitch can be stopped without a stretch."""
    hands = hands_for(instrument, pitch)
    return int(hands[hands[:, HARMONIC] + hands[:, STRETCH] == 0, POSITION].min(initial=HIGHEST_POSITION))
