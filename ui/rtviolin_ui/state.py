"""What the views draw: the events so far, boiled down."""

import time
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import fmean

from rtviolin.messages.news import FingeredPiece, MetronomeBeat, MidiSent, NewMarks, TakeReview, TunerReadings
from rtviolin.messages.state import RunState
from rtviolin_engine.events import (
    Accompany,
    Beat,
    Event,
    Expression,
    Fingering,
    Match,
    NoteOff,
    NoteOn,
    Place,
    Suggestion,
    Technique,
)
from rtviolin_engine.judging.advice import printed
from rtviolin_engine.judging.intonation import InTune, in_tune
from rtviolin_engine.judging.marks import Board, Mark
from rtviolin_engine.judging.temperaments import KEYS
from rtviolin_engine.pitch import note_name, to_pitch
from rtviolin_engine.played import stroke_name
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.status import Status

TRACE_SECONDS = 8.0
ZOOMS = (60, 80, 100, 125, 160, 200)  # in percent
_KEPT_NOTES = 200
_NEEDLE_POINTS = 22  # about one cycle of vibrato
_ORPHAN_SECONDS = 0.5
_TIMED_NOTES = 6


@dataclass
class ShownNote:
    pitch: int
    name: str  # spelled as printed
    hand: NoteOn | Fingering | None = None  # None if its note-on was lost on the way
    is_heard: bool = False  # its string; or else that is only assumed
    is_slurred: bool = False
    technique: Technique | None = None
    sounding: bool = True
    start_seconds: float = 0.0
    curve: deque[tuple[float, float]] = field(default_factory=lambda: deque(maxlen=1200))  # time and cents

    @property
    def string(self) -> str | None:
        return self.hand.string if self.hand else None

    @property
    def stroke(self) -> str:
        has_vibrato = bool(self.technique and self.technique.vibrato)
        return stroke_name(self.technique, self.is_slurred) + " · vibrato" * has_vibrato


