"""Makes music of the notes that were heard: their fingering, their place in the score, and what comes next."""

from rtviolin_engine.errors import Error
from rtviolin_engine.events import Event
from rtviolin_engine.fingering.live import LiveFingering
from rtviolin_engine.fingering.plan import Adviser, Planner
from rtviolin_engine.fingering.spelling import Speller
from rtviolin_engine.fingering.styles import moves_for
from rtviolin_engine.following.follower import Follower
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Evidence, Note
from rtviolin_engine.pitch import note_name
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.stages import Stages


class Interpreter:
    def __init__(self, score: Score | None, settings: EngineSettings, stages: Stages) -> None:
        self._score, self._settings = score, settings
        moves = moves_for(settings.instrument, settings.fingering)
        self._fingering = LiveFingering(moves, settings.fingering, stages.habits)
        self._speller = Speller()
        self._adviser = Adviser(Planner(score, moves, settings.fingering)) if score else None
        self.follower = Follower(score, stages.following) if score else None

    def go_to_bar(self, bar: int | None, movement: int | None, now: float) -> list[Event]:
        if not (self._score and self.follower):
            raise Error("There is no score to move in. Give one with --score.")
        if bar is movement is None:
            self.follower.reset()
        else:
            here = self._score.bar_at(self.follower.quarter).movement
            if movement is None and any((each.number, each.movement) == (bar, here) for each in self._score.bars):
                movement = here
            self.follower.go_to(self._score.quarter_of_bar(bar, movement))
        return self.follower.tell(now)

    def begin(self, note: Note, held: list[Note], slid: bool, now: float) -> tuple[tuple[str, int, int], list[Event]]:
        """The string, finger and position to announce, and the events that follow the note-on.

        `held` go on sounding beside it. `slid` says that the finger slid here from the last note.
        """
        hand = self._fingering.begin(note, held, slid)
        return hand, self.follower.hear(note, now) if self.follower else []

    def name_of(self, note: Note) -> str:
        """How to spell the note that has just begun."""
        if self._score and self.follower:
            return self._score.name_at(self.follower.quarter, note.pitch)
        return note_name(note.pitch, self._speller.spell(note.pitch))

    def observe(self, note: Note, evidence: Evidence) -> None:
        self._fingering.observe(note, evidence)

    def end(self, note: Note, seconds: float) -> None:
        self._fingering.end(note, seconds)

    def process(
        self, beliefs: Array, planes: Array, level_db: float, sounding: list[Note], busy: bool, now: float
    ) -> list[Event]:
        """`busy` says that this frame announced a note, and has had enough to do."""
        events = self.follower.process(beliefs, planes, level_db, bool(sounding), now) if self.follower else []
        if not busy or not self._settings.fingering.lag_notes:
            revisions = self._fingering.process(now)
            events += revisions
            if self._adviser and self.follower and not revisions:
                events += self._adviser.process(self.follower.next_note, self._fingering.hand, now)
        return events

    def flush(self, now: float) -> list[Event]:
        return self._fingering.flush(now)
