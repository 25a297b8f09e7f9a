"""Where the accompaniment sounds: from the loudspeaker, whose way to the microphone is measured, or on a MIDI port."""

import asyncio
import time

from rtviolin.devices.band import Band
from rtviolin.devices.band_driver import Volume
from rtviolin.live.accompanying_commands import BeginProbing, Hush, ReadProbe, UseBand, UseRoom, UseVoicing
from rtviolin.live.announcements import BandChanged, BandLost, InputChanged
from rtviolin.live.background import in_background
from rtviolin.live.band_link import BandLink, Voicing
from rtviolin.live.controller import handles
from rtviolin.live.run import Run, RunFeature
from rtviolin.live.saying import notify_terminal
from rtviolin.messages.audio import InputIsBack
from rtviolin.messages.requests import ChoosePartsPort, ChooseSpeaker, SetAccompanimentVolume
from rtviolin.notices import notify
from rtviolin.outputs.midi_parts import PartsPortOutput
from rtviolin_engine.accompanying.parts import programs_of
from rtviolin_engine.accompanying.settings import MOST_LEAD_SECONDS
from rtviolin_engine.errors import Error
from rtviolin_engine.kernels import Array
from rtviolin_engine.score import Score
from rtviolin_engine.sounding.echo import EchoRemover
from rtviolin_engine.sounding.room import Room, measure_room

_OUTPUT = "accompaniment"
_MOST_PROBING_SECONDS, _POLL_SECONDS = 12.0, 0.05
_LOUDEST_GAIN = 4.0
_MEASURING = "Measuring the loudspeaker with two rising tones. Please keep quiet for four seconds."
_UNCLEAR = "Something else sounded while the loudspeaker was measured. Keep quiet, turn it up, and try again."
_UNHEARD = (
    "The microphone does not hear the accompaniment, as with headphones. If that changes, measure again under Parts."
)
_CHANGED = "The accompaniment now reaches the microphone otherwise than was measured. Measure again, under Parts."


class BandOutput(RunFeature):
    """Its coroutines are for a request's turn."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._band: Band | None = None
        self._link: BandLink | None = None
        self._port: PartsPortOutput | None = None
        self._has_warned = False
        self.is_measured = False

    @property
    def lead_seconds(self) -> float:
        if self._link:
            return min(self._link.playback.lead_seconds, MOST_LEAD_SECONDS)
        return self.run.engines.current.config.accompaniment.lead_seconds

    async def prepare(self, score: Score) -> None:
        """It plays at the A of this moment."""
        if self.presenter.preferences.parts_port:
            self._port = self._port or await self._open_port(self.presenter.preferences.parts_port)
            await in_background(self._port.use_programs, programs_of(score))
            return
        if not self._link:
            await self._open_loudspeaker()
        self.run.loop.send(UseVoicing(Voicing(await in_background(programs_of, score), self.run.loop.a4_hz)))

    async def measure(self) -> None:
        """Unless that has been done, or the parts go to a port. Meanwhile the engine does not listen."""
        if self.is_measured or not (link := self._link):
            return
        notify(_MEASURING)
        self.run.loop.send(Hush(self.run.loop.seconds + _MOST_PROBING_SECONDS))
        room = remover = None
        try:
            sounds = await self._probe(link)
            room, remover = await in_background(_measured, *sounds, self.run.capture.device.rate_hz)
        finally:
            self.run.loop.send(Hush(0.0))
            await self.run.loop.call(UseRoom(room, remover))
        self.is_measured, self._has_warned = True, False
        trip_ms = 1e3 * link.playback.round_trip_seconds
        notify_terminal(f"From the loudspeaker to the microphone takes {trip_ms:.0f} ms.") if room else notify(_UNHEARD)
        if link.playback.lead_seconds > MOST_LEAD_SECONDS:
            notify(f"The loudspeaker is {trip_ms:.0f} ms late, too much to allow for. Use one on a cable.")

    def tick(self) -> None:
        if self._link and (failure := self._link.band.failure):
            self._let_go()
            self.run.controller.announce(BandLost())
            raise failure
        remover = self._link.playback.remover if self._link else None
        if remover and remover.is_failing and not self._has_warned:
            self._has_warned, self.is_measured = True, False
            notify(_CHANGED)

    def close(self) -> None:
        if self._band:
            self._band.close()

    @handles
    def set_volume(self, request: SetAccompanimentVolume) -> None:
        self.presenter.prefer(accompaniment_volume=min(max(request.share, 0.0), 1.0))
        self._send_volume()

    @handles
    async def choose_port(self, request: ChoosePartsPort) -> None:
        await in_background(self.run.outputs.remove, _OUTPUT)
        self._port = None
        self.presenter.prefer(parts_port="")
        try:
            if request.name:
                self._port = await self._open_port(request.name)
                self.presenter.prefer(parts_port=request.name)
                self._let_go()
        finally:
            self.run.controller.announce(BandChanged())

    @handles
    def open_afresh(self, _: ChooseSpeaker | InputChanged | InputIsBack) -> None:
        """The two devices' samples are no longer in step."""
        if self._link:
            self._let_go()
            self.run.controller.announce(BandChanged())

    async def _open_port(self, name: str) -> PartsPortOutput:
        port = await in_background(PartsPortOutput, name, self.run.engines.config())
        self.run.outputs.add(_OUTPUT, port)
        return port

    async def _open_loudspeaker(self) -> None:
        self._band = band = Band()
        await in_background(band.open, self.presenter.preferences.speaker)
        self._link = BandLink(band, self.run.capture.device)
        self._send_volume()
        await self.run.loop.call(UseBand(self._link))

    async def _probe(self, link: BandLink) -> tuple[Array, Array]:
        self.run.loop.send(BeginProbing())
        deadline = time.monotonic() + _MOST_PROBING_SECONDS
        while not (sounds := await self.run.loop.call(ReadProbe())):
            if link is not self._link or time.monotonic() > deadline:
                raise Error("The loudspeaker could not be measured, as it or the input has stopped. Try again.")
            await asyncio.sleep(_POLL_SECONDS)
        return sounds

    def _send_volume(self) -> None:
        if self._link:
            self._link.band.post(Volume(_LOUDEST_GAIN * self.presenter.preferences.accompaniment_volume**2))

    def _let_go(self) -> None:
        if self._link:
            self.run.loop.send(UseBand(None))
            self.run.controller.alongside(in_background(self._link.band.close))
        self._band, self._link, self.is_measured = None, None, False


def _measured(sent: Array, heard: Array, rate_hz: int) -> tuple[Room | None, EchoRemover | None]:
    room = measure_room(sent, heard, rate_hz)
    if room and not room.is_clear:
        raise Error(_UNCLEAR)
    return room, EchoRemover(room) if room else None
