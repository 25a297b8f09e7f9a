"""The key of some playing, and how its notes are spelled."""

import re
from collections.abc import Sequence

import numpy as np

from rtviolin.writing.prior import weights
from rtviolin_engine.errors import Error
from rtviolin_engine.kernels import Array
from rtviolin_engine.score import Key

KEYS = tuple(Key(0.0, sharps, minor) for sharps in range(-5, 7) for minor in (False, True))
_MODE_FIFTHS = {"": 0, "maj": 0, "ion": 0, "m": -3, "min": -3, "aeo": -3, "dor": -2, "mix": -1, "lyd": 1, "phr": -4}
_OPENING_NOTES, _CLOSING_NOTES = 16, 3


def parse_key(text: str) -> Key:
    """Such as "D", "Bb", "f#m", "E flat major" or "A dorian"."""
    plain = re.sub(r"[\s-]", "", text.lower()).replace("sharp", "#").replace("flat", "b")
    found = re.fullmatch(r"([a-g])([#b]?)([a-z]*)", plain.replace("♯", "#").replace("♭", "b"))
    if found and (mode := _MODE_FIFTHS.get(found[3][:3])) is not None:
        sharps = "fcgdaeb".index(found[1]) - 1 + {"#": 7, "b": -7, "": 0}[found[2]] + mode
        if abs(sharps) <= 7:
            return Key(0.0, sharps, mode == -3)
    raise Error(f'There is no key "{text}". Give one such as D, Bb, F#m, "E minor" or "A dorian".')


def key_cues(pitches: Array, lengths: Array) -> Array:
    """A row for each of KEYS."""
    classes, held = pitches % 12, np.sqrt(np.minimum(lengths, 4 * np.median(lengths)))

    def shares(notes: slice) -> Array:
        return np.bincount(classes[notes], held[notes], 12) / held[notes].sum()

    whole = shares(slice(None))
    views = [4 * whole, 3 * np.sqrt(whole), 2 * shares(slice(_OPENING_NOTES)), shares(slice(-_OPENING_NOTES, None))]
    views += [shares(slice(1)) / 3, shares(slice(-1, None)) / 2]
    rows = []
    for key in KEYS:
        turned = np.roll(views, -key.tonic, axis=1).ravel()
        in_signature = whole[(np.arange(-1, 6) + key.sharps) * 7 % 12].sum()
        rows.append([*turned * key.minor, *turned * (not key.minor), key.minor, abs(key.sharps) / 2, 8 * in_signature])
    return np.array(rows, float)


def find_key(pitches: Array, lengths: Array) -> Key:
    """The editions have few minor pieces, so they choose the signature, and a close on a tonic chooses the mode."""
    key = KEYS[int((key_cues(pitches, lengths) @ weights("key")).argmax())]
    close = pitches[-_CLOSING_NOTES:][lengths[-_CLOSING_NOTES:].argmax()] % 12
    return next((each for each in KEYS if each.sharps == key.sharps and each.tonic == close), key)


def spell(pitches: Sequence[int], key: Key) -> list[int]:
    """By the key, but a chromatic note that moves on by a semitone takes the letter beside its goal."""
    spellings = [key.spell(pitch) for pitch in pitches]
    for index in reversed(range(len(pitches) - 1)):
        step = pitches[index + 1] - pitches[index]
        if pitches[index] == pitches[index + 1]:
            spellings[index] = spellings[index + 1]
        elif abs(step) == 1 and not -1 <= spellings[index] - key.sharps <= 5:
            leading = spellings[index + 1] + 5 * step
            is_raised_degree = step < 0 and spellings[index] - key.sharps in ((6, 7, 8) if key.minor else (6,))
            if -4 <= leading - key.sharps <= 10 and -8 <= leading <= 13 and not is_raised_degree:
                spellings[index] = leading
    return spellings
