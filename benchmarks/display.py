"""Frames a second under Xvfb at 1920x1080, and what the window costs the engine. The sound is the demo's.

python -m benchmarks.display [SCREENSHOT.png]
"""

import os
import queue
import sys
import tempfile
import time
from contextlib import closing

import numpy as np

import rtviolin
from benchmarks.rig import Rig
from rtviolin import tune
from rtviolin.display.link import DisplayOutput
from rtviolin.formats import choices
from rtviolin.live.dispatch import Dispatcher
from rtviolin.live.gauges import Gauges
from rtviolin.settings import Config

BLOCK_SAMPLES = 256


def in_real_time(take):
    """Hands `take` the events and the status of each block. Returns the 99th percentile of a block's time, in ms."""
    sound, engine, gauges = tune.performance(), rtviolin.Engine(tune.RATE_HZ, tune.score()), Gauges(tune.RATE_HZ, 0.0)
    start, seconds = time.perf_counter(), []
    for index, block in enumerate(sound[: len(sound) // BLOCK_SAMPLES * BLOCK_SAMPLES].reshape(-1, BLOCK_SAMPLES)):
        time.sleep(max(0.0, start + gauges.seconds - time.perf_counter()))
        began, events = time.perf_counter(), engine.process(block)
        gauges.measure(block, events)
        take(events, None if index % 17 else gauges.status("", "", engine.a4_hz))
        seconds.append(time.perf_counter() - began)
    return 1e3 * np.percentile(seconds, 99)


def block_time_with_window(view):
    choices.remember("view", view)
    with closing(Dispatcher()) as outputs:
        outputs.add("display", window := DisplayOutput(Config(), queue.SimpleQueue()))
        outputs.call("set_score", tune.score(), Config())
        window.wait_until_open()
        time.sleep(2)
        return in_real_time(
            lambda events, status: (outputs.call("send", events), status and outputs.call("show", status))
        )


def frame_rates(screenshot):
    """The window's own loop, as fast as it goes, with 25 ms of the performance in each frame."""
    from PySide6.QtWidgets import QApplication

    from rtviolin.display.process import show_score
    from rtviolin_ui.window import Window

    application, batches, pictures = QApplication([]), [], []
    in_real_time(lambda *batch: batches.append(batch))
    for view in ("stage", "practice"):
        window = Window(Config().instrument, print, {"view": view}, print)
        show_score(window, tune.score(), Config())
        window.set_choices({"score": "Ode to Joy"})
        window.resize(1920, 1080)
        window.show()
        start = time.perf_counter()
        for index, (events, status) in enumerate(batches):
            window.send(events)
            window.show_status(status) if status else None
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
        print(f"99th percentile of a block, no window: {in_real_time(lambda *_: None):.2f} ms")
        for view in ("stage", "practice"):
            print(f"with the {view} view: {block_time_with_window(view):.2f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
