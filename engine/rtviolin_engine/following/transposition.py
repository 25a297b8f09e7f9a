"""Notices when everything that is played lies a semitone from the score, as on a violin tuned to 415 Hz."""

from collections import deque
from itertools import groupby

from rtviolin_engine.following.layout import Layout
from rtviolin_engine.following.settings import TranspositionSettings

_Figure = tuple[int, int, int]


class TranspositionCheck:
    """It looks each figure of three notes up in the whole score, so it needs no place.

    A flat finger moves one note of a figure, and so finds nothing a semitone away.
    """

    def __init__(self, layout: Layout, settings: TranspositionSettings) -> None:
        self._settings = settings
        self._written: set[_Figure] = set()
        # Repeats are left out, since they often go unheard. Of a chord, the top or every note may be heard.
        tops, every = [max(chord) for chord in layout.pitches[1:]], [p for chord in layout.pitches for p in chord]
        for pitches in (tops, every):
            line = [pitch for pitch, _ in groupby(pitches)]
            self._written.update(zip(line, line[1:], line[2:], strict=False))
        self._pitches = deque[int](maxlen=3)
        self._fits = deque[tuple[bool, ...]](maxlen=settings.recent_figures)  # played lower, as written, and higher

    def hear(self, pitch: int) -> int:
        """Returns how many semitones the playing lies above the score, once that is clear."""
        if self._pitches and pitch == self._pitches[-1]:
            return 0
        self._pitches.append(pitch)
        if len(self._pitches) < 3:
            return 0
        first, second, third = self._pitches
        self._fits.append(tuple((first - up, second - up, third - up) in self._written for up in (-1, 0, 1)))
        lower, as_written, higher = map(sum, zip(*self._fits, strict=True))
        settings = self._settings
        if as_written > settings.most_as_written or max(lower, higher) < settings.least_figures + as_written:
            return 0
        self._pitches.clear()
        self._fits.clear()
        return 1 if higher > lower else -1
