"""What the notes so far say about the next: its letter, how high the passage lies, and whether it is a pedal."""

from collections import deque

from rtviolin_engine.fingering.spelling import Speller
from rtviolin_engine.instrument import Instrument

_RECENT_NOTES = 12
_MEMORY_NOTES = 150
_FIRST_POSITION_SEMITONES = 7


class Passage:
    def __init__(self, instrument: Instrument) -> None:
        self._top = instrument.open_pitches[-1] + _FIRST_POSITION_SEMITONES
        self._speller, self._recent, self._high_share = Speller(), deque[int](maxlen=_RECENT_NOTES), 0.0

    def take(self, pitch: int) -> tuple[int, int, int, int]:
        """The first fields of its Context."""
        earlier = list(self._recent)[:-7:-1]
        returns = earlier[1::2].count(pitch) if earlier[:1] != [pitch] and earlier[1:2] == [pitch] else 0
        self._recent.append(pitch)
        self._high_share += ((pitch > self._top) - self._high_share) / _MEMORY_NOTES
        above = max(self._recent) - self._top
        return (
            self._speller.step(pitch),
            (above > -5) + (above > 0) + (above > 4),
            (self._high_share > 0.01) + (self._high_share > 0.1),
            returns,
        )
