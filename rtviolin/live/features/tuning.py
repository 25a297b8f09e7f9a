"""The reference A, and the tuner."""

import numpy as np

from rtviolin.live.announcements import EngineChanged
from rtviolin.live.commands import PinA4
from rtviolin.live.controller import handles
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.audio import Samples
from rtviolin.messages.news import TunerReadings
from rtviolin.messages.requests import SetA4
from rtviolin_engine.tuner import Tuner


class TuningAid(RunFeature):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._tuner: Tuner | None = None
        self._is_pinned = False

    @handles
    async def set_a4(self, request: SetA4) -> None:
        await self.run.engines.replace(await self.run.engines.learned_profile(), a4=request.hz)

    @handles
    def start_afresh(self, _: EngineChanged) -> None:
        self._tuner = None

    def tick(self) -> None:
        """One tunes to the tuner or the drone, so neither may follow the A string."""
        is_pinned = bool(self._tuner or self.presenter.state.drone)
        if is_pinned != self._is_pinned:
            self._is_pinned = is_pinned
            self.run.loop.send(PinA4(is_pinned))

    @handles
    def hear(self, samples: Samples) -> None:
        if not self.presenter.window or self.presenter.preferences.view != "tune":
            self._tuner = None
            return
        if not self._tuner:
            instrument = self.presenter.piece.settings.instrument
            self._tuner = Tuner(self.run.capture.device.rate_hz, instrument, self.run.loop.a4_hz)
        readings = self._tuner.process(np.frombuffer(samples.data, np.float32))
        if readings is not None:
            self.presenter.tell(TunerReadings(self._tuner.a4_hz, readings))
