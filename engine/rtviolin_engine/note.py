"""What the stages share of a note. Whatever else one of them remembers is its own."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Note:
    id: int
    pitch: int
    start_seconds: float
    a4_hz: float
    slurred: bool = False


class Change(NamedTuple):
    """A note has begun, or with `end_seconds`, has ended."""

    note: Note
    end_seconds: float | None


class Voice(NamedTuple):
    """A note while it sounds."""

    note: Note
    pitch: int  # the semitone where it is now, which a slide moves
    stroke_seconds: float  # when the bow last started it


class Reading(NamedTuple):
    """A voice, and how it sounds in this frame."""

    note: Note
    pitch: int
    stroke_seconds: float
    frames: int  # with this one
    hz: float  # over the last 64 ms
    cents: float
    newest_hz: float  # over a short window: rougher, but close behind the bow
    newest_cents: float
    level_db: float
    fallen_db: float  # from its peak
    share: float  # of the frame's power
    brightness: float
    is_gliding: bool = False  # slowly and in one direction: neither a finger's step nor vibrato


@dataclass(frozen=True, slots=True)
class Evidence:
    """What a note's sound says about the left hand."""

    heard: tuple[float, ...]  # a probability for each string from the lowest up; 0 where it cannot reach the pitch
    harmonic: bool = False
    same_string_log_odds: float = 0.0  # the likelihood ratio of staying on the last note's string, against crossing
    is_calibrated: bool = False  # for notes like this one
    has_vibrato: bool = False
