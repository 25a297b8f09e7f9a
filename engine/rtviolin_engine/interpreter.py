"""Makes music of the notes that were heard: their fingering, their place in the score, and what comes next."""

from rtviolin_engine.accompanying.accompanist import Accompanist, Heard
from rtviolin_engine.accompanying.parts import require_sensible
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Event, Match
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.fingering.live import LiveFingering
from rtviolin_engine.fingering.plan import Adviser, plan_of
from rtviolin_engine.fingering.spelling import Speller
from rtviolin_engine.fingering.styles import moves_for
from rtviolin_engine.following.follower import Follower
from rtviolin_engine.frame import Beliefs, Frame
from rtviolin_engine.note import Evidence, Note
from rtviolin_engine.pitch import note_name
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.stages import Stages

_REMEMBERED_NOTES = 16


class Interpreter:
    def __init__(self, score: Score | None, settings: EngineSettings, stages: Stages) -> None:
        self._score, self._settings = score, settings
        moves = moves_for(settings.instrument, settings.fingering, score)
        self._fingering = LiveFingering(moves, settings.fingering, stages.habits)
        self._speller = Speller()
        self._plan = plan_of(score, settings.instrument, settings.fingering) if score else ()
        self._adviser = Adviser(score, self._plan, settings.fingering.suggested_notes) if score else None
        self._pitches: dict[int, int] = {}  # of the last notes, by id
        self.follower = Follower(score, stages.following) if score else None
        self.accompanist: Accompanist | None = None
        if score and self.follower and ((wanted := settings.accompaniment).play or wanted.clock):
            require_sensible(wanted, score)
            self.accompany_with(Accompanist(score, self.follower.layout, wanted))

    def accompany_with(self, accompanist: Accompanist | None) -> None:
        self.accompanist = accompanist
        if self.follower:
            self.follower.expect_other_parts(not (accompanist and accompanist.settings.play))

    def accompany(self, events: list[Event], now: float) -> list[Event]:
        """After each frame, with its events."""
        if not (self.accompanist and (follower := self.follower)):
            return []
        return self.accompanist.process(Heard(follower.chord, follower.chord_seconds, follower.confidence), events, now)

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
        if self.accompanist and not self.accompanist.cues.is_loop:  # a loop sends the follower back early
            self.accompanist.go_to(self.follower.quarter)
        return self.follower.tell(now)

    def begin(self, note: Note, held: list[Note], slid: bool, now: float) -> tuple[tuple[str, int, int], list[Event]]:
        """The string, finger and position to announce, and the events that follow the note-on.

        `held` go on sounding beside it. `slid` says that the finger slid here from the last note.
        """
        events = self.follower.hear(note, now) if self.follower else []
        self._pitches = {key: pitch for key, pitch in self._pitches.items() if note.id - key < _REMEMBERED_NOTES}
        self._pitches[note.id] = note.pitch
        planned = self._follow_matches(events).get(note.id)
        return self._fingering.begin(note, held, slid, planned), events

    def _follow_matches(self, events: list[Event]) -> dict[int, Hand | None]:
        """Give each note that the follower has placed its hand from the plan. A trill's upper note has none."""
        hands = {}
        for match in events:
            if self._score and isinstance(match, Match):
                index = match.index
                is_written = index is not None and self._score.notes[index].pitch == self._pitches.get(match.id)
                hands[match.id] = self._plan[index] if index is not None and is_written else None
                self._fingering.expect(match.id, hands[match.id])
        return hands

    def name_of(self, note: Note) -> str:
        """How to spell the note that has just begun."""
        if self._score and self.follower:
            return self._score.name_at(self.follower.quarter, note.pitch)
        return note_name(note.pitch, self._speller.spell(note.pitch))

    def observe(self, note: Note, evidence: Evidence) -> None:
        self._fingering.observe(note, evidence)

    def measure(self, note: Note, cents: float) -> None:
        """How far a sounding note lies from its `pitch` in this frame."""
        if self.follower:
            self.follower.referee.measure(note, cents)

    def end(self, note: Note, seconds: float) -> None:
        self._fingering.end(note, seconds)
        if self.follower:
            self.follower.referee.end(note, seconds)

    def process(self, frame: Frame, beliefs: Beliefs, is_playing: bool, busy: bool) -> list[Event]:
        """`busy` says that this frame has had enough to do."""
        now = frame.seconds
        events = self.follower.process(frame, beliefs, is_playing) if self.follower else []
        if events:
            self._follow_matches(events)
        if not busy or not self._settings.fingering.lag_notes:
            revisions = self._fingering.process(now)
            events += revisions
            if self._adviser and self.follower and not revisions:
                events += self._adviser.process(self.follower.next_note, now)
        return events

    def flush(self, now: float) -> list[Event]:
        events = (self.follower.referee.verdicts(now) if self.follower else []) + self._fingering.flush(now)
        return events + (self.accompanist.flush(now) if self.accompanist else [])
