"""What the accompanist learns from a piece's takes on disk. It is slow."""

from contextlib import suppress
from pathlib import Path

from rtviolin.formats.takes import read_events, takes_in
from rtviolin_engine.accompanying.parts import COUNT_IN
from rtviolin_engine.accompanying.rehearsal import Habits, learn_habits
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Accompany
from rtviolin_engine.score import Score

_MOST_TAKES = 8


def habits_in(folder: Path, piece_id: str, score: Score) -> Habits | None:
    """From the latest takes in which the time was her own, and not a metronome's or a count-in's."""
    takes = []
    for take in [take for take in takes_in(folder) if take.piece == piece_id and not take.beats][-_MOST_TAKES:]:
        with suppress(Error):  # the review names a damaged take
            events = list(read_events(take.events, ("note_on", "match", "accompany")))
            if not any(isinstance(event, Accompany) and event.part == COUNT_IN for event in events):
                takes.append(events)
    return learn_habits(score, takes)
