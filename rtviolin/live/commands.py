"""What the controller has the audio loop do. Whatever is slow was done beforehand, and a command only hands it over."""

from dataclasses import dataclass

from rtviolin.api import SteeredEngine
from rtviolin.devices.capture import Capture
from rtviolin.live.audio_loop import AudioLoop, Command, Sink
from rtviolin.live.status_meter import StatusMeter
from rtviolin.messages.audio import TakeBegins
from rtviolin_engine.cancelling import OwnSoundRemover
from rtviolin_engine.events import Event
from rtviolin_engine.pitch import CONCERT_A_HZ
from rtviolin_engine.strings.profile import Profile


@dataclass(frozen=True)
class ReplaceEngine(Command):
    """Notes end. The new engine takes up the old one's clock."""

    engine: SteeredEngine
    keeps_a4: bool

    def apply(self, loop: AudioLoop) -> None:
        loop.end_notes()
        if self.keeps_a4 and loop.engine.a4_hz != CONCERT_A_HZ:
            self.engine.hold_a4(loop.engine.a4_hz)
        self.engine.skip(loop.meter.samples)
        loop.engine = self.engine
        if loop.pinned_a4_hz:
            loop.pinned_a4_hz = self.engine.a4_hz


@dataclass(frozen=True)
class TakeOverScore(Command):
    """The running engine takes an unused one's score, caution and loudness. Notes sound on."""

    engine: SteeredEngine

    def apply(self, loop: AudioLoop) -> None:
        loop.send(loop.engine.go_on_with(self.engine))


@dataclass(frozen=True)
class ExpectBar(Command):
    bar: int | None
    movement: int | None

    def apply(self, loop: AudioLoop) -> None:
        loop.send(loop.engine.go_to_bar(self.bar, self.movement))


@dataclass(frozen=True)
class ReadProfile(Command):
    def apply(self, loop: AudioLoop) -> Profile | None:
        return loop.engine.learned_profile()


@dataclass(frozen=True)
class LearnHeardViolin(Command):
    def apply(self, loop: AudioLoop) -> None:
        loop.engine.accept_the_violin()


@dataclass(frozen=True)
class EndNotes(Command):
    def apply(self, loop: AudioLoop) -> None:
        loop.end_notes()


@dataclass(frozen=True)
class Play(Command):
    """As if the engine had given them, but they are no part of a take."""

    events: tuple[Event, ...]

    def apply(self, loop: AudioLoop) -> None:
        take, loop.take = loop.take, None
        loop.send(self.events)
        loop.take = take


@dataclass(frozen=True)
class SilenceOutputs(Command):
    def apply(self, loop: AudioLoop) -> None:
        loop.silence()


@dataclass(frozen=True)
class PinA4(Command):
    is_pinned: bool

    def apply(self, loop: AudioLoop) -> None:
        loop.pinned_a4_hz = loop.engine.a4_hz if self.is_pinned else None


@dataclass(frozen=True)
class SetDeaf(Command):
    is_deaf: bool

    def apply(self, loop: AudioLoop) -> None:
        loop.is_deaf = self.is_deaf


@dataclass(frozen=True)
class ExpectOwnSounds(Command):
    drone_hz: float | None
    has_ticks: bool

    def apply(self, loop: AudioLoop) -> None:
        loop.own_sounds.expect(self.drone_hz, self.has_ticks)


@dataclass(frozen=True)
class RecordInto(Command):
    """With no take, stop recording."""

    take: Sink | None

    def apply(self, loop: AudioLoop) -> None:
        loop.take = self.take
        if self.take:
            self.take(TakeBegins(loop.meter.seconds, loop.engine.a4_hz))


@dataclass(frozen=True)
class UseInput(Command):
    """With no capture, let go of it, so that another thread may open it afresh."""

    capture: Capture | None

    def apply(self, loop: AudioLoop) -> None:
        loop.end_notes()
        loop.capture = self.capture


@dataclass(frozen=True)
class StartClock(Command):
    """For a new input, which may have another rate."""

    capture: Capture

    def apply(self, loop: AudioLoop) -> None:
        device = self.capture.device
        loop.meter = StatusMeter(device.rate_hz, device.latency_seconds)
        loop.own_sounds = OwnSoundRemover(device.rate_hz)
        loop.band, loop.hushed_until_seconds = None, 0.0
        self.capture.read()  # what came in while the engine was built is not an overrun


@dataclass(frozen=True)
class SetStatusFields(Command):
    midi_port: str
    ignored_messages: int
    restarts: int

    def apply(self, loop: AudioLoop) -> None:
        loop.status_fields = vars(self)
