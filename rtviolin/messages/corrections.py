"""What the player has changed in the notation of a take."""

from dataclasses import dataclass

MOST_DOUBLINGS = 2


@dataclass(frozen=True)
class Corrections:
    """Notes are named by the ids of the take's events."""

    metre: str = ""  # such as "3/4"; with none, it is found
    key: str = ""
    doublings: int = 0  # of all values; below 0, halvings
    downbeat: int | None = None  # a note that begins a bar
    pitches: tuple[tuple[int, int | None], ...] = ()  # None deletes the note
    lengths: tuple[tuple[int, int], ...] = ()  # in 48ths of a quarter note
