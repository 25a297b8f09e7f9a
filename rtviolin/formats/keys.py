"""Which key a signature means. Few files say whether it is major or minor, and many MIDI files have no signature."""

from collections.abc import Iterable

import numpy as np

from rtviolin_engine.score import Key, ScoreNote

# Krumhansl and Kessler's ratings of each semitone above the tonic.
_MAJOR = (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88)
_MINOR = (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17)
_PROFILES = np.array([(np.array(ratings) - np.mean(ratings)) / np.std(ratings) for ratings in (_MAJOR, _MINOR)]) / 12
_STATED_MODE = {"minor": 2.0, "aeolian": 2.0, "major": -0.3}  # programs write "major" by default
_MODE_FIFTHS = {"dorian": -1, "phrygian": 1, "lydian": -1, "mixolydian": 1}  # to the key with the same tonic
_ENDS_ON_TONIC = 0.15
# Baroque minor keys lack a flat, and some files leave the signature out. Enough notes may overrule it.
_AGAINST_SIGNATURE, _ENOUGH_QUARTERS = 0.2, 64.0


def keys_of(signatures: dict[float, tuple[int | None, str]], notes: Iterable[ScoreNote]) -> tuple[Key, ...]:
    """`signatures` has the sharps, or None for unknown, and the stated mode from each quarter on."""
    starts = sorted({0.0, *signatures})
    table = np.array([(note.quarter, note.pitch, note.length) for note in notes]).reshape(-1, 3)
    sections, classes = np.searchsorted(starts, table[:, 0] + 1e-6) - 1, table[:, 1].astype(int) % 12
    lengths, last_classes = np.zeros((len(starts), 12)), np.full(len(starts), -1)
    np.add.at(lengths, (sections, classes), table[:, 2])
    by_time = np.lexsort((-table[:, 1], table[:, 0]))
    last_classes[sections[by_time]] = classes[by_time]
    return tuple(
        _likeliest(start, *signatures.get(start, (None, "")), held, int(last))
        for start, held, last in zip(starts, lengths, last_classes, strict=True)
    )


def _likeliest(quarter: float, sharps: int | None, mode: str, lengths: np.ndarray, last_class: int) -> Key:
    if mode in _MODE_FIFTHS and sharps is not None:
        return Key(quarter, sharps + _MODE_FIFTHS[mode], mode in ("dorian", "phrygian"))
    standard = (lengths - lengths.mean()) / (lengths.std() + 1e-9)

    def fit(key: Key) -> float:
        correlation = _PROFILES[int(key.minor)] @ np.roll(standard, -key.tonic)
        stated = _STATED_MODE.get(mode, 0.0) * key.minor - _AGAINST_SIGNATURE * (sharps not in (None, key.sharps))
        return correlation + _ENDS_ON_TONIC * (key.tonic == last_class) + stated

    choices = sorted(range(-5, 7), key=abs)
    if sharps is not None and lengths.sum() < _ENOUGH_QUARTERS:
        choices = [sharps]
    elif sharps:
        choices = [sharps, sharps - 1]
    return max((Key(quarter, each, minor) for each in choices for minor in (False, True)), key=fit)
