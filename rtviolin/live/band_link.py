"""The audio loop's end of the accompaniment's loudspeaker. Nothing here waits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rtviolin.devices.audio_driver import Device
from rtviolin.devices.band import Band
from rtviolin.devices.band_driver import Probe
from rtviolin_engine.events import Accompany, Event
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import CONCERT_A_HZ
from rtviolin_engine.sounding.playback import Playback
from rtviolin_engine.sounding.synthesiser import Stroke

_BEFORE_THE_PROBE_SECONDS = 0.25


@dataclass(frozen=True)
class Voicing:
    programs: Mapping[str, int]
    a4_hz: float = CONCERT_A_HZ


class BandLink:
    def __init__(self, band: Band, microphone: Device) -> None:
        self.band, self.voicing = band, Voicing({})
        claimed_seconds = band.latency_seconds + microphone.latency_seconds
        self.playback = Playback(band.ring.samples, band.rate_hz, microphone.rate_hz, claimed_seconds)
        self._probe_start = 0

    def clean(self, block: Array) -> Array:
        return self.playback.clean(block, self.band.ring.written)

    def skip(self, lost: int, waiting: int) -> int:
        return self.playback.skip(lost, waiting, self.band.ring.written)

    def play(self, events: Sequence[Event]) -> None:
        if notes := [event for event in events if isinstance(event, Accompany)]:
            programs, a4_hz = self.voicing.programs, self.voicing.a4_hz
            self.band.post([Stroke.of(note, self.playback.sample_at(note.time), programs, a4_hz) for note in notes])

    def begin_probing(self) -> None:
        self.playback.begin_probing(written := self.band.ring.written)
        self._probe_start = written + round(_BEFORE_THE_PROBE_SECONDS * self.band.rate_hz)
        self.band.post(Probe(self._probe_start))

    def probed(self) -> tuple[Array, Array] | None:
        return self.playback.probed(self._probe_start)
