"""What crosses a thread or a pipe in a live run: requests to the session, and news from it. None of it can change."""

from dataclasses import dataclass
from enum import StrEnum

from rtviolin_engine.events import Event
from rtviolin_engine.judging.marks import Mark
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.status import Status


class Choice(StrEnum):
    """What a menu or a flag can set. The values are the keys of choices.json."""

    INPUT = "input"
    CHANNEL = "channel"
    MIDI = "midi"
    SCORE = "score"
    PART = "part"
    PROFILE = "profile"
    A4 = "a4"
    TEMPERAMENT = "temperament"
    KEY = "key"
    VIEW = "view"
    FULL_SCREEN = "full_screen"


@dataclass(frozen=True)
class Choices:
    """What was not chosen is "", and has its default."""

    pairs: tuple[tuple[Choice, str], ...] = ()

    def __getitem__(self, choice: Choice) -> str:
        return dict(self.pairs).get(choice, "")

    def having(self, choice: Choice, value: str) -> "Choices":
        return Choices(tuple((dict(self.pairs) | {choice: value}).items()))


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
class Calibrate:
    wanted: bool


@dataclass(frozen=True)
class Panic:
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


Request = Choose | ListDevices | GoToBar | Calibrate | Panic | Quit | WindowOpened | WindowDied

# News, for the window. window.py shows it.


@dataclass(frozen=True)
class Prompt:
    text: str
    detail: str = ""


@dataclass(frozen=True)
class RunState:
    """live/owner.py holds the only one that counts."""

    choices: Choices = Choices()
    compiled_share: float = 1.0
    prompt: Prompt | None = None  # during calibration


@dataclass(frozen=True)
class Piece:
    score: Score | None
    settings: EngineSettings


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


News = RunState | Piece | Heard | Marked | Status | Devices | Notice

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
