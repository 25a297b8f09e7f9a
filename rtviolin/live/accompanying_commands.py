"""What the accompaniment's features have the audio loop do."""

from dataclasses import dataclass

from rtviolin.live.audio_loop import AudioLoop, Command
from rtviolin.live.band_link import BandLink, Voicing
from rtviolin_engine.accompanying.accompanist import Accompanist
from rtviolin_engine.accompanying.settings import AccompanimentSettings
from rtviolin_engine.kernels import Array
from rtviolin_engine.sounding.echo import EchoRemover
from rtviolin_engine.sounding.room import Room


@dataclass(frozen=True)
class UseAccompanist(Command):
    accompanist: Accompanist | None

    def apply(self, loop: AudioLoop) -> None:
        loop.send(loop.engine.accompany_with(self.accompanist))


@dataclass(frozen=True)
class AdjustAccompanist(Command):
    settings: AccompanimentSettings

    def apply(self, loop: AudioLoop) -> None:
        if loop.engine.accompanist:
            loop.engine.accompanist.adjust(self.settings)


@dataclass(frozen=True)
class Hush(Command):
    """The engine gets silence until this time on its clock, which runs on."""

    until_seconds: float

    def apply(self, loop: AudioLoop) -> None:
        loop.hushed_until_seconds = self.until_seconds


@dataclass(frozen=True)
class UseBand(Command):
    link: BandLink | None

    def apply(self, loop: AudioLoop) -> None:
        if loop.band:
            loop.send(loop.engine.skip(loop.band.skip(0, 0)))
        loop.band = self.link
        if self.link:
            self.link.playback.begin(loop.meter.samples, self.link.band.ring.written)


@dataclass(frozen=True)
class UseVoicing(Command):
    voicing: Voicing

    def apply(self, loop: AudioLoop) -> None:
        if loop.band:
            loop.band.voicing = self.voicing


@dataclass(frozen=True)
class BeginProbing(Command):
    def apply(self, loop: AudioLoop) -> None:
        if loop.band:
            loop.band.begin_probing()


@dataclass(frozen=True)
class ReadProbe(Command):
    def apply(self, loop: AudioLoop) -> tuple[Array, Array] | None:
        return loop.band.probed() if loop.band else None


@dataclass(frozen=True)
class UseRoom(Command):
    room: Room | None
    remover: EchoRemover | None

    def apply(self, loop: AudioLoop) -> None:
        if loop.band:
            loop.band.playback.use(self.room, self.remover, loop.band.band.ring.written)
