"""A mark for each note of the score, as it is played."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from rtviolin_engine.events import Event
from rtviolin_engine.judging.temperaments import offset_cents
from rtviolin_engine.played import NoteCollector

IN_TUNE_CENTS = 12
Verdict = Literal["right", "sharp", "flat", "wrong"]


@dataclass(frozen=True, slots=True)
class Mark:
    index: int  # in the score's notes
    verdict: Verdict


class Marker:
    def __init__(self, temperament: str, key: str) -> None:
        self._notes, self._temperament, self._key = NoteCollector(), temperament, key

    def take(self, events: Iterable[Event]) -> list[Mark]:
        marks = []
        for note in self._notes.take(events):
            if note.match and note.match.index is not None:
                cents = note.cents - offset_cents(self._temperament, self._key, note.on.pitch)
                verdict: Verdict = "sharp" if cents > IN_TUNE_CENTS else "flat" if cents < -IN_TUNE_CENTS else "right"
                marks.append(Mark(note.match.index, "wrong" if note.match.verdict == "wrong" else verdict))
        return marks
