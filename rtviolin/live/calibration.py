"""Guided calibration in the window."""

from dataclasses import replace
from pathlib import Path

from rtviolin.analysis.lessons import profile_of, summary
from rtviolin.analysis.scales import INTRODUCTION, Lesson
from rtviolin.formats import choices
from rtviolin.formats.profiles import save_profile
from rtviolin.live.owner import Owner
from rtviolin.settings import Config
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_ui.messages import Prompt


class Calibration:
    def __init__(self, owner: Owner) -> None:
        self._owner = owner
        self._lesson: Lesson | None = None

    def start(self, rate_hz: int, config: Config) -> None:
        self._lesson = Lesson(rate_hz, config)

    def stop(self) -> None:
        self._lesson = None
        self.show(None)

    def next_string(self) -> None:
        if self._lesson:
            self._lesson.next_string()

    def hear(self, block: Array) -> Lesson | None:
        """Returns the lesson, once, when it is over."""
        if not (lesson := self._lesson):
            return None
        if not lesson.is_over:
            lesson.process(block)
        if lesson.is_over:
            self.stop()
            return lesson
        target = lesson.target
        self.show(Prompt(lesson.prompt, INTRODUCTION, (target.string, target.stop, target.finger) if target else None))
        return None

    def show(self, prompt: Prompt | None) -> None:
        if prompt != self._owner.state.prompt:
            self._owner.change(replace(self._owner.state, prompt=prompt))


def conclude(lesson: Lesson, instrument: Instrument) -> tuple[Path, Prompt]:
    """The saved profile, and the verdict."""
    profile, path = profile_of(lesson.notes, instrument, False), choices.new_profile_path(instrument.name)
    save_profile(profile, path)
    return path, Prompt("Calibration is done.", summary(profile, instrument))
