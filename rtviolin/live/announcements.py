"""What one feature tells the others, so that none needs to know who cares."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from rtviolin.formats.takes import TakeFile
from rtviolin_engine.events import Place
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.strings.profile import Profile


@dataclass(frozen=True)
class EngineChanging:
    """`Engines.current` is new. Commands that are sent now take effect together with the change."""


@dataclass(frozen=True)
class EngineChanged:
    """The new engine or score is running, and the window has its piece. It comes at the start too."""

    is_new_piece: bool
    place_before: Place | None = None
    loop_before: Bars | None = None


@dataclass(frozen=True)
class PlaceChosen:
    """The player was sent to a bar, and the follower is there."""

    is_new_piece: bool = False


@dataclass(frozen=True)
class InputChanged:
    pass


@dataclass(frozen=True)
class SoundsStopped:
    """The loudspeaker has failed, or was cleared for something that must be heard alone."""


@dataclass(frozen=True)
class SpeakerReopened:
    pass


@dataclass(frozen=True)
class BandChanged:
    """The accompaniment now goes elsewhere, or its loudspeaker must be measured again."""


@dataclass(frozen=True)
class BandLost:
    pass


@dataclass(frozen=True)
class TakeSaved:
    path: str
    is_wanted: bool  # the player pressed Stop, and waits to see it


@dataclass(frozen=True)
class TakeShown:
    take: TakeFile | None  # under review


@dataclass(frozen=True)
class Calibrated:
    profile: Profile


@dataclass(frozen=True)
class Undoable:
    """`what` completes "Undo …"."""

    what: str
    undo: Callable[[], Awaitable[None]]
