"""What the audio loop gives, beside the Heard, Status and Notice that the window gets too."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Samples:
    """Float32 input without our own drone and ticks, after `lost_samples` that never came."""

    data: bytes
    lost_samples: int = 0
    ring_position: int = 0  # of their end


@dataclass(frozen=True)
class Silence:
    """Every output should end its notes."""


@dataclass(frozen=True)
class InputLost:
    name: str


@dataclass(frozen=True)
class InputIsBack:
    name: str


@dataclass(frozen=True)
class Overrun:
    number: int
    dropped_seconds: float


@dataclass(frozen=True)
class TakeBegins:
    seconds: float  # on the engine's clock
    a4_hz: float


@dataclass(frozen=True)
class BeatTime:
    seconds: float  # on the engine's clock, as a note played with the metronome's tick would be heard


@dataclass(frozen=True)
class OtherViolin:
    """The engine has begun or ceased to hear another instrument than the one that it knows."""

    is_heard: bool
