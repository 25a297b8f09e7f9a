"""Frames a second under Xvfb, and what the window costs the engine.

python -m benchmarks.display [SCREENSHOT.png]

The sound is synthetic. The concerto is the demo's tune 320 times over, which makes 10,000 notes.
"""

import os
import queue
import sys
import tempfile
import time
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from functools import partial

import numpy as np
from lxml import etree

import rtviolin
from benchmarks.rig import Rig, wait_until
from rtviolin import tune
from rtviolin.formats.musicxml import read_musicxml
from rtviolin.formats.parts import score_of
from rtviolin.live.presenter import Presenter
from rtviolin.live.status_meter import StatusMeter
from rtviolin.messages.news import NewMarks
from rtviolin.messages.preferences import Preferences
from rtviolin.messages.state import RunState
from rtviolin.report.pages import piece_of
from rtviolin.settings import Config
from rtviolin_engine.events import Match, Place, Suggestion
from rtviolin_engine.judging.marks import Mark

BLOCK_SAMPLES = 256
LAP_SECONDS = 18  # the tune, and a rest in which its last notes settle


class SameProcess:
    """Stands where the pipe to the window does."""

    def __init__(self, window):
        from rtviolin.display.process import present

        self.tell = partial(present, window)


def presenter_of(view, score):
    return Presenter(queue.SimpleQueue().put, RunState(Preferences(view=view)), piece_of(score, Config()))


def perform(take, score, in_real_time=True):
    """Hands `take` the events and the status of each block. Returns the 99th percentile of a block's time, in ms."""
    sound, engine, meter = tune.performance(), rtviolin.Engine(tune.RATE_HZ, score), StatusMeter(tune.RATE_HZ, 0.0)
    sound = np.pad(sound, (0, LAP_SECONDS * tune.RATE_HZ - len(sound)))
    start, seconds = time.perf_counter(), []
    for index, block in enumerate(sound[: len(sound) // BLOCK_SAMPLES * BLOCK_SAMPLES].reshape(-1, BLOCK_SAMPLES)):
        time.sleep(max(0.0, start + meter.seconds - time.perf_counter()) * in_real_time)
        began, events = time.perf_counter(), engine.process(block)
        meter.measure(block, events)
        take(events, None if index % 17 else meter.status(engine.a4_hz))
        seconds.append(time.perf_counter() - began)
    return 1e3 * np.percentile(seconds, 99)


def block_time_with_window(view):
    with closing(presenter_of(view, tune.score())) as presenter:
        presenter.open_window()
        wait_until(lambda: presenter.window.has_opened, "the window")
        time.sleep(2)
        return perform(lambda events, status: (presenter.hear(events), status and presenter.tell(status)), tune.score())


def concerto():
    root = etree.fromstring(tune.score().musicxml)
    part = root.find("part")
    part.extend([deepcopy(bar) for _ in range(319) for bar in part])
    for number, bar in enumerate(part, 1):
        bar.set("number", str(number))
        bar[:] = [each for each in bar if number == 1 or each.tag == "note"]
    return score_of(read_musicxml(etree.tostring(root)), None)


def moved_on(events, times, lap):
    """The tune's events as they are when it has been played so many times, and this is the lap-th in the concerto."""
    seconds, notes = LAP_SECONDS * times, 31
    for event in events:
        changes = {"time": event.time + seconds} | ({"id": event.id + 100 * times} if hasattr(event, "id") else {})
        if isinstance(event, Place | Suggestion):
            changes["quarter"] = event.quarter + 32 * lap
        if isinstance(event, Place):
            changes["bar"] = event.bar + 8 * lap
        if isinstance(event, Match) and event.index is not None:
            changes["index"] = event.index + notes * lap
        yield replace(event, **changes)


def tune_in_frames():
    """The events and the status of each 23 ms."""
    batches = []
    perform(lambda *batch: batches.append(batch), tune.score(), in_real_time=False)
    frames = [batches[first : first + 4] for first in range(0, len(batches), 4)]
    return [([e for events, _ in each for e in events], next((s for _, s in each if s), None)) for each in frames]


def shown(view, score, size):
    from rtviolin_ui.window import MainWindow

    window, presenter = MainWindow(print), presenter_of(view, None)
    presenter.window = SameProcess(window)
    presenter.tell(presenter.state)
    presenter.open(piece_of(score, Config()))
    window.resize(*size)
    window.show()
    return window, presenter


def frame_rates(screenshot):
    """The window's own loop, as fast as it goes. The player leaps through the concerto, so that pages turn."""
    from PySide6.QtWidgets import QApplication

    application, frames, long_score, pictures = QApplication([]), tune_in_frames(), concerto(), []
    for view, size in (("stage", (1920, 1080)), ("practice", (1920, 1080)), ("practice", (3840, 2160))):
        (window, presenter), seconds = shown(view, long_score, size), []
        presenter.tell(NewMarks(tuple(Mark(-i, 0, "", 0, 0, "right", i) for i in range(1, len(long_score.notes)))))
        for times, lap in enumerate((100, 103)):
            for events, status in frames:
                start = time.process_time()
                presenter.hear(list(moved_on(events, times, lap)))
                presenter.tell(replace(status, time=status.time + LAP_SECONDS * times)) if status else None
                window.refresh()
                application.processEvents()
                seconds.append(time.process_time() - start)
        print(
            f"{view}, {size[0]}x{size[1]}, {len(long_score.notes)} notes: {1 / np.mean(seconds):.0f} frames a second "
            f"of one core; 99 % of frames within {1e3 * np.percentile(seconds, 99):.0f} ms"
        )
        window.close()
    for view in ("stage", "practice") if screenshot else ():
        window, presenter = shown(view, tune.score(), (1920, 1080))
        for events, status in frames[:315]:
            presenter.hear(events)
            presenter.tell(status) if status else None
        application.processEvents()
        window.refresh()
        pictures.append(window.grab())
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
        os.environ.update(Rig(folder).start_screen("-terminate", size="3840x2160").environment)
        frame_rates(screenshot)
        print(f"99th percentile of a block, no window: {perform(lambda *_: None, tune.score()):.2f} ms")
        for view in ("stage", "practice"):
            print(f"with the {view} view: {block_time_with_window(view):.2f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
