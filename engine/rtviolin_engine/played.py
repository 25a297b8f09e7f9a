"""Gathers events into whole notes, for whatever lists or judges them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from statistics import median

from rtviolin_engine.events import Event, Expression, Fingering, Match, NoteOff, NoteOn, Place, Technique
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.pitch import note_name

_STROKES = {"detache": "détaché", "accent": "accented"}


def stroke_name(technique: Technique | None, is_slurred: bool) -> str:
    """As a player would say it. To the events, a slurred note is plain bowing like any other."""
    name = technique.technique if technique else "detache" * is_slurred
    return "slurred" if is_slurred and name == "detache" else _STROKES.get(name, name)


@dataclass
class PlayedNote:
    on: NoteOn
    fingering: NoteOn | Fingering
    end_seconds: float | None = None
    technique: Technique | None = None
    match: Match | None = None
    curve: list[Expression] = field(default_factory=list)
    place: Place | None = None  # where the follower was when it began
    begins_slur: bool = False

    @property
    def name(self) -> str:
        return self.on.name or note_name(self.on.pitch)

    @property
    def seconds(self) -> float:
        return max(self.end_seconds or (self.curve[-1].time if self.curve else 0), self.on.time) - self.on.time

    @property
    def cents(self) -> float:
        return median(point.cents for point in self.curve) if self.curve else 0.0

    @property
    def level_db(self) -> float:
        return median(point.level_db for point in self.curve) if self.curve else -120.0

    @property
    def is_slurred(self) -> bool:
        return self.on.slurred or self.begins_slur

    @property
    def is_settled(self) -> bool:
        return self.end_seconds is not None and isinstance(self.fingering, Fingering) and self.fingering.final

    def is_heard(self, instrument: Instrument) -> bool:
        """Whether its string was heard, and not only assumed."""
        return isinstance(self.fingering, Fingering) and self.fingering.is_heard(instrument)

    def take(self, event: Event) -> None:
        match event:
            case Expression():
                self.curve.append(event)
            case Fingering():
                self.fingering = event
            case Technique():
                self.technique = event
            case Match():
                self.match = event
            case NoteOff():
                self.end_seconds = event.time


class NoteCollector:
    def __init__(self) -> None:
        self._open: dict[int, PlayedNote] = {}
        self._newest: PlayedNote | None = None
        self._place: Place | None = None

    def take(self, events: Iterable[Event]) -> Iterator[PlayedNote]:
        """Yield the notes that these events complete, in the order in which they began."""
        self._gather(events)
        while self._open and next(iter(self._open.values())).is_settled:
            yield self._open.pop(next(iter(self._open)))

    def take_all(self, events: Iterable[Event]) -> list[PlayedNote]:
        """For a whole take, whose last notes may have been cut off."""
        self._gather(events)
        return list(self._open.values())

    def _gather(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, NoteOn):
                if self._newest and event.slurred:
                    self._newest.begins_slur = True
                self._open[event.id] = self._newest = PlayedNote(event, event, place=self._place)
            elif isinstance(event, Place):
                self._place = event
                if (newest := self._newest) and (not newest.curve or event.time <= newest.curve[0].time):
                    newest.place = event
            elif note := self._open.get(getattr(event, "id", -1)):
                note.take(event)
