"""The tunable numbers of technique recognition."""

from dataclasses import dataclass

YOUNG_FRAMES = 5  # until then the longest window still holds mostly the note before


@dataclass(frozen=True)
class MeterSettings:
    iterations: int = 4  # of the harmonic fit
    newest_iterations: int = 2  # in the short window, which starts from the last frame's pitch
    phrase_seconds: float = 0.3  # a note that follows another this closely is likely to be about as loud
    last_note_share: float = 0.5  # in its velocity
    glide_frames: int = 16  # longer than half a vibrato
    glide_cents_per_frame: tuple[float, float] = (0.2, 16.0)
    glide_unevenness: float = 3.0  # of its speed; a finger that falls starts and stops
    left_cents: float = 35.0  # from its pitch, before it counts as gliding


@dataclass(frozen=True)
class TechniqueSettings:
    first_answer_seconds: float = 0.06
    switch_margin: float = 0.3  # in probability
    same_stroke_seconds: float = 0.1
