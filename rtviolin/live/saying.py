"""How a live run tells the user something. All of it reaches the terminal, and may be called from any thread.

`notify` also passes along the window's strip, and `warn` stays in the window until it is dismissed.
"""

import logging
import queue
from collections.abc import Iterator
from contextlib import contextmanager

from rtviolin.live.presenter import Presenter
from rtviolin.messages.news import Notice

_notices = logging.getLogger("rtviolin")
_terminal = _notices.getChild("terminal")


def notify_terminal(text: str) -> None:
    """For what the window shows in a way of its own."""
    _terminal.warning(text)


class Problems:
    """With saving or opening the user's work. They wait here for the controller."""

    def __init__(self) -> None:
        self._new = queue.SimpleQueue[str]()

    def warn(self, text: str) -> None:
        notify_terminal(text)
        self._new.put(text)

    def take(self) -> list[str]:
        return [self._new.get() for _ in range(self._new.qsize())]


class _ToTheWindow(logging.Handler):
    def __init__(self, presenter: Presenter) -> None:
        super().__init__()
        self._presenter = presenter

    def emit(self, record: logging.LogRecord) -> None:
        if record.name == _notices.name:
            self._presenter.tell(Notice(record.getMessage().replace("with --part", "under Piece")))


@contextmanager
def notices_in_the_window(presenter: Presenter) -> Iterator[None]:
    handler = _ToTheWindow(presenter)
    _notices.addHandler(handler)
    try:
        yield
    finally:
        _notices.removeHandler(handler)
