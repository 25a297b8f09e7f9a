"""What the engine says. `time` is in seconds on the sample clock."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

from rtviolin_engine.instrument import Instrument

CLEARLY_HEARD = 0.75  # the share that the sound alone must give a string
TECHNIQUES = ("detache", "accent", "spiccato", "pizzicato", "tremolo", "harmonic")


@dataclass(frozen=True, slots=True)
class Event:
    type: ClassVar[str]
    time: float

    def to_dict(self) -> dict[str, Any]:
        return {"type": self.type, **{name: getattr(self, name) for name in FIELD_NAMES[self.type]}}


@dataclass(frozen=True, slots=True)
class NoteOn(Event):
    """A note has begun. `time` is its estimated start, and the fingering is the best so far.

    `name` is spelled as the score prints it, or by the key that is being played: "D#5".
    """

    type: ClassVar[str] = "note_on"
    id: int
    pitch: int
    velocity: int
    string: str
    finger: int
    position: int
    slurred: bool = False
    name: str = ""


@dataclass(frozen=True, slots=True)
class Expression(Event):
    """How a note sounds now. `cents` count from its `pitch`, and pass 100 in a slide."""

    type: ClassVar[str] = "expression"
    id: int
    hz: float
    cents: float
    level_db: float
    brightness: float = 0.5


@dataclass(frozen=True, slots=True)
class Fingering(Event):
    """How a note was most likely played. `confidence` is the probability of the string, all things considered.

    `heard` is that of each string, from the lowest up, by this note's sound alone.
    """

    type: ClassVar[str] = "fingering"
    id: int
    string: str
    finger: int
    position: int
    confidence: float
    final: bool
    heard: tuple[float, ...] = ()

    def is_heard(self, instrument: Instrument) -> bool:
        """Whether the sound clearly gave this string, or no other reaches the pitch. If not, it was only assumed."""
        return dict(zip(instrument.strings, self.heard, strict=False)).get(self.string, 0.0) >= CLEARLY_HEARD


@dataclass(frozen=True, slots=True)
class Technique(Event):
    """One of TECHNIQUES. `vibrato_cents` is the swing to either side."""

    type: ClassVar[str] = "technique"
    id: int
    technique: str
    vibrato: bool
    vibrato_hz: float
    vibrato_cents: float


@dataclass(frozen=True, slots=True)
class NoteOff(Event):
    type: ClassVar[str] = "note_off"
    id: int


@dataclass(frozen=True, slots=True)
class Place(Event):
    """Where in the score the player is. `beat` and `movement` count from 1, and `bpm` in quarter notes."""

    type: ClassVar[str] = "place"
    quarter: float
    bar: int
    beat: float
    bpm: float
    confidence: float
    movement: int = 1


@dataclass(frozen=True, slots=True)
class Suggestion(Event):
    """How to play a coming note. A note that cannot be played has None for its fingering."""

    type: ClassVar[str] = "suggestion"
    quarter: float
    pitch: int
    string: str | None
    finger: int | None
    position: int | None


@dataclass(frozen=True, slots=True)
class Match(Event):
    """Ties a played note to `score.notes[index]`. `verdict` is "right", "wrong" or, with no index, "extra"."""

    type: ClassVar[str] = "match"
    id: int
    verdict: str
    index: int | None


@dataclass(frozen=True, slots=True)
class Accompany(Event):
    """A note of the part that is named. `time` is when it should sound, and may lie ahead. Velocity 0 ends it."""

    type: ClassVar[str] = "accompany"
    quarter: float
    pitch: int
    velocity: int
    part: str


@dataclass(frozen=True, slots=True)
class Beat(Event):
    """A beat of the accompanist's tempo, timed as `Accompany` is, and counted as `Place` is."""

    type: ClassVar[str] = "beat"
    quarter: float
    bar: int
    beat: float
    bpm: float
    movement: int = 1


EVENT_TYPES: dict[str, type[Event]] = {
    kind.type: kind
    for kind in (NoteOn, Expression, Fingering, Technique, NoteOff, Place, Suggestion, Match, Accompany, Beat)
}
FIELD_NAMES = {name: tuple(field.name for field in fields(kind)) for name, kind in EVENT_TYPES.items()}
