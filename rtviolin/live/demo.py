"""The built-in performance through the engine: at once in the terminal, or in real time in the window."""

import time
from contextlib import closing

import numpy as np

from rtviolin import tune
from rtviolin.api import Engine
from rtviolin.display.link import has_screen
from rtviolin.live.compiling import warm_up_in_view
from rtviolin.live.status_meter import StatusMeter
from rtviolin.live.viewer import Viewer
from rtviolin.messages.news import FingeredPiece
from rtviolin.notices import notify
from rtviolin.outputs.terminal import NoteListOutput
from rtviolin.report.pages import piece_of
from rtviolin.settings import Config

_BLOCK_SAMPLES = 512
_CLOSING_SECONDS = 2


def run_demo(config: Config, wants_window: bool) -> None:
    notify(f"{tune.TITLE}. The sound is synthetic; the engine that listens to it is the real one.")
    if not (wants_window and has_screen()):
        return _perform(config, None)
    with closing(Viewer(FingeredPiece(None, config))) as window:
        warm_up_in_view(window.presenter)
        window.presenter.open(piece_of(tune.score(), config))
        window.wait_until_open()
        _perform(config, window)


def _perform(config: Config, window: Viewer | None) -> None:
    engine = Engine(tune.RATE_HZ, tune.score(), None, config)
    meter = StatusMeter(tune.RATE_HZ, 0.0)
    sound = np.pad(tune.performance(), (0, _CLOSING_SECONDS * tune.RATE_HZ))
    notes = NoteListOutput("-", config)
    start = time.monotonic()
    for block in np.split(sound, range(_BLOCK_SAMPLES, len(sound), _BLOCK_SAMPLES)):
        notes.send(events := engine.process(block))
        if window and window.is_watched:
            meter.measure(block, events)
            window.presenter.hear(events)
            window.presenter.tell(meter.status(engine.a4_hz))
            window.obey_requests()
            time.sleep(max(0.0, start + meter.seconds - time.monotonic()))
        if window and window.has_quit:
            break
    notes.send(engine.flush())
