"""What is known of one violin."""

from dataclasses import dataclass
from typing import NamedTuple


class TaughtNote(NamedTuple):
    string: int  # from the lowest
    pitch: int
    colour: tuple[float, ...]


@dataclass(frozen=True, repr=False)
class Profile:
    """One violin, as `rtviolin calibrate` heard it. Unless it is `fresh`, the built-in model stands beside it."""

    open_pitches: tuple[int, ...]
    notes: tuple[TaughtNote, ...]
    fresh: bool = False

    def __repr__(self) -> str:
        return f"<Profile of {len(self.notes)} notes>"
