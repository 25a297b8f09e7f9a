"""The state of a live run. The window shows it, and keeps none of its own that matters."""

from dataclasses import dataclass, field
from pathlib import Path

from rtviolin.messages.preferences import Preferences
from rtviolin.messages.requests import PlayTake, SetMetronome
from rtviolin_engine.accompanying.settings import Mode
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.judging.passes import Pass

_METRONOME_OFF = SetMetronome(False, 80)
_NOT_PLAYING = PlayTake(None)


@dataclass(frozen=True)
class CalibrationPrompt:
    """A step of calibration, or its verdict."""

    text: str
    detail: str = ""
    target: tuple[int, int, int | None] | None = None  # string from the lowest, stop and finger


@dataclass(frozen=True)
class SetListEntry:
    id: str
    path: str
    part: str = ""  # or a book's tune

    @property
    def label(self) -> str:
        name = Path(self.path).stem
        return f"{name}: {self.part}" if self.part else name


@dataclass(frozen=True)
class AccompanimentState:
    mode: Mode | None = None
    is_preparing: bool = False  # the loudspeaker is being opened or measured
    parts: tuple[str, ...] = ()  # the violin's first
    muted: tuple[str, ...] = ()
    tempo_percent: int = 100
    has_clock: bool = False
    rehearsed_takes: int = 0


@dataclass(frozen=True)
class RunState:
    preferences: Preferences = field(default_factory=Preferences)
    is_full_screen: bool = False
    compiled_share: float = 1.0
    problems: tuple[str, ...] = ()  # with the user's work; they stay on screen until they are dismissed
    undo: str = ""  # what Undo would take back
    prompt: CalibrationPrompt | None = None
    recent_scores: tuple[str, ...] = ()
    set_list: tuple[SetListEntry, ...] = ()
    open_entry_id: str = ""
    violins: tuple[str, ...] = ()
    earlier_profiles: tuple[tuple[str, str], ...] = ()  # this violin's, each with its id and a label; the newest first
    hears_another_violin: bool = False
    drone: int | None = None
    metronome: SetMetronome = _METRONOME_OFF
    loop: Bars | None = None
    passes: tuple[Pass, ...] = ()
    is_recording: bool = False
    takes_folder: str = ""
    takes: tuple[tuple[str, str], ...] = ()  # the piece's, each with its path and a label; the newest first
    line: str = ""  # "upper" or "lower", if only that line of the take is played
    take: str = ""  # the one under review
    playback: PlayTake = _NOT_PLAYING
    hears_accompanied: bool = False  # whether takes are played back with their accompaniment
    accompaniment: AccompanimentState = field(default_factory=AccompanimentState)
