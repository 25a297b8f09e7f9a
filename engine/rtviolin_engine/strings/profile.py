"""What is known of one violin."""

from dataclasses import dataclass
from typing import NamedTuple

from rtviolin_engine.strings.colour import Colour


class TaughtNote(NamedTuple):
    string: int  # from the lowest
    pitch: int
    colour: Colour


@dataclass(frozen=True, repr=False)
class Profile:
    """One violin: the `notes` that a calibration taught, and the latest of those `learned` while it was played.

    A `fresh` one assumes nothing of how violins and rooms sound, beyond the laws of strings.
    """

    open_pitches: tuple[int, ...]
    notes: tuple[TaughtNote, ...]
    fresh: bool = False
    learned: tuple[TaughtNote, ...] = ()

    def __repr__(self) -> str:
        return f"<Profile of {len(self.notes)} taught and {len(self.learned)} learned notes>"
