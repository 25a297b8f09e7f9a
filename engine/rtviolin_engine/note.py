"""What the stages share of a note. Whatever else one of them remembers is its own."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Note:
    id: int
    pitch: int
    start_seconds: float
    a4_hz: float
    slurred: bool = False


@dataclass(frozen=True, slots=True)
class Evidence:
    """What a note's sound says about the left hand."""

    heard: tuple[float, ...]  # a probability for each string from the lowest up; 0 where it cannot reach the pitch
    harmonic: bool = False
    same_string_log_odds: float = 0.0  # the likelihood ratio of staying on the last note's string, against crossing
