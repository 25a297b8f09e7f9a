"""What a take says about intonation, tempo and fingering."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple, TypeVar

from rtviolin.formats.files import readable
from rtviolin.formats.takes import TakeFile, read_events
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.judging.marks import Mark
from rtviolin_engine.judging.review import Review, review
from rtviolin_engine.judging.standards import Standard
from rtviolin_engine.played import NoteCollector, PlayedNote
from rtviolin_engine.score import Score

Key = TypeVar("Key", bound=Hashable)
_TEMPO_NOTES = 8
PITCHED = ("right", "sharp", "flat", "open")


@dataclass
class Take:
    name: str
    notes: list[PlayedNote]
    review: Review = field(default_factory=Review)
    audio: Path | None = None
    started: datetime = datetime.min

    def right_notes(self) -> list[tuple[int, PlayedNote]]:
        """Each with its index in the score."""
        return [
            (n.match.index, n)
            for n in self.notes
            if n.match and n.match.verdict == "right" and n.match.index is not None
        ]


def read_played_take(take: TakeFile, score: Score | None, instrument: Instrument, standard: Standard) -> Take:
    notes = NoteCollector().take_all(read_events(take.events))
    return Take(
        readable(take.audio.name),
        notes,
        review(notes, score, instrument, standard, take.beats),
        take.audio,
        take.started,
    )


class BarFigures(NamedTuple):
    name: str
    notes: int
    slips: int
    out_of_tune: int
    mean_cents_off: float

    @property
    def trouble(self) -> float:
        return (2 * self.slips + self.out_of_tune) / (self.notes + 2)


def cents_by(marks: Sequence[Mark], key: Callable[[Mark], Key]) -> dict[Key, list[float]]:
    groups = defaultdict(list)
    for mark in marks:
        if mark.verdict in PITCHED:
            groups[key(mark)].append(mark.cents)
    return groups


def in_tune_percent(marks: Sequence[Mark]) -> float:
    pitched = [mark.verdict in ("right", "open") for mark in marks if mark.verdict in PITCHED]
    return 100 * mean(pitched) if pitched else 0.0


def hardest_bars(take: Take, score: Score) -> list[BarFigures]:
    """A note that we did not hear is not held against the player."""
    groups = defaultdict(list)
    for mark in take.review.marks:
        if mark.quarter is not None and mark.verdict != "unsure":
            groups[score.bar_name(mark.quarter).removeprefix("bar ")].append(mark)
    bars = [
        BarFigures(
            name,
            len(marks),
            sum(mark.verdict in ("wrong", "extra") for mark in marks),
            sum(mark.verdict in ("sharp", "flat") for mark in marks),
            mean([abs(mark.cents) for mark in marks if mark.verdict in PITCHED] or [0]),
        )
        for name, marks in groups.items()
    ]
    return sorted((bar for bar in bars if bar.trouble), key=lambda bar: -bar.trouble)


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
