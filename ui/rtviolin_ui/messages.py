"""What crosses a thread or a pipe in a live run: requests to the session, and news from it. None of it can change."""

from dataclasses import dataclass, field
from enum import StrEnum

from rtviolin_engine.events import Event
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.judging.marks import Mark
from rtviolin_engine.judging.passes import Pass
from rtviolin_engine.judging.review import Progress, Review
from rtviolin_engine.judging.standards import STRICTNESS, Standard
from rtviolin_engine.judging.temperaments import KEYS, TEMPERAMENTS
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.status import Status
from rtviolin_engine.tuner import Reading

VIEWS = ("tune", "practice", "review", "stage")


class Choice(StrEnum):
    """What a menu or a flag can set. The values are the keys of choices.json."""

    INPUT = "input"
    CHANNEL = "channel"
    SPEAKER = "speaker"
    MIDI = "midi"
    SCORE = "score"
    PART = "part"
    LEVEL = "level"
    VIOLIN = "violin"
    PROFILE = "profile"
    A4 = "a4"
    TEMPERAMENT = "temperament"
    KEY = "key"
    STRICTNESS = "strictness"
    VIEW = "view"
    ZOOM = "zoom"
    FULL_SCREEN = "full_screen"
    SET_LIST = "set_list"  # a path on each line
    MIDI_MODE = "midi_mode"
    BEND = "bend_semitones"
    SNAP = "snap"
    GATE = "gate_db"
    TRANSPOSE = "transpose_semitones"
    CAUTION = "caution"
    SENSITIVITY = "sensitivity_db"


@dataclass(frozen=True)
class Choices:
    """What was not chosen is "", and has its default."""

    pairs: tuple[tuple[Choice, str], ...] = ()

    def __getitem__(self, choice: Choice) -> str:
        return dict(self.pairs).get(choice, "")

    def having(self, choice: Choice, value: str) -> "Choices":
        return Choices(tuple((dict(self.pairs) | {choice: value}).items()))

    @property
    def set_list(self) -> tuple[str, ...]:
        return tuple(filter(None, self[Choice.SET_LIST].split("\n")))

    @property
    def standard(self) -> Standard:
        temperament, key = self[Choice.TEMPERAMENT], self[Choice.KEY]
        return Standard(
            STRICTNESS.get(self[Choice.STRICTNESS], STRICTNESS["normal"]),
            temperament if temperament in TEMPERAMENTS else None,
            KEYS.index(key) if key in KEYS else None,
        )


# Requests, from the window, OSC control and signals. live/session.py obeys them.


@dataclass(frozen=True)
class Choose:
    choice: Choice
    value: str


@dataclass(frozen=True)
class ListDevices:
    choice: Choice


@dataclass(frozen=True)
class GoToBar:
    """With neither bar nor movement, start again from the top."""

    bar: int | None = None
    movement: int | None = None


@dataclass(frozen=True)
class LoopBars:
    bars: Bars | None


@dataclass(frozen=True)
class SetFinger:
    """Of one of the score's notes. `string` counts from the highest. No finger leaves it to the plan again."""

    index: int
    finger: int | None
    string: int | None = None


@dataclass(frozen=True)
class SaveFingering:
    path: str


@dataclass(frozen=True)
class SetDrone:
    pitch: int | None


@dataclass(frozen=True)
class SetMetronome:
    is_on: bool
    bpm: int


@dataclass(frozen=True)
class Record:
    wanted: bool


@dataclass(frozen=True)
class TakeClosed:
    path: str


@dataclass(frozen=True)
class OpenTake:
    path: str


@dataclass(frozen=True)
class PlayTake:
    """The take that is open. With no start, stop playing."""

    start_seconds: float | None
    speed: float = 1.0


@dataclass(frozen=True)
class SaveReview:
    path: str


@dataclass(frozen=True)
class Calibrate:
    wanted: bool


@dataclass(frozen=True)
class NextString:
    pass


@dataclass(frozen=True)
class ForgetViolin:
    pass


@dataclass(frozen=True)
class Panic:
    pass


@dataclass(frozen=True)
class StepSet:
    steps: int


@dataclass(frozen=True)
class PlayTestNote:
    pass


@dataclass(frozen=True)
class SendMidiSetup:
    pass


@dataclass(frozen=True)
class Check:
    wanted: bool


@dataclass(frozen=True)
class MakeShortcut:
    pass


@dataclass(frozen=True)
class Quit:
    pass


@dataclass(frozen=True)
class WindowOpened:
    pass


@dataclass(frozen=True)
class WindowDied:
    had_opened: bool


Request = (
    Choose | ListDevices | GoToBar | LoopBars | SetFinger | SaveFingering | SetDrone | SetMetronome
    | Record | TakeClosed | OpenTake | PlayTake | SaveReview | Calibrate | NextString | ForgetViolin
    | StepSet | PlayTestNote | SendMidiSetup | Check | MakeShortcut | Panic | Quit | WindowOpened | WindowDied
)  # fmt: skip

# News, for the window. window.py shows it.


@dataclass(frozen=True)
class Prompt:
    """A step of calibration, or its verdict."""

    text: str
    detail: str = ""
    target: tuple[int, int, int | None] | None = None  # string from the lowest, stop and finger


@dataclass(frozen=True)
class RunState:
    """live/owner.py holds the only one that counts."""

    choices: Choices = Choices()
    compiled_share: float = 1.0
    prompt: Prompt | None = None
    recent_scores: tuple[str, ...] = ()
    violins: tuple[str, ...] = ()
    drone: int | None = None
    metronome: SetMetronome = SetMetronome(False, 80)
    loop: Bars | None = None
    passes: tuple[Pass, ...] = ()
    is_recording: bool = False
    takes_folder: str = ""
    takes: tuple[tuple[str, str], ...] = ()  # the piece's, each with its path and a label; the newest first
    take: str = ""  # the one under review
    playback: PlayTake = PlayTake(None)


@dataclass(frozen=True)
class Piece:
    """`hands` is the plan: one for each of the score's notes."""

    score: Score | None
    settings: EngineSettings
    hands: tuple[Hand, ...] = ()


@dataclass(frozen=True)
class Reviewed:
    review: Review = field(default_factory=Review)
    progress: tuple[Progress, ...] = ()


@dataclass(frozen=True)
class Playing:
    seconds: float  # into the take


@dataclass(frozen=True)
class Beat:
    in_bar: int  # from 1
    is_counting_in: bool


@dataclass(frozen=True)
class Tuned:
    a4_hz: float
    readings: tuple[Reading, ...]


@dataclass(frozen=True)
class Heard:
    events: tuple[Event, ...]


@dataclass(frozen=True)
class Marked:
    """These replace the earlier marks of their notes, or with `afresh`, all earlier marks."""

    marks: tuple[Mark, ...]
    afresh: bool = False


@dataclass(frozen=True)
class Devices:
    choice: Choice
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
class Checked:
    """What to do next during the check of the rig, or at last its verdict and report."""

    prompt: str
    report: str = ""


Update = RunState | Heard | Marked | Status | Reviewed | Playing | Beat | Tuned | Devices | Notice | MidiSent | Checked
News = Piece | Update

# For the outputs and the recorder, beside Heard and Status. live/dispatch.py delivers them.


@dataclass(frozen=True)
class Silence:
    pass


@dataclass(frozen=True)
class InputIsBack:
    pass


@dataclass(frozen=True)
class Sound:
    """Float32 samples, after `lost_samples` that never came."""

    samples: bytes
    lost_samples: int = 0


@dataclass(frozen=True)
class Ticked:
    seconds: float  # on the engine's clock, as a note played with the tick would be heard
