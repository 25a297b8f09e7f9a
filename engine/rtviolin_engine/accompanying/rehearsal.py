"""Learns from earlier takes of a piece where this player takes time."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rtviolin_engine.accompanying.settings import READING, ReadingSettings
from rtviolin_engine.events import Event, Match, NoteOn
from rtviolin_engine.kernels import Array
from rtviolin_engine.score import Score

_LEAST_NOTES = 8


@dataclass(frozen=True, eq=False)
class Habits:
    """`stretches` has a factor on the printed time from each of `quarters` to the next, or NaN if none was heard."""

    quarters: Array
    stretches: Array
    pace: float  # played time over printed time
    takes: int

    def stretches_at(self, quarters: Array) -> Array:
        return np.r_[np.nan, self.stretches, np.nan][np.searchsorted(self.quarters, quarters)]


def learn_habits(score: Score, takes: Iterable[Iterable[Event]], settings: ReadingSettings = READING) -> Habits | None:
    """None if no take has enough of the piece in it."""
    quarters = np.unique([note.quarter for note in score.notes if not note.grace])
    printed = np.diff(score.seconds_at(quarters))
    heard: list[list[float]] = [[] for _ in printed]
    paces = []
    for events in takes:
        places, seconds = _onsets(score, quarters, events)
        follows = (np.diff(places) == 1) & (np.diff(seconds) > 0)
        if follows.sum() < _LEAST_NOTES:
            continue
        gaps, played = places[:-1][follows], np.diff(seconds)[follows]
        ratios = played / printed[gaps]
        around = sliding_window_view(np.pad(ratios, settings.neighbours, "reflect"), 2 * settings.neighbours + 1)
        for gap, stretch in zip(gaps, ratios / np.median(around, axis=1), strict=True):
            if 1 / settings.most_habit < stretch < settings.most_habit:
                heard[gap].append(stretch)
        paces.append(np.median(ratios))
    if not paces:
        return None
    stretches = [_usual(each, settings.doubt_takes) if each else np.nan for each in heard]
    return Habits(quarters, np.array(stretches), float(np.median(paces)), len(paces))


def _usual(stretches: list[float], doubt_takes: float) -> float:
    """Between the mean and the median, as one hesitation is no habit."""
    middle = (np.mean(stretches) + np.median(stretches)) / 2
    return float(1 + (middle - 1) * len(stretches) / (len(stretches) + doubt_takes))


def _onsets(score: Score, quarters: Array, events: Iterable[Event]) -> tuple[Array, Array]:
    """Which of `quarters` was played, and when, in the order of playing. A chord counts from its first note."""
    starts: dict[int, float] = {}
    matches: dict[int, Match] = {}
    for event in events:
        if isinstance(event, NoteOn):
            starts[event.id] = event.time
        elif isinstance(event, Match):
            matches[event.id] = event
    played = [
        (score.notes[match.index].quarter, seconds)
        for number, seconds in starts.items()
        if (match := matches.get(number))
        and match.verdict == "right"
        and match.index in range(len(score.notes))
        and match.index is not None
        and not score.notes[match.index].grace
    ]
    played_quarters, seconds = np.array(played).reshape(-1, 2).T
    is_new = np.diff(played_quarters, prepend=np.nan) != 0
    return np.searchsorted(quarters, played_quarters[is_new]), seconds[is_new]
