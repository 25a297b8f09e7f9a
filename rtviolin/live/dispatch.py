"""Gives each output a thread of its own, so that none can hold up another."""

import queue
import threading
import time
from typing import Any

from rtviolin.notices import notify
from rtviolin.outputs import Output

_MOST_WAITING_CALLS = 2000  # five to fifteen seconds
_CLOSING_SECONDS = 1.2


class Lane:
    """An output that raises or falls far behind is switched off, with one message."""

    def __init__(self, name: str, output: Output) -> None:
        self._name, self.output = name, output
        self._calls: queue.SimpleQueue[tuple[str, tuple[Any, ...]]] = queue.SimpleQueue()
        self._failed = False
        self.thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self.thread.start()

    def call(self, method: str, *arguments: Any) -> None:
        if self._calls.qsize() > _MOST_WAITING_CALLS:
            self.fail("it does not keep up")
        if (not self._failed and hasattr(self.output, method)) or method == "close":
            self._calls.put((method, arguments))

    def _serve(self) -> None:
        method = ""
        while method != "close":
            method, arguments = self._calls.get()
            try:
                if (not self._failed or method == "close") and hasattr(self.output, method):
                    getattr(self.output, method)(*arguments)
            except Exception as error:
                self.fail(getattr(error, "strerror", None) or str(error) or type(error).__name__)

    def fail(self, cause: str) -> None:
        if not self._failed:
            self._failed = True
            notify(f'The output "{self._name}" has stopped: {cause}. Everything else carries on.')


class Dispatcher:
    def __init__(self) -> None:
        self.lanes: dict[str, Lane] = {}

    def add(self, name: str, output: Output) -> None:
        self.remove(name)
        self.lanes[name] = Lane(name, output)

    def remove(self, name: str) -> None:
        if lane := self.lanes.pop(name, None):
            lane.call("close")
            lane.thread.join(_CLOSING_SECONDS)

    def call(self, method: str, *arguments: Any) -> None:
        for lane in self.lanes.values():
            lane.call(method, *arguments)

    def close(self) -> None:
        self.call("close")
        deadline = time.monotonic() + _CLOSING_SECONDS
        for lane in self.lanes.values():
            lane.thread.join(max(0.0, deadline - time.monotonic()))
            if lane.thread.is_alive():
                lane.fail("it does not answer")
