"""Which letter a pitch most likely has. Fingers follow letters: C♯ is a high third finger where D♭ is a low fourth."""

_NATURAL_SEMITONES = (0, 2, 4, 5, 7, 9, 11)
_AT_FIRST, _FLATTEST, _SHARPEST = 2.8, -2.5, 7.0  # centres on the line of fifths, where C is 0
_MEMORY_NOTES = 14


def _fifths(pitch: int, centre: float) -> int:
    lowest = pitch * 7 % 12
    return lowest + 12 * round((centre - lowest) / 12)


def staff_step(pitch: int, centre: float = 2.0) -> int:
    """Lines and spaces above the lowest C."""
    letter = _fifths(pitch, centre) * 4 % 7
    return letter + 7 * round((pitch - _NATURAL_SEMITONES[letter]) / 12)


class Speller:
    """Keeps the key as the centre of the recent notes on the line of fifths."""

    def __init__(self) -> None:
        self._centre = _AT_FIRST

    def step(self, pitch: int) -> int:
        step = staff_step(pitch, self._centre)
        moved = self._centre + (_fifths(pitch, self._centre) - self._centre) / _MEMORY_NOTES
        self._centre = min(max(moved, _FLATTEST), _SHARPEST)
        return step
