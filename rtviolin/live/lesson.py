"""Guided calibration in the terminal."""

from contextlib import closing
from time import sleep

from rtviolin.analysis.scales import INTRODUCTION, Lesson
from rtviolin.devices.capture import Capture
from rtviolin.notices import notify
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.strings.profile import TaughtNote


def teach_in_terminal(config: Config) -> list[TaughtNote]:
    with closing(Capture(config.input)) as capture:
        lesson, told = Lesson(capture.device.rate_hz, config), ""
        notify(f'Listening to "{capture.device.name}". {INTRODUCTION}')
        while not lesson.is_over:
            if lesson.prompt != told:
                notify(told := lesson.prompt)
            lesson.process(capture.read()[1])
            if capture.is_lost:
                raise Error(f'The input "{capture.device.name}" was lost. Connect it again, and start over.')
            sleep(0.02)
    return lesson.notes
