"""Guided calibration in the window."""

import numpy as np

from rtviolin.analysis.lessons import profile_of, summary
from rtviolin.analysis.scales import INTRODUCTION, Lesson
from rtviolin.live.announcements import Calibrated, InputChanged
from rtviolin.live.background import in_background
from rtviolin.live.controller import handles
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.audio import Samples
from rtviolin.messages.requests import Calibrate, NextString
from rtviolin.messages.state import CalibrationPrompt


class Calibration(RunFeature):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._lesson: Lesson | None = None

    @handles
    async def calibrate(self, request: Calibrate) -> None:
        self._stop()
        if request.is_on:
            self._lesson = await in_background(Lesson, self.run.capture.device.rate_hz, self.run.engines.config())

    @handles
    def next_string(self, _: NextString) -> None:
        if self._lesson:
            self._lesson.next_string()

    @handles
    def give_up(self, _: InputChanged) -> None:
        self._stop()

    @handles
    def hear(self, samples: Samples) -> None:
        if not (lesson := self._lesson):
            return
        if not lesson.is_over:
            lesson.process(np.frombuffer(samples.data, np.float32).copy())
        if target := lesson.target:
            spot = (target.string, target.stop, target.finger)
            self.presenter.show(prompt=CalibrationPrompt(lesson.prompt, INTRODUCTION, spot))
        else:
            self._stop()
            self.run.controller.alongside(self._conclude(lesson))

    def _stop(self) -> None:
        self._lesson = None
        self.presenter.show(prompt=None)

    async def _conclude(self, lesson: Lesson) -> None:
        instrument = self.presenter.piece.settings.instrument
        profile = await in_background(profile_of, lesson.notes, instrument, False)
        self.run.controller.announce(Calibrated(profile))
        verdict = CalibrationPrompt("Calibration is done.", await in_background(summary, profile, instrument))

        async def show_verdict() -> None:  # in turn, so that by then the profile is saved and in use
            self.presenter.show(prompt=verdict)

        self.run.controller.in_turn(show_verdict)
