"""Turns every way of being told to stop into one orderly ending."""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rtviolin.devices.helper import ENDINGS

_CONSOLE_CLOSED = (2, 5, 6)  # Windows: the console's close button, logging off, shutting down
_CONSOLE_SECONDS = 4.5  # Windows ends the process after five


def on_signals(stop: Callable[[], None]) -> None:
    for number in ENDINGS:
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:  # nohup is obeyed
            signal.signal(number, lambda *_: stop())


def console_handler(stop: Callable[[], None], ended: threading.Event) -> Callable[[int], bool]:
    """Windows calls it on a thread of its own, and ends the process as soon as it returns."""

    def handle(event: int) -> bool:
        if event in _CONSOLE_CLOSED:
            stop()
            ended.wait(_CONSOLE_SECONDS)
        return event in _CONSOLE_CLOSED

    return handle


@contextmanager
def on_closed_console(stop: Callable[[], None]) -> Iterator[None]:
    """A closed console sends no signal on Windows. There the process is kept alive until this block is left."""
    ended = threading.Event()
    if sys.platform == "win32":
        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(console_handler(stop, ended))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        ended.set()
        if sys.platform == "win32":
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
