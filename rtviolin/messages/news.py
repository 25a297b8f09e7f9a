"""What the window is told."""

from dataclasses import dataclass, field

from rtviolin.messages.corrections import Corrections
from rtviolin.messages.preferences import DeviceKind
from rtviolin.messages.state import RunState
from rtviolin_engine.events import Event
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.judging.marks import Mark
from rtviolin_engine.judging.review import Progress, Review
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.status import Status
from rtviolin_engine.tuner import StringReading


@dataclass(frozen=True)
class FingeredPiece:
    """`hands` is the plan: one for each of the score's notes."""

    score: Score | None
    settings: EngineSettings
    hands: tuple[Hand, ...] = ()


@dataclass(frozen=True)
class Heard:
    events: tuple[Event, ...]


@dataclass(frozen=True)
class NewMarks:
    """These replace the earlier marks of their notes, or with `afresh`, all earlier marks."""

    marks: tuple[Mark, ...]
    afresh: bool = False


@dataclass(frozen=True)
class TakeReview:
    review: Review = field(default_factory=Review)
    progress: tuple[Progress, ...] = ()


@dataclass(frozen=True)
class WrittenTake:
    """Free play as notation. With no score, there is none yet."""

    score: Score | None = None
    musicxml: str = ""  # to engrave
    ids: tuple[int, ...] = ()  # for each of the score's notes, the played one
    seconds: tuple[float, ...] = ()  # and when that began
    metre: str = ""
    corrections: Corrections = field(default_factory=Corrections)


@dataclass(frozen=True)
class PlaybackPosition:
    seconds: float  # into the take


@dataclass(frozen=True)
class MetronomeBeat:
    in_bar: int  # from 1
    is_counting_in: bool


@dataclass(frozen=True)
class TunerReadings:
    a4_hz: float
    readings: tuple[StringReading, ...]


@dataclass(frozen=True)
class DeviceList:
    kind: DeviceKind
    names: tuple[str, ...]


@dataclass(frozen=True)
class Notice:
    text: str


@dataclass(frozen=True)
class MidiSent:
    notes: tuple[tuple[int, int, int], ...] = ()  # that sound: channel from 1, key and velocity
    bend_cents: int = 0
    loudness: int = 0
    messages: int = 0


@dataclass(frozen=True)
class CheckProgress:
    """What to do next during the check of the rig, or at last its verdict and report."""

    prompt: str
    report: str = ""


Update = (
    RunState | Heard | NewMarks | Status | TakeReview | PlaybackPosition | MetronomeBeat | TunerReadings
    | DeviceList | Notice | MidiSent | CheckProgress | WrittenTake
)  # fmt: skip
News = FingeredPiece | Update
