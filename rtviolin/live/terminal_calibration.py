"""Guided calibration in the terminal."""

import os
import queue
import sys
import threading
from contextlib import closing, suppress
from time import sleep

from rtviolin.analysis.scales import INTRODUCTION, Lesson
from rtviolin.devices.audio_driver import ALLOW_THE_MICROPHONE
from rtviolin.devices.capture import Capture
from rtviolin.notices import notify
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.strings.profile import TaughtNote


def _read_presses(presses: queue.SimpleQueue[str]) -> None:
    """Past Python's buffer, whose lock a waiting thread would still hold as the program ends."""
    with suppress(OSError, ValueError, AttributeError):
        while typed := os.read(sys.stdin.fileno(), 1):
            if typed == b"\n":
                presses.put("Enter")


def teach_in_terminal(config: Config) -> list[TaughtNote]:
    with closing(Capture(config.input)) as capture:
        lesson, told, silent_samples = Lesson(capture.device.rate_hz, config), "", 0
        notify(f'Listening to "{capture.device.name}". {INTRODUCTION} Enter goes on to the next string.')
        presses = queue.SimpleQueue[str]()
        threading.Thread(target=_read_presses, args=(presses,), daemon=True).start()
        while not lesson.is_over:
            if lesson.prompt != told:
                notify(told := lesson.prompt)
            lesson.process(block := capture.read()[1])
            before, silent_samples = silent_samples, 0 if block.any() else silent_samples + len(block)
            if before <= config.input.silent_after_seconds * capture.device.rate_hz < silent_samples:
                notify(f"The input is silent. {ALLOW_THE_MICROPHONE} `rtviolin check` looks further.")
            if not presses.empty():
                presses.get()
                lesson.next_string()
            if capture.is_lost:
                raise Error(f'The input "{capture.device.name}" was lost. Connect it again, and start over.')
            sleep(0.02)
    return lesson.notes
