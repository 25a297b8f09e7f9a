"""What a take says about intonation, tempo and fingering."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from statistics import mean, median
from typing import NamedTuple, TypeVar

from rtviolin_engine.played import PlayedNote
from rtviolin_engine.score import Score
from rtviolin_ui.theme import IN_TUNE_CENTS

Key = TypeVar("Key", bound=Hashable)
_TEMPO_NOTES = 8
_SLIP_CENTS = 40  # what a wrong, missing or extra note counts for, beside one out of tune


@dataclass
class Take:
    name: str
    notes: list[PlayedNote]

    def right_notes(self) -> list[tuple[int, PlayedNote]]:
        """Each with its index in the score."""
        return [
            (n.match.index, n)
            for n in self.notes
            if n.match and n.match.verdict == "right" and n.match.index is not None
        ]


class BarFigures(NamedTuple):
    number: int
    notes: int
    slips: int
    mean_cents_off: float

    @property
    def trouble(self) -> float:
        return self.mean_cents_off + _SLIP_CENTS * self.slips / (self.notes + 2)


def cents_by(notes: Sequence[PlayedNote], key: Callable[[PlayedNote], Key]) -> dict[Key, list[float]]:
    groups = defaultdict(list)
    for note in notes:
        groups[key(note)].append(note.cents)
    return groups


def in_tune_percent(notes: Sequence[PlayedNote]) -> float:
    return 100 * mean(abs(note.cents) <= IN_TUNE_CENTS for note in notes) if notes else 0.0


def hardest_bars(take: Take, score: Score) -> list[BarFigures]:
    cents, slips, counts = defaultdict[int, list[float]](list), defaultdict[int, int](int), defaultdict[int, int](int)
    played = {note.match.index for note in take.notes if note.match}
    last: int | None = None
    for note in take.notes:
        if note.match and note.match.index is not None:
            for skipped in (
                range(last + 1, note.match.index) if last is not None and note.match.index - last < 4 else ()
            ):
                slips[score.bar_and_beat(score.notes[skipped].quarter)[0]] += skipped not in played
            last = note.match.index
        if last is not None and note.match:
            bar = score.bar_and_beat(score.notes[last].quarter)[0]
            counts[bar] += 1
            slips[bar] += note.match.verdict != "right"
            cents[bar] += [abs(note.cents)] * (note.match.verdict == "right")
    bars = [BarFigures(bar, count, slips[bar], mean(cents[bar] or [0])) for bar, count in counts.items()]
    return sorted(bars, key=lambda bar: -bar.trouble)


def tempo_curve(take: Take, score: Score) -> list[tuple[float, float]]:
    """Quarter and quarters a minute, over runs of notes that were played straight through."""
    points = [(index, score.notes[index].quarter, note.on.time) for index, note in take.right_notes()]
    tempos = defaultdict(list)
    for first, last in zip(points, points[_TEMPO_NOTES:], strict=False):
        if 0 < last[0] - first[0] < 2 * _TEMPO_NOTES and last[1] > first[1] and last[2] > first[2]:
            tempos[(first[1] + last[1]) / 2].append(60 * (last[1] - first[1]) / (last[2] - first[2]))
    return sorted((quarter, median(each)) for quarter, each in tempos.items())


def pace_curve(take: Take) -> list[tuple[float, float]]:
    """With no score: seconds and notes a minute."""
    starts = sorted(note.on.time for note in take.notes)
    return [
        ((a + b) / 2, 60 * _TEMPO_NOTES / (b - a)) for a, b in zip(starts, starts[_TEMPO_NOTES:], strict=False) if b > a
    ]
