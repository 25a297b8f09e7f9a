"""A crossing is a step in colour: on one string, neighbouring notes stray from the usual in the same direction."""

import math
from typing import NamedTuple

from rtviolin_engine.strings.violin import Verdict

_MOST_LOG_ODDS = 1.5


class Stroke(NamedTuple):
    heard: tuple[float, ...]
    strays: dict[int, list[float]]  # if it was that string
    trust: float

    @staticmethod
    def of(heard: tuple[float, ...], verdict: Verdict) -> "Stroke":
        return Stroke(heard, {string: verdict.strokes(string) for string in verdict.fits}, verdict.trust)


def same_string_log_odds(before: Stroke, after: Stroke, correlation: float) -> float:
    """Only what the two notes say together, beyond what each has said alone."""
    rest, total, weights = 1 - correlation**2, 0.0, 0.0
    for string in before.strays.keys() & after.strays.keys():
        log_ratio = sum(
            (2 * correlation * a * b - correlation**2 * (a * a + b * b)) / (2 * rest) - math.log(rest) / 2
            for a, b in zip(before.strays[string], after.strays[string], strict=False)
        )
        weight = before.heard[string] * after.heard[string]
        total, weights = total + weight * min(max(log_ratio, -_MOST_LOG_ODDS), _MOST_LOG_ODDS), weights + weight
    return before.trust * after.trust * total / weights if weights else 0.0
