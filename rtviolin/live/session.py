"""One run of the live path, from opening the devices to the last note-off."""

import gc
import signal
import sys
import threading
from contextlib import ExitStack, closing

from rtviolin.api import Engine, warm_up
from rtviolin.live.capture import Capture
from rtviolin.live.dispatch import Dispatcher
from rtviolin.live.worker import Worker
from rtviolin.notices import notify
from rtviolin.outputs import open_output
from rtviolin.outputs.terminal import MeterOutput, NoteListOutput
from rtviolin.settings import Config
from rtviolin_engine.score import Score


def run_session(config: Config, score: Score | None) -> None:
    with ExitStack() as stack:
        outputs = stack.enter_context(closing(Dispatcher()))
        for name, target in ({"midi": config.midi.port, "osc": config.osc.send} | config.outputs).items():
            if target is not None:
                outputs.add(name, open_output(name, target, config))
        outputs.add("terminal", (MeterOutput if sys.stdout.isatty() else NoteListOutput)("-", config))
        warm_up()
        capture = stack.enter_context(closing(Capture(config.input)))
        worker = Worker(capture, Engine(capture.device.rate_hz, score, None, config), outputs)
        stopping = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stopping.set())
        gc.freeze()  # or a full collection would walk all of numba in the middle of a note
        sys.setswitchinterval(0.0005)
        notify(
            f'Listening to "{capture.device.name}", channel {config.input.channel}, at {capture.device.rate_hz} Hz. Ctrl-C stops.'
        )
        while not stopping.is_set():
            worker.step()
        worker.finish()
