"""The window's own process."""

import os
import queue
import threading
from contextlib import suppress
from multiprocessing.connection import Connection

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from rtviolin.display.link import OPENED
from rtviolin.messages.news import FingeredPiece, News
from rtviolin.messages.requests import Quit
from rtviolin.report.pages import to_engrave
from rtviolin_ui.window import MainWindow

FRAME_MS = 25


def present(window: MainWindow, news: News, engraves: bool = True) -> None:
    """A score is engraved here, where that cannot hold up the engine."""
    if isinstance(news, FingeredPiece):
        window.open(news, to_engrave(news) if engraves else None)
    else:
        window.take(news)


def serve_window(connection: Connection, has_engine: bool, engraves: bool) -> None:
    if hasattr(os, "nice"):
        os.nice(10)  # the engine comes first
    application, waiting = QApplication(["rtviolin"]), queue.SimpleQueue[News]()
    window = MainWindow(connection.send, has_engine)

    def receive() -> None:
        with suppress(EOFError, OSError):
            while True:
                waiting.put(connection.recv())
        os._exit(0)

    def frame() -> None:
        for _ in range(waiting.qsize()):
            present(window, waiting.get(), engraves)
        window.refresh()

    threading.Thread(target=receive, daemon=True).start()
    timer = QTimer(window, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(frame)
    timer.start()
    window.show()
    connection.send(OPENED)
    application.exec()
    connection.send(Quit())
