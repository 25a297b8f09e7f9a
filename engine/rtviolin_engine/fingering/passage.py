"""What the notes so far say about the next: its letter, how varied the rhythm is, and whether it is a pedal."""

import math
from collections import deque

from rtviolin_engine.fingering.spelling import Speller
from rtviolin_engine.pitch import staff_step

# The learned costs were trained with these, so they are not settings.
_MEMORY_NOTES, _FIRST_MEMORY_NOTES = 40, 3
_CHANGE_OCTAVES = 0.4  # a time between notes that differs from the last by this much is another note value
_CHORD_SECONDS = 0.04
_VARIETY_EDGES = (0.12, 0.3)


class Passage:
    """Even figuration is played across the strings, and a melody of varied rhythm along one."""

    def __init__(self) -> None:
        self._speller, self._recent = Speller(), deque[int](maxlen=6)
        self._start_seconds = self._gap_seconds = math.nan
        self._changing_share, self._notes = 0.2, _FIRST_MEMORY_NOTES

    def take(self, pitch: int, start_seconds: float) -> tuple[int, int, int]:
        """The `step`, `variety` and `returns` of its Context."""
        earlier = list(self._recent)[::-1]
        returns = earlier[1::2].count(pitch) if earlier[:1] != [pitch] and earlier[1:2] == [pitch] else 0
        self._recent.append(pitch)
        self._hear_rhythm(start_seconds)
        step = staff_step(pitch, self._speller.spell(pitch))
        return step, sum(self._changing_share > edge for edge in _VARIETY_EDGES), returns

    def _hear_rhythm(self, start_seconds: float) -> None:
        gap_seconds = start_seconds - self._start_seconds
        if gap_seconds < _CHORD_SECONDS:
            return
        if self._gap_seconds > 0:
            changed = abs(math.log2(gap_seconds / self._gap_seconds)) > _CHANGE_OCTAVES
            self._notes = min(self._notes + 1, _MEMORY_NOTES)
            self._changing_share += (changed - self._changing_share) / self._notes
        self._start_seconds, self._gap_seconds = start_seconds, gap_seconds
