"""Frames a second under Xvfb, and what the window costs the engine.

python -m benchmarks.display [SCREENSHOT.png]

The sound is synthetic.
"""

import os
import queue
import sys
import tempfile
import time
from contextlib import closing
from functools import partial

import numpy as np

import rtviolin
from benchmarks.rig import Rig, wait_until
from rtviolin import tune
from rtviolin.live.gauges import Gauges
from rtviolin.live.owner import Owner
from rtviolin.report.pages import piece_of
from rtviolin.settings import Config
from rtviolin_ui.messages import Choice, Choices, RunState

BLOCK_SAMPLES = 256


class SameProcess:
    """Stands where the pipe to the window does."""

    def __init__(self, window):
        from rtviolin.display.process import present

        self.tell = partial(present, window)


def owner_of(view, score):
    return Owner(queue.SimpleQueue().put, RunState(Choices().having(Choice.VIEW, view)), piece_of(score, Config()))


def perform(take, score, in_real_time=True):
    """Hands `take` the events and the status of each block. Returns the 99th percentile of a block's time, in ms."""
    sound, engine, gauges = tune.performance(), rtviolin.Engine(tune.RATE_HZ, score), Gauges(tune.RATE_HZ, 0.0)
    start, seconds = time.perf_counter(), []
    for index, block in enumerate(sound[: len(sound) // BLOCK_SAMPLES * BLOCK_SAMPLES].reshape(-1, BLOCK_SAMPLES)):
        time.sleep(max(0.0, start + gauges.seconds - time.perf_counter()) * in_real_time)
        began, events = time.perf_counter(), engine.process(block)
        gauges.measure(block, events)
        take(events, None if index % 17 else gauges.status("", "", engine.a4_hz))
        seconds.append(time.perf_counter() - began)
    return 1e3 * np.percentile(seconds, 99)


def block_time_with_window(view):
    with closing(owner_of(view, tune.score())) as owner:
        owner.open_window()
        wait_until(lambda: owner.window.has_opened, "the window")
        time.sleep(2)
        return perform(lambda events, status: (owner.hear(events), status and owner.tell(status)), tune.score())


def frame_rates(screenshot):
    """The window's own loop, as fast as it goes, with 25 ms of the performance in each frame."""
    from PySide6.QtWidgets import QApplication

    from rtviolin_ui.window import Window

    application, batches, pictures = QApplication([]), [], []
    perform(lambda *batch: batches.append(batch), tune.score(), in_real_time=False)
    for view in ("stage", "practice"):
        window, owner = Window(print), owner_of(view, None)
        owner.window = SameProcess(window)
        owner.tell(owner.state)
        owner.open(piece_of(tune.score(), Config()))
        window.resize(1920, 1080)
        window.show()
        start = time.perf_counter()
        for index, (events, status) in enumerate(batches):
            owner.hear(events)
            owner.tell(status) if status else None
            if index % 4 == 0:
                window.refresh()
                application.processEvents()
            pictures += [window.grab()] if index == 1260 else []
        print(f"{view}: {len(batches) / 4 / (time.perf_counter() - start):.0f} frames a second")
        window.close()
    if screenshot:
        save_side_by_side(pictures, screenshot)


def save_side_by_side(pictures, path):
    from PySide6.QtCore import Qt
    from PySide6.QtGui import QPainter, QPixmap

    (both := QPixmap(1930, 540)).fill(Qt.GlobalColor.transparent)
    with QPainter(both) as painter:
        for index, picture in enumerate(pictures):
            painter.drawPixmap(970 * index, 0, picture.scaledToHeight(540, Qt.TransformationMode.SmoothTransformation))
    both.save(path)


def main(screenshot=None):
    sys.setswitchinterval(0.0005)  # as the live path has it
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(Rig(folder).start_screen("-terminate").environment)
        frame_rates(screenshot)
        print(f"99th percentile of a block, no window: {perform(lambda *_: None, tune.score()):.2f} ms")
        for view in ("stage", "practice"):
            print(f"with the {view} view: {block_time_with_window(view):.2f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
