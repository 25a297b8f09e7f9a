"""Holds each note back for a moment, so that it can be sent on the channel of the string that was heard."""

from collections.abc import Sequence
from dataclasses import replace

from rtviolin_engine.events import CLEARLY_HEARD, Event, Expression, Fingering, NoteOff, NoteOn


class StringWait:
    """A note goes out with its newest fingering: once its string is clear, or it has ended, or the wait is over.

    The wait counts from the note's start. The events keep their order.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._waiting: list[Event] = []

    def take(self, events: Sequence[Event]) -> list[Event]:
        ready: list[Event] = []
        for event in events:
            self._waiting.append(event)
            while self._waiting and (first := self._released(self._waiting[0])):
                ready.append(first)
                del self._waiting[0]
        return ready

    def _released(self, event: Event) -> Event | None:
        if not isinstance(event, NoteOn):
            return event
        for later in self._waiting:
            is_own = getattr(later, "id", None) == event.id
            if isinstance(later, Fingering) and is_own:
                event = replace(event, string=later.string, finger=later.finger, position=later.position)
                if later.final or max(later.heard, default=0.0) >= CLEARLY_HEARD:
                    return event
            is_late = isinstance(later, Expression) and later.time >= event.time + self._seconds
            if is_late or (isinstance(later, NoteOff) and is_own):
                return event
        return None
