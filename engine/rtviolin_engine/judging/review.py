"""The judgement of a whole take, and of a piece over the days."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from statistics import median

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.judging.advice import Advice, advise
from rtviolin_engine.judging.marker import Marker
from rtviolin_engine.judging.marks import Mark, tally
from rtviolin_engine.judging.standards import Standard
from rtviolin_engine.pitch import to_pitch
from rtviolin_engine.played import PlayedNote
from rtviolin_engine.score import Score

SHOWN_DAYS = 7
_WELL_PLAYED_SHARE = 0.9
_NOTES_TO_FIND_A = 40


@dataclass(frozen=True)
class Review:
    marks: tuple[Mark, ...] = ()  # in the order of playing
    advice: tuple[Advice, ...] = ()
    has_score: bool = True

    @property
    def summary(self) -> str:
        right, judged = tally(self.marks)
        if judged and not self.has_score:  # nothing says which notes were meant
            return f"{judged - right or 'No'} note{'s were' if judged - right != 1 else ' was'} out of tune."
        return f"{right} of {judged} notes were right." if judged else "No notes were heard."

    @property
    def without_advice(self) -> str:
        right, judged = tally(self.marks)
        if judged and right >= _WELL_PLAYED_SHARE * judged:
            return "Nothing stands out. Well played!"
        return "No one fault keeps coming back. Click the marked notes to hear them." if judged else self.summary


@dataclass(frozen=True)
class Progress:
    label: str
    right_percent: int


def review(
    notes: Iterable[PlayedNote],
    score: Score | None,
    instrument: Instrument,
    standard: Standard,
    beats: Sequence[float] = (),
) -> Review:
    marker = Marker(score, instrument, standard)
    marker.beats = beats
    marks = sorted(
        {mark.id: mark for note in _from_the_players_a(list(notes)) for mark in marker.take_note(note)}.values(),
        key=lambda m: m.id,
    )
    return Review(tuple(marks), tuple(advise(marks, score, instrument, standard)), score is not None)


def _from_the_players_a(notes: list[PlayedNote]) -> list[PlayedNote]:
    """Live, the first notes were measured from 440 Hz, before the player's own A was known."""
    for count, note in enumerate(notes[:_NOTES_TO_FIND_A]):
        if note.curve and note.curve[0].hz > 0:
            a_cents = 100 * (to_pitch(note.curve[0].hz) - note.on.pitch) - note.curve[0].cents
            if abs(a_cents) > 0.5:
                first = [
                    replace(n, curve=[replace(p, cents=p.cents - a_cents) for p in n.curve]) for n in notes[:count]
                ]
                return first + notes[count:]
    return notes


def by_note(marks: Iterable[Mark]) -> list[tuple[str, int, int, int]]:
    """Each note's name, its median in cents, how often it was played and how often marked; the most marked first."""
    groups = defaultdict(list)
    for mark in marks:
        if mark.verdict in ("right", "sharp", "flat", "open"):
            groups[mark.name].append(mark)
    rows = [
        (name, round(median(m.cents for m in each)), len(each), sum(m.verdict in ("sharp", "flat") for m in each))
        for name, each in groups.items()
    ]
    return sorted(rows, key=lambda row: (-row[3], -abs(row[1])))


def progress(takes: Iterable[tuple[datetime, tuple[int, int]]]) -> tuple[Progress, ...]:
    """From each take's start and tally: a figure for each of the last days, or for each take if all are of one day."""
    played = sorted(take for take in takes if take[1][1])
    days = defaultdict(list)
    for started, counts in played:
        days[started.date()].append(counts)
    groups = [(f"{day.day} {day:%b}", each) for day, each in days.items()]
    if len(days) == 1:
        groups = [(f"{started:%H:%M}", [counts]) for started, counts in played]
    return tuple(
        Progress(label, round(100 * sum(right for right, _ in each) / sum(judged for _, judged in each)))
        for label, each in groups[-SHOWN_DAYS:]
    )
