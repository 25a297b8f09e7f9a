"""Where each note lies in the tunings that violinists practise."""

import math

_RATIOS = {
    "Equal": [2 ** (step / 12) for step in range(12)],
    "Pythagorean": [1.5**fifths / 2 ** (7 * fifths // 12) for fifths in sorted(range(-5, 7), key=lambda n: 7 * n % 12)],
    "Just": [1, 16 / 15, 9 / 8, 6 / 5, 5 / 4, 4 / 3, 45 / 32, 3 / 2, 8 / 5, 5 / 3, 9 / 5, 15 / 8],
}
TEMPERAMENTS = tuple(_RATIOS)
KEYS = ("C", "D♭", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")
PURE_FIFTH_CENTS = 1200 * math.log2(3 / 2) - 700


def offset_cents(temperament: str, key: str, pitch: int) -> float:
    """From equal temperament. The key's first note lies where pure fifths from A put it, as the open strings do."""
    tonic = KEYS.index(key)
    step, fifths_from_a = (pitch - tonic) % 12, (tonic * 7 + 5) % 12 - 8
    return (
        1200 * math.log2(_RATIOS[temperament][step])
        - 100 * step
        + (temperament != "Equal") * fifths_from_a * PURE_FIFTH_CENTS
    )
