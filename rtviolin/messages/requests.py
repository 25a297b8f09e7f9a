"""What the window, OSC control and signals ask for. Each heading names its feature in live/features."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from rtviolin.messages.corrections import Corrections
from rtviolin.messages.preferences import DeviceKind, Level, MidiMode, Objective, Strictness, View
from rtviolin_engine.accompanying.settings import Mode
from rtviolin_engine.judging.bars import Bars


@dataclass(frozen=True)
class Request:
    """Requests are handled one at a time, in order. An urgent one does not wait for those before it."""

    is_urgent: ClassVar[bool] = False


@dataclass(frozen=True)
class Quit(Request):
    pass


# view.py


@dataclass(frozen=True)
class ShowView(Request):
    view: View


@dataclass(frozen=True)
class SetZoom(Request):
    percent: int


@dataclass(frozen=True)
class SetFullScreen(Request):
    is_on: bool


@dataclass(frozen=True)
class SetStrictness(Request):
    strictness: Strictness


@dataclass(frozen=True)
class SetTemperament(Request):
    name: str


@dataclass(frozen=True)
class SetKey(Request):
    name: str


@dataclass(frozen=True)
class DismissProblems(Request):
    pass


@dataclass(frozen=True)
class ReopenWindow(Request):
    """The window has died, or hangs."""

    had_opened: bool


# piece.py


@dataclass(frozen=True)
class OpenScore(Request):
    """With no path, close the piece."""

    path: str


@dataclass(frozen=True)
class ChoosePart(Request):
    part: str  # or a book's tune, by name or by number


@dataclass(frozen=True)
class ChooseLevel(Request):
    level: Level


@dataclass(frozen=True)
class ChooseObjective(Request):
    objective: Objective


# fingers.py


@dataclass(frozen=True)
class SetFinger(Request):
    """Of one of the score's notes. `string` counts from the highest. No finger leaves it to the plan again."""

    is_urgent = True  # it is meant for the page that is shown now, and must be saved even if the run ends next

    index: int
    finger: int | None
    string: int | None = None


@dataclass(frozen=True)
class SaveFingering(Request):
    path: str


# navigation.py


@dataclass(frozen=True)
class GoToBar(Request):
    """With neither bar nor movement, start again from the top."""

    bar: int | None = None
    movement: int | None = None


@dataclass(frozen=True)
class LoopBars(Request):
    bars: Bars | None


# set_list.py


@dataclass(frozen=True)
class AddToSetList(Request):
    paths: tuple[str, ...]


@dataclass(frozen=True)
class MoveInSetList(Request):
    entry_id: str
    steps: int


@dataclass(frozen=True)
class RemoveFromSetList(Request):
    entry_ids: tuple[str, ...]


@dataclass(frozen=True)
class OpenFromSetList(Request):
    entry_id: str


@dataclass(frozen=True)
class StepSetList(Request):
    steps: int


# loudspeaker.py, drone.py, metronome.py and playback.py


@dataclass(frozen=True)
class ChooseSpeaker(Request):
    name: str


@dataclass(frozen=True)
class SetDrone(Request):
    pitch: int | None


@dataclass(frozen=True)
class SetMetronome(Request):
    is_on: bool
    bpm: int


@dataclass(frozen=True)
class PlayTake(Request):
    """The take that is open. With no start, stop playing."""

    start_seconds: float | None
    speed: float = 1.0


# accompaniment.py, band_output.py and accompanied_takes.py


@dataclass(frozen=True)
class SetAccompaniment(Request):
    mode: Mode | None


@dataclass(frozen=True)
class MutePart(Request):
    name: str
    is_muted: bool


@dataclass(frozen=True)
class SetAccompanimentTempo(Request):
    percent: int


@dataclass(frozen=True)
class SetFollowing(Request):
    share: float


@dataclass(frozen=True)
class SetClock(Request):
    is_on: bool


@dataclass(frozen=True)
class SoundNote(Request):
    index: int  # among the score's notes


@dataclass(frozen=True)
class MeasureLoudspeaker(Request):
    pass


@dataclass(frozen=True)
class SetAccompanimentVolume(Request):
    share: float


@dataclass(frozen=True)
class ChoosePartsPort(Request):
    name: str  # "" is the loudspeaker


@dataclass(frozen=True)
class HearAccompanied(Request):
    is_on: bool


@dataclass(frozen=True)
class SaveAccompanied(Request):
    path: str


# recording.py and reviewing.py


@dataclass(frozen=True)
class Record(Request):
    is_on: bool


@dataclass(frozen=True)
class OpenTake(Request):
    path: str


@dataclass(frozen=True)
class SaveReview(Request):
    path: str


# writing.py and lines.py


@dataclass(frozen=True)
class Correct(Request):
    """The notation of the free play under review. `what` completes "Undo …"."""

    corrections: Corrections
    what: str


@dataclass(frozen=True)
class KeepAsPiece(Request):
    path: str


@dataclass(frozen=True)
class Export(Request):
    """The piece's part, or with no piece, the free play under review. The path's ending names the format."""

    path: str
    has_tablature: bool = False
    is_of_take: bool = False  # the piece as the take under review played it


@dataclass(frozen=True)
class HearLine(Request):
    line: Literal["", "upper", "lower"]


# tuning.py


@dataclass(frozen=True)
class SetA4(Request):
    hz: float | None  # None follows the player


# violins.py and calibration.py


@dataclass(frozen=True)
class ChooseViolin(Request):
    name: str


@dataclass(frozen=True)
class OpenProfile(Request):
    """As a violin of its own."""

    path: str


@dataclass(frozen=True)
class AcceptViolin(Request):
    """The violin that was taken for another is the chosen one after all."""


@dataclass(frozen=True)
class ForgetViolin(Request):
    pass


@dataclass(frozen=True)
class RestoreProfile(Request):
    profile_id: str


@dataclass(frozen=True)
class Calibrate(Request):
    is_on: bool


@dataclass(frozen=True)
class NextString(Request):
    pass


# audio_input.py and computer.py


@dataclass(frozen=True)
class ChooseInput(Request):
    name: str


@dataclass(frozen=True)
class ChooseChannel(Request):
    channel: int


@dataclass(frozen=True)
class ListDevices(Request):
    kind: DeviceKind


@dataclass(frozen=True)
class MakeShortcut(Request):
    pass


# setup_check.py


@dataclass(frozen=True)
class CheckSetup(Request):
    is_on: bool


# midi.py


@dataclass(frozen=True)
class ChooseMidiPort(Request):
    name: str


@dataclass(frozen=True)
class SetMidiMode(Request):
    mode: MidiMode


@dataclass(frozen=True)
class SetBendRange(Request):
    semitones: int | None


@dataclass(frozen=True)
class SetSnap(Request):
    is_on: bool


@dataclass(frozen=True)
class SetGate(Request):
    level_db: float | None


@dataclass(frozen=True)
class SetTransposition(Request):
    semitones: int


@dataclass(frozen=True)
class SetCaution(Request):
    caution: float


@dataclass(frozen=True)
class SetSensitivity(Request):
    gain_db: float


@dataclass(frozen=True)
class PlayTestNote(Request):
    pass


@dataclass(frozen=True)
class SendMidiSetup(Request):
    pass


@dataclass(frozen=True)
class Panic(Request):
    is_urgent = True


# undo.py


@dataclass(frozen=True)
class Undo(Request):
    pass
