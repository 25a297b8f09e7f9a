"""How early or late a note came: against the metronome, or against the player's own tempo."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

_LEAST_STEPS = 4  # before the player has a tempo
_LONGEST_STEP_SECONDS = 1.5
_STOPPED_SHARE = 3.0  # a longer wait is a stop, and no matter of evenness


def late_for_the_beat(seconds: float, fraction: float | None, beats: Sequence[float]) -> float | None:
    """`fraction` is how far after a beat the note is written; with no score, it may be on or between two beats."""
    at = min(max(bisect_left(beats, seconds), 1), len(beats) - 1)
    if len(beats) < 2 or not 0 < (period := beats[at] - beats[at - 1]) < 3:
        return None
    phase, grid = (seconds - beats[at - 1]) / period, 0.5 if fraction is None else 1.0
    if not -0.5 < phase < 2.5:  # the metronome was off
        return None
    return period * ((phase - (fraction or 0.0) + grid / 2) % grid - grid / 2)


def late_for_the_run(onsets: Sequence[tuple[float, float]]) -> tuple[float, float] | None:
    """How late the last of these (quarter, seconds) came, and the seconds in which it was due."""
    steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(onsets)]
    while any(quarters <= 0 for quarters, _ in steps):  # the player went back
        del steps[0]
    if len(steps) <= _LEAST_STEPS:
        return None
    quarters, seconds = steps.pop()
    due = quarters * median(took / written for written, took in steps)
    return (seconds - due, due) if due < _LONGEST_STEP_SECONDS and seconds < _STOPPED_SHARE * due else None
