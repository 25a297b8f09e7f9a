"""The built-in performance through the engine: at once in the terminal, or in real time in the window."""

import time
from contextlib import closing

import numpy as np

from rtviolin import tune
from rtviolin.api import Engine
from rtviolin.display.link import DisplayOutput, has_screen
from rtviolin.live.commands import Commands
from rtviolin.live.dispatch import Dispatcher
from rtviolin.live.gauges import Gauges
from rtviolin.notices import notify
from rtviolin.outputs.terminal import NoteListOutput
from rtviolin.settings import Config

_BLOCK_SAMPLES = 512
_CLOSING_SECONDS = 2


def run_demo(config: Config, wants_window: bool) -> None:
    notify(f"{tune.TITLE}. The sound is synthetic; the engine that listens to it is the real one.")
    score, commands = tune.score(), Commands()
    engine, gauges, notes = (
        Engine(tune.RATE_HZ, score, None, config),
        Gauges(tune.RATE_HZ, 0.0),
        NoteListOutput("-", config),
    )
    sound = np.pad(tune.performance(), (0, _CLOSING_SECONDS * tune.RATE_HZ))
    with closing(Dispatcher()) as outputs:
        window = DisplayOutput(config, commands) if wants_window and has_screen() else None
        if window:
            outputs.add("display", window)
            outputs.call("set_score", score, config)
            window.wait_until_open()
        start = time.monotonic()
        for block in np.split(sound, range(_BLOCK_SAMPLES, len(sound), _BLOCK_SAMPLES)):
            notes.send(events := engine.process(block))
            if window and window.is_open:
                gauges.measure(block, events)
                outputs.call("send", events)
                outputs.call("show", gauges.status("", "", engine.a4_hz))
                time.sleep(max(0.0, start + gauges.seconds - time.monotonic()))
            if not commands.empty() and commands.get()[0] == "quit":
                break
        notes.send(engine.flush())
