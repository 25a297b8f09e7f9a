"""Keeps notes that are too soft out of the MIDI."""

from collections.abc import Sequence
from dataclasses import replace

from rtviolin_engine.events import Event, Expression, Fingering, NoteOff, NoteOn

_HYSTERESIS_DB = 6.0  # or vibrato would strike a note at the gate's level again and again


class Gate:
    """A note begins once it is as loud as the gate, and ends when it has fallen well below."""

    def __init__(self, level_db: float) -> None:
        self._level_db = level_db
        self._notes: dict[int, NoteOn] = {}
        self._open: set[int] = set()

    def take(self, events: Sequence[Event]) -> list[Event]:
        passed: list[Event] = []
        for event in events:
            match event:
                case NoteOn():
                    self._notes[event.id] = event
                    # Where it stands, so that a slur keeps its order.
                    first = next((e for e in events if isinstance(e, Expression) and e.id == event.id), None)
                    if not (first and first.level_db >= self._level_db):
                        continue
                    self._open.add(event.id)
                case Fingering() if note := self._notes.get(event.id):
                    self._notes[event.id] = replace(
                        note, string=event.string, finger=event.finger, position=event.position
                    )
                case Expression() if note := self._notes.get(event.id):
                    if event.id not in self._open and event.level_db >= self._level_db:
                        self._open.add(event.id)
                        passed.append(replace(note, time=event.time))
                    elif event.id in self._open and event.level_db < self._level_db - _HYSTERESIS_DB:
                        self._open.remove(event.id)
                        passed.append(NoteOff(event.time, event.id))
                case NoteOff():
                    self._notes.pop(event.id, None)
                    self._open.discard(event.id)
            passed.append(event)
        return passed
