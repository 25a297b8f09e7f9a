"""Which letter a pitch most likely has. Fingers follow letters: C♯ is a high third finger where D♭ is a low fourth."""

from rtviolin_engine.pitch import spelling_near

_AT_FIRST, _FLATTEST, _SHARPEST = 2.8, -2.5, 7.0  # centres on the line of fifths
_MEMORY_NOTES = 14


class Speller:
    """Keeps the key as the centre of the recent notes on the line of fifths."""

    def __init__(self) -> None:
        self._centre = _AT_FIRST

    def spell(self, pitch: int) -> int:
        spelling = spelling_near(pitch, self._centre)
        moved = self._centre + (spelling - self._centre) / _MEMORY_NOTES
        self._centre = min(max(moved, _FLATTEST), _SHARPEST)
        return spelling
