"""Holds each note back until its technique is known."""

from collections.abc import Sequence

from rtviolin_engine.events import Event, NoteOn, Technique


class HoldBack:
    """The events keep their order, except that a note's first technique moves ahead of its note-on."""

    def __init__(self) -> None:
        self._waiting: list[Event] = []

    def take(self, events: Sequence[Event]) -> list[Event]:
        self._waiting += events
        techniques = {event.id: event for event in reversed(self._waiting) if isinstance(event, Technique)}
        ready: list[Event] = []
        taken = 0
        for event in self._waiting:
            if isinstance(event, NoteOn):
                if event.id not in techniques:
                    break
                ready.append(techniques[event.id])
            ready.append(event)
            taken += 1
        del self._waiting[:taken]
        return ready
