"""A held note to tune and play against."""

from rtviolin.live.announcements import EngineChanged, SoundsStopped
from rtviolin.live.controller import handles
from rtviolin.live.features.loudspeaker import Loudspeaker
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.requests import SetDrone
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.tuner import open_hz


class Drone(RunFeature):
    def __init__(self, run: Run, loudspeaker: Loudspeaker) -> None:
        super().__init__(run)
        self._loudspeaker = loudspeaker

    @handles
    def set_drone(self, request: SetDrone) -> None:
        self._play(request.pitch)

    @handles
    def follow_the_new_a(self, _: EngineChanged) -> None:
        self._play(self.presenter.state.drone)

    @handles
    def show_stopped(self, _: SoundsStopped) -> None:
        self.presenter.show(drone=None)

    def _play(self, pitch: int | None) -> None:
        """On an open string's note it is a pure fifth from the next, so that one can tune to it."""
        instrument, a4_hz = self.presenter.piece.settings.instrument, self.run.loop.a4_hz
        strings_hz = dict(zip(instrument.open_pitches, open_hz(instrument, a4_hz), strict=True))
        self.presenter.show(drone=pitch)
        self._loudspeaker.play(drone_hz=strings_hz.get(pitch, to_hz(pitch, a4_hz)) if pitch else None)
