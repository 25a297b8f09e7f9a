"""Gathers events into whole notes, for the outputs that list them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from statistics import median

from rtviolin_engine.events import Event, Expression, Fingering, Match, NoteOff, NoteOn, Technique


@dataclass
class PlayedNote:
    on: NoteOn
    fingering: NoteOn | Fingering
    end_seconds: float | None = None
    technique: Technique | None = None
    match: Match | None = None
    curve: list[Expression] = field(default_factory=list)

    @property
    def cents(self) -> float:
        return median(point.cents for point in self.curve) if self.curve else 0.0

    @property
    def level_db(self) -> float:
        return median(point.level_db for point in self.curve) if self.curve else -120.0

    @property
    def is_settled(self) -> bool:
        return self.end_seconds is not None and isinstance(self.fingering, Fingering) and self.fingering.final


class NoteCollector:
    def __init__(self) -> None:
        self._open: dict[int, PlayedNote] = {}

    def take(self, events: Iterable[Event]) -> Iterator[PlayedNote]:
        """Yield the notes that these events complete, in the order in which they began."""
        for event in events:
            if isinstance(event, NoteOn):
                self._open[event.id] = PlayedNote(event, event)
            elif note := self._open.get(getattr(event, "id", -1)):
                if isinstance(event, Expression):
                    note.curve.append(event)
                elif isinstance(event, Fingering):
                    note.fingering = event
                elif isinstance(event, Technique):
                    note.technique = event
                elif isinstance(event, Match):
                    note.match = event
                elif isinstance(event, NoteOff):
                    note.end_seconds = event.time
        while self._open and next(iter(self._open.values())).is_settled:
            yield self._open.pop(next(iter(self._open)))
