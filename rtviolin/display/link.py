"""The controller's end of the private pipe to the window."""

import os
import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

from rtviolin.devices.helper import Helper, Keeper
from rtviolin.devices.large_messages import send_large
from rtviolin.devices.right_of_way import give_way
from rtviolin.messages.news import News
from rtviolin.messages.requests import Quit, ReopenWindow, Request
from rtviolin_engine.errors import Error

CANNOT_OPEN = "The window could not open. " + (
    "Check the screen; on Debian or Ubuntu also run: sudo apt-get install libxcb-cursor0"
    if sys.platform == "linux"
    else "Install rtviolin again, and update the graphics driver. --no-display works without it."
)
OPENED = "opened"  # the window's first word
_MOST_WAITING = 8000  # about a minute of playing


def has_screen() -> bool:
    return sys.platform != "linux" or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    )


def _serve_window(connection: Connection, has_engine: bool, engraves: bool) -> None:
    from rtviolin.display.process import serve_window  # Qt is loaded in the child alone

    serve_window(connection, has_engine, engraves)


class WindowLink:
    """One window's process. Nothing here waits for it. `ask` gets its requests, and ReopenWindow if it fails."""

    def __init__(self, ask: Callable[[Request], None], has_engine: bool, engraves: bool = True) -> None:
        self._ask, self._keeper, self._news = ask, Keeper(), queue.SimpleQueue[News | None]()
        self.has_opened = self.was_closed = False
        threading.Thread(target=self._serve, args=(has_engine, engraves), name="to the window", daemon=True).start()

    def tell(self, news: News) -> None:
        if self._news.qsize() < _MOST_WAITING:
            self._news.put(news)
        elif not self._keeper.closed.is_set():
            self._give_up()

    def close(self) -> None:
        self._keeper.close(patient=False)
        self._news.put(None)

    def _serve(self, has_engine: bool, engraves: bool) -> None:
        give_way()
        with suppress(Error, OSError, TypeError):  # `_listen` reports a window that has died
            helper = self._keeper.start(_serve_window, has_engine, engraves)
            threading.Thread(target=self._listen, args=(helper,), name="from the window", daemon=True).start()
            while (news := self._news.get()) is not None:
                send_large(helper.connection, news)

    def _listen(self, helper: Helper) -> None:
        with suppress(EOFError, OSError, TypeError):
            while not isinstance(request := helper.connection.recv(), Error):
                if request == OPENED:
                    self.has_opened = True
                else:
                    self.was_closed |= request == Quit()
                    self._ask(request)
        if not self.was_closed and not self._keeper.closed.is_set():
            self._give_up()

    def _give_up(self) -> None:
        self._keeper.closed.set()
        self._ask(ReopenWindow(self.has_opened))
