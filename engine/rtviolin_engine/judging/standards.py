"""What notes are judged by."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Strictness:
    room_cents: float  # to either side of a place that is in tune
    # From equal temperament, whatever the note. Good players go further above it than below.
    flattest_cents: float
    sharpest_cents: float
    beat_seconds: float  # from the metronome
    uneven_share: float  # of a note's length, at the player's own tempo


STRICTNESS = {
    "gentle": Strictness(30.0, -35.0, 38.0, 0.11, 0.5),
    "normal": Strictness(20.0, -21.0, 24.0, 0.07, 0.35),
    "strict": Strictness(10.0, -17.0, 20.0, 0.04, 0.2),
}


@dataclass(frozen=True)
class Standard:
    strictness: Strictness = STRICTNESS["normal"]
    temperament: str | None = None  # None accepts what any of them would
    tonic: int | None = None  # in semitones above C; None takes the score's
    # A note shorter than the first gets more room, up to twice as much at the second.
    long_seconds: float = 0.17
    short_seconds: float = 0.09
    # A note that is shorter, or this far below its neighbours, was barely heard and is not judged.
    least_seconds: float = 0.07
    faint_db: float = 20.0
    ornament_seconds: float = 0.13
    same_string_cents: float = 6.0  # an open string's notes agree within this
    least_uneven_seconds: float = 0.06
