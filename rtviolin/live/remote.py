"""The window alone, fed by another engine's OSC."""

import queue
import time
from collections import deque
from contextlib import closing, suppress
from typing import Any

from rtviolin.devices.awake import staying_awake
from rtviolin.devices.osc_input import OscListener
from rtviolin.display.link import has_screen
from rtviolin.live.presenter import Presenter
from rtviolin.live.viewer import Viewer
from rtviolin.notices import notify
from rtviolin.outputs.osc import AGAIN, decode
from rtviolin.report.pages import piece_of
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Event, NoteOn
from rtviolin_engine.score import Score
from rtviolin_engine.status import Status


class RemoteEngine:
    """Keeps the window in step with what an engine elsewhere has sent."""

    def __init__(self, presenter: Presenter) -> None:
        self._presenter = presenter
        self._begun = deque[tuple[int, float]](maxlen=32)
        self._status: Status | None = None

    def take(self, heard: Event | Status, is_repeat: bool) -> None:
        if isinstance(heard, Status):
            if self._status and (heard.restarts != self._status.restarts or heard.time < self._status.time - 1):
                self._presenter.clear_marks()
            self._status = heard
            self._presenter.tell(heard)
        elif not isinstance(heard, NoteOn):
            self._presenter.hear([heard])
        elif not is_repeat or (heard.id, heard.time) not in self._begun:
            self._begun.append((heard.id, heard.time))
            self._presenter.hear([heard])


def show_remote_engine(listen: str, config: Config, score: Score | None) -> None:
    if not has_screen():
        raise Error("There is no screen to open the window on. Run this on a desktop, or set DISPLAY.")
    heard, strings = queue.Queue[tuple[Event | Status, bool]](4096), len(config.instrument.strings)

    def take(address: str, values: list[Any]) -> bool:
        name = address.removeprefix(f"{config.osc.prefix}/")
        if decoded := decode(name.removeprefix(AGAIN), values, strings):
            with suppress(queue.Full):
                heard.put_nowait((decoded, name.startswith(AGAIN)))
        return decoded is not None

    with (
        staying_awake(),
        closing(OscListener(listen, take, 65536, 0.0)),
        closing(Viewer(piece_of(score, config))) as window,
    ):
        window.wait_until_open()
        if window.is_watched:
            notify(f"Listening for an engine on {listen}. Ctrl-C stops.")
        remote = RemoteEngine(window.presenter)
        try:
            while window.is_watched:
                time.sleep(0.005)
                window.obey_requests()
                while not heard.empty():
                    remote.take(*heard.get())
        except KeyboardInterrupt:
            return
        if not window.has_quit:
            raise SystemExit(1)