class State:
    def __init__(self) -> None:
        self.run, self.status, self.board, self.reviewed = RunState(), Status(), Board(), TakeReview()
        self.piece, self.tuned = FingeredPiece(None, EngineSettings()), TunerReadings(440.0, ())
        self.beat, self.beat_since = MetronomeBeat(0, False), 0.0
        self.playing_seconds, self.midi_sent = 0.0, MidiSent()
        self.recent_marks: dict[int, Mark] = {}
        self.start_over(self.piece)

    def start_over(self, piece: FingeredPiece) -> None:
        self.piece, self.instrument, self.now = piece, piece.settings.instrument, 0.0
        self.notes: dict[int, ShownNote] = {}
        self.place: Place | None = None
        self.coming: list[Suggestion] = []

    @property
    def newest(self) -> ShownNote | None:
        latest = list(self.notes.values())[-6:]
        return next((note for note in reversed(latest) if note.sounding), latest[-1] if latest else None)

    @property
    def zoom(self) -> float:
        zoom = self.run.preferences.zoom
        return (zoom if zoom in ZOOMS else 100) / 100

    @property
    def tonic(self) -> int | None:
        """The score's, at the player's place."""
        return self.piece.score.key_at(self.place.quarter if self.place else 0).tonic if self.piece.score else None

    @property
    def tuning(self) -> tuple[str, str]:
        """The temperament and the key of the trace's grid."""
        standard = self.run.preferences.standard
        tonic = self.tonic if standard.tonic is None else standard.tonic
        return standard.temperament or "Equal", "D" if tonic is None else KEYS[tonic]

    @property
    def place_name(self) -> str:
        if not (place := self.place):
            return ""
        has_movements = place.movement > 1 or bool(self.piece.score and len(self.piece.score.movements) > 1)
        return f"mvt {place.movement}, " * has_movements + (f"bar {place.bar}" if place.bar else "pickup")

    @property
    def timed_marks(self) -> list[Mark]:
        return [mark for mark in self.recent_marks.values() if mark.late_seconds is not None][-_TIMED_NOTES:]

    def name_of(self, pitch: int) -> str:
        score, quarter = self.piece.score, self.place.quarter if self.place else 0.0
        named = (note.name for note in reversed(self.notes.values()) if note.pitch == pitch)
        return printed(score.name_at(quarter, pitch)) if score else next(named, printed(note_name(pitch)))

    def fingered_pitch(self, pitch: int) -> int:
        """An artificial harmonic of the score is stopped far below what sounds."""
        notes, quarter = self.piece.score.notes if self.piece.score else (), self.place.quarter if self.place else 0.0
        here = bisect_left(notes, quarter - 1e-6, key=lambda note: note.quarter)
        return next((note.fingered_pitch or pitch for note in notes[here : here + 8] if note.pitch == pitch), pitch)

    def in_tune(self, note: ShownNote) -> InTune:
        return in_tune(note.pitch, self.tonic, self.run.preferences.standard)

    def cents_off(self, note: ShownNote) -> float:
        return fmean([cents for _, cents in list(note.curve)[-_NEEDLE_POINTS:]] or [0.0]) - self.in_tune(note).aim

    def verdict_now(self, note: ShownNote) -> str:
        allowed = self.in_tune(note)
        return allowed.verdict(self.cents_off(note) + allowed.aim)

    def mark(self, marked: NewMarks) -> None:
        if marked.afresh:
            self.board.clear()
            self.recent_marks = {}
        self.board.take(marked.marks)
        self.recent_marks = dict(
            [*(self.recent_marks | {mark.id: mark for mark in marked.marks}).items()][-_KEPT_NOTES:]
        )

    def tick(self, beat: MetronomeBeat) -> None:
        self.beat, self.beat_since = beat, time.monotonic()

    def show(self, status: Status) -> None:
        if status.time < self.now - 2:  # the engine was started again
            self.start_over(self.piece)
        self.status, self.now = status, max(self.now, status.time)
        for note in self.notes.values():  # a note-off can get lost on a network
            note.sounding &= not note.curve or self.now - note.curve[-1][0] < _ORPHAN_SECONDS

    def take(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Accompany | Beat):  # their times lie ahead
                continue
            self.now = max(self.now, event.time)
            if isinstance(event, Place):
                self.place = event
                self.coming = [coming for coming in self.coming if coming.quarter > event.quarter]
            elif isinstance(event, Suggestion):
                self.coming = [*(old for old in self.coming[-15:] if old.time == event.time), event]
            elif isinstance(event, NoteOn):
                name = printed(event.name or note_name(event.pitch))
                self._add(
                    event.id, ShownNote(event.pitch, name, event, is_slurred=event.slurred, start_seconds=event.time)
                )
            else:
                self._update(event)

    def _add(self, number: int, note: ShownNote) -> None:
        self.notes.pop(number, None)
        self.notes[number] = note
        if len(self.notes) > _KEPT_NOTES:
            del self.notes[next(iter(self.notes))]

    def _update(self, event: Event) -> None:
        if isinstance(event, Expression) and event.id not in self.notes and event.hz > 0:
            pitch = round(to_pitch(event.hz, self.status.a4_hz) - event.cents / 100)
            self._add(event.id, ShownNote(pitch, self.name_of(pitch), start_seconds=event.time))
        if not (note := self.notes.get(getattr(event, "id", -1))):
            return
        if isinstance(event, Expression):
            note.curve.append((event.time, event.cents))
        elif isinstance(event, Fingering):
            note.hand, note.is_heard = event, event.is_heard(self.instrument)
        elif isinstance(event, Technique):
            note.technique = event
        elif isinstance(event, NoteOff):
            note.sounding = False
        elif isinstance(event, Match) and event.index is not None and self.piece.score:
            # Only the score can say that a note begins a slur.
            note.is_slurred |= any(each.slurred for each in self.piece.score.notes[event.index + 1 : event.index + 2])
