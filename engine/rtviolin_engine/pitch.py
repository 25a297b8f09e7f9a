"""Pitches as MIDI numbers, frequencies and names.

A spelling is a place on the line of fifths: F is -1, C is 0, G is 1, and each sharp adds 7.
"""

import math

CONCERT_A_HZ = 440.0
_NATURAL_SEMITONES = (0, 2, 4, 5, 7, 9, 11)
_NEUTRAL_CENTRE = 2.5  # from E flat to G sharp


def to_hz(pitch: float, a4_hz: float = CONCERT_A_HZ) -> float:
    return a4_hz * 2.0 ** ((pitch - 69) / 12)


def to_pitch(hz: float, a4_hz: float = CONCERT_A_HZ) -> float:
    return 69 + 12 * math.log2(hz / a4_hz)


def spelling_near(pitch: int, centre: float = _NEUTRAL_CENTRE) -> int:
    """The spelling of a pitch that lies nearest to a key's centre."""
    lowest = pitch * 7 % 12
    return lowest + 12 * round((centre - lowest) / 12)


def staff_step(pitch: int, spelling: int | None = None) -> int:
    """Lines and spaces above the lowest C."""
    letter = (spelling_near(pitch) if spelling is None else spelling) * 4 % 7
    return letter + 7 * round((pitch - _NATURAL_SEMITONES[letter]) / 12)


def letter_name(spelling: int) -> str:
    """Such as "F#" or "Bb"."""
    sharps, letter = divmod(spelling + 1, 7)
    return "FCGDAEB"[letter] + "#" * sharps + "b" * -sharps


def note_name(pitch: int, spelling: int | None = None) -> str:
    """Such as "D#5". The octave goes with the letter, so B#3 sounds as C4."""
    spelling = spelling_near(pitch) if spelling is None else spelling
    return f"{letter_name(spelling)}{staff_step(pitch, spelling) // 7 - 1}"
