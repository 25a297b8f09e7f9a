"""Pitches as MIDI numbers, frequencies and names."""

import math

CONCERT_A_HZ = 440.0
_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")


def to_hz(pitch: float, a4_hz: float = CONCERT_A_HZ) -> float:
    return a4_hz * 2.0 ** ((pitch - 69) / 12)


def to_pitch(hz: float, a4_hz: float = CONCERT_A_HZ) -> float:
    return 69 + 12 * math.log2(hz / a4_hz)


def note_name(pitch: int) -> str:
    return f"{_NAMES[pitch % 12]}{pitch // 12 - 1}"
