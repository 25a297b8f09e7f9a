"""The check of the user's rig, in the window."""

import numpy as np

from rtviolin.live.announcements import InputChanged
from rtviolin.live.background import in_background
from rtviolin.live.checkup import Checkup
from rtviolin.live.controller import handles
from rtviolin.live.features.loudspeaker import Loudspeaker
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.audio import Samples
from rtviolin.messages.news import CheckProgress
from rtviolin.messages.requests import CheckSetup


class SetupCheck(RunFeature):
    def __init__(self, run: Run, loudspeaker: Loudspeaker) -> None:
        super().__init__(run)
        self._loudspeaker = loudspeaker
        self._checkup: Checkup | None = None

    @handles
    def check(self, request: CheckSetup) -> None:
        self._checkup = None
        if request.is_on:
            self._loudspeaker.stop_all()
            self._checkup = Checkup(self.run.capture, self.run.engines.config(), self.presenter.preferences.speaker)
            self.presenter.tell(CheckProgress(self._checkup.prompt))

    @handles
    def give_up(self, _: InputChanged) -> None:
        self._checkup = None

    def tick(self) -> None:
        if self.run.capture.is_lost:  # no samples come to tell of that
            self.hear(Samples(b""))

    @handles
    def hear(self, samples: Samples) -> None:
        if not (checkup := self._checkup):
            return
        prompt = checkup.prompt
        checkup.hear(np.frombuffer(samples.data, np.float32), samples.ring_position)
        if checkup.prompt != prompt:
            self.presenter.tell(CheckProgress(checkup.prompt))
        if checkup.is_over:
            self._checkup = None
            self.run.controller.alongside(self._conclude(checkup))

    async def _conclude(self, checkup: Checkup) -> None:
        self.presenter.tell(await in_background(checkup.conclude))
