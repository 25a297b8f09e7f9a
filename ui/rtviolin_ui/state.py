"""What the views draw: the events so far, boiled down."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median

from rtviolin_engine.events import Event, Expression, Fingering, NoteOff, NoteOn, Place, Suggestion, Technique
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.judging.temperaments import KEYS, TEMPERAMENTS, offset_cents
from rtviolin_engine.pitch import to_pitch
from rtviolin_engine.score import Score
from rtviolin_engine.status import Status
from rtviolin_ui.messages import Choice, RunState
from rtviolin_ui.theme import IN_TUNE_CENTS

TRACE_SECONDS = 8.0
SURE_CONFIDENCE = 0.7
_KEPT_NOTES = 200
_NEEDLE_POINTS = 22  # about one cycle of vibrato
_ORPHAN_SECONDS = 0.5


@dataclass
class ShownNote:
    pitch: int
    hand: NoteOn | Fingering | None = None  # None if the display joined during the note
    confidence: float = 0.0
    technique: Technique | None = None
    sounding: bool = True
    curve: deque[tuple[float, float]] = field(default_factory=lambda: deque(maxlen=1200))  # time and cents

    @property
    def string(self) -> str | None:
        return self.hand.string if self.hand else None


@dataclass(frozen=True)
class Page:
    """A score as it is shown. `hands` is the plan, one for each of its notes."""

    instrument: Instrument = field(default_factory=Instrument)
    score: Score | None = None
    hands: tuple[Hand, ...] = ()
    musicxml: str | None = None


class State:
    def __init__(self) -> None:
        self.run, self.status = RunState(), Status()
        self.verdicts: dict[int, str] = {}  # by index in the score
        self.start_over(Instrument())

    @property
    def temperament(self) -> str:
        return chosen if (chosen := self.run.choices[Choice.TEMPERAMENT]) in TEMPERAMENTS else "Equal"

    @property
    def key(self) -> str:
        return chosen if (chosen := self.run.choices[Choice.KEY]) in KEYS else "D"

    def start_over(self, instrument: Instrument) -> None:
        self.instrument, self.now = instrument, 0.0
        self.notes: dict[int, ShownNote] = {}
        self.place: Place | None = None
        self.coming: list[Suggestion] = []

    @property
    def newest(self) -> ShownNote | None:
        latest = list(self.notes.values())[-6:]
        return next((note for note in reversed(latest) if note.sounding), latest[-1] if latest else None)

    def cents_off(self, note: ShownNote, points: int = _NEEDLE_POINTS) -> float:
        recent = [cents for _, cents in list(note.curve)[-points:]] or [0.0]
        return median(recent) - offset_cents(self.temperament, self.key, note.pitch)

    def show(self, status: Status) -> None:
        if status.time < self.now - 2:  # the engine was started again
            self.start_over(self.instrument)
        self.status, self.now = status, max(self.now, status.time)
        for note in self.notes.values():  # a note-off can get lost on a network
            note.sounding &= not note.curve or self.now - note.curve[-1][0] < _ORPHAN_SECONDS

    def take(self, events: Iterable[Event]) -> None:
        for event in events:
            self.now = max(self.now, event.time)
            if isinstance(event, Place):
                self.place = event
                self.coming = [coming for coming in self.coming if coming.quarter > event.quarter]
            elif isinstance(event, Suggestion):
                self.coming = [*(old for old in self.coming[-15:] if old.time == event.time), event]
            elif isinstance(event, NoteOn):
                self._add(event.id, ShownNote(event.pitch, event, 1.0))
            else:
                self._update(event)

    def _add(self, number: int, note: ShownNote) -> None:
        self.notes.pop(number, None)
        self.notes[number] = note
        if len(self.notes) > _KEPT_NOTES:
            del self.notes[next(iter(self.notes))]

    def _update(self, event: Event) -> None:
        if isinstance(event, Expression) and event.id not in self.notes and event.hz > 0:
            self._add(event.id, ShownNote(round(to_pitch(event.hz, self.status.a4_hz) - event.cents / 100)))
        if not (note := self.notes.get(getattr(event, "id", -1))):
            return
        if isinstance(event, Expression):
            note.curve.append((event.time, event.cents))
        elif isinstance(event, Fingering):
            note.hand, note.confidence = event, event.confidence
        elif isinstance(event, Technique):
            note.technique = event
        elif isinstance(event, NoteOff):
            note.sounding = False


def intonation(cents: float) -> str:
    return "sharp" if cents > IN_TUNE_CENTS else "flat" if cents < -IN_TUNE_CENTS else "right"
