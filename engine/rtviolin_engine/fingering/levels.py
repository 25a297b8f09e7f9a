"""For whom a piece is written: a pupil in first position, one who is learning to shift, or a soloist."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from rtviolin_engine.fingering.hands import FINGER, POSITION, STRETCH, STRING, hands_for, lowest_position
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.score import Score, ScoreNote

_MOST_EXTENDED = 0.04  # the share of notes at the very end of first position's reach
_MOST_MARKED_HIGHER = 0.1  # the share of printed fingers that cannot be in first position
_MOST_ACCIDENTALS = 5  # in the key; with more there is no open string to lean on
_EXTENDED_SEMITONES = 8
_USUAL_NOTES = (200, 1800)  # the lengths that the weights have seen


class Level(IntEnum):
    FIRST = 0
    THIRD = 1
    ADVANCED = 2
    UNKNOWN = 3  # what has been played so far has to tell


def level_of(score: Score, instrument: Instrument, weights: Array) -> Level:
    """`weights` part the studies that shift from the soloists' pieces, by their `traits`."""
    notes = playable_notes(score, instrument)
    if not notes or fits_first_position(score, notes, instrument):
        return Level.FIRST
    return Level.ADVANCED if weights @ traits(score, notes, instrument) > 0 else Level.THIRD


def playable_notes(score: Score, instrument: Instrument) -> list[ScoreNote]:
    pitches = instrument.pitches
    return [note for note in score.notes if note.pitch in pitches and not note.harmonic]


def fits_first_position(score: Score, notes: Sequence[ScoreNote], instrument: Instrument) -> bool:
    pitches = np.array([note.pitch for note in notes])
    marked = [note for note in notes if note.finger is not None or note.string or note.position is not None]
    return bool(
        lowest_position(instrument, int(pitches.max())) <= 1
        and np.mean(pitches >= instrument.open_pitches[-1] + _EXTENDED_SEMITONES) <= _MOST_EXTENDED
        and sum(not _allows_first_position(note, instrument) for note in marked) <= _MOST_MARKED_HIGHER * len(marked)
        and np.mean([abs(key.sharps) for key in score.keys]) <= _MOST_ACCIDENTALS
    )


def _allows_first_position(note: ScoreNote, instrument: Instrument) -> bool:
    hands = hands_for(instrument, note.pitch)
    return (note.position or 1) == 1 and any(
        note.finger in (None, hand[FINGER]) and note.string in (None, len(instrument.strings) - hand[STRING])
        for hand in hands[(hands[:, POSITION] <= 1) & (hands[:, STRETCH] == 0)].tolist()
    )


def traits(score: Score, notes: Sequence[ScoreNote], instrument: Instrument) -> Array:
    """How high it lies, how many note values it has, its speed, its keys and its length; and a 1."""
    starts_seconds = np.unique(score.spans_seconds(tuple(notes))[:, 0].round(2))
    gaps = np.log2(np.maximum(np.diff(starts_seconds, prepend=starts_seconds[0] - 1), 0.05))
    shares = np.unique(np.round(2 * gaps), return_counts=True)[1] / len(gaps)
    printed = len({note.source for note in notes}) if notes[0].source is not None else len(notes)
    return np.array(
        [
            np.mean([note.pitch for note in notes]) - instrument.open_pitches[-1],
            -shares @ np.log2(shares),
            np.median(gaps),
            np.mean([abs(key.sharps) for key in score.keys]),
            np.log2(np.clip(printed, *_USUAL_NOTES)),
            1.0,
        ]
    )
