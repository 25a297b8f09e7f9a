"""The window's own process."""

import os
import threading
from collections import deque
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from lxml import etree
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from rtviolin.api import plan_fingering
from rtviolin.formats import choices
from rtviolin.formats.marks import choose_marks, marked
from rtviolin.formats.xml_document import measures_by_part, numbered_notes
from rtviolin.settings import Config
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.score import Score
from rtviolin_ui.engraving import NOTE_ID
from rtviolin_ui.window import Window

FRAME_MS = 25
_MOST_WAITING = 5000


def to_engrave(score: Score, hands: list[Hand], config: Config) -> str | None:
    """The player's part alone, with fingerings, and with an id on each note."""
    if score.musicxml is None:
        return None
    root = marked(score, choose_marks(score, dict(enumerate(hands)), config.instrument, every_note=False))
    for source, note in enumerate(numbered_notes(root, score.part_index)):
        note.set("id", NOTE_ID.format(source))
    ours = measures_by_part(root)[score.part_index][0]
    others = [part for part in root.iter("part", "score-part") if part.get("id", "") != ours]
    for element in [*others, *root.iter("part-group", "part-abbreviation", "print", "credit")]:
        if (parent := element.getparent()) is not None:
            parent.remove(element)
    for name in root.iter("part-name"):
        name.text = ""
    return etree.tostring(root, encoding="unicode")


def show_score(window: Window, score: Score | None, config: Config) -> None:
    hands = plan_fingering(score, None, config) if score else []
    window.set_score(config.instrument, score, hands, to_engrave(score, hands, config) if score else None)


def serve_window(connection: Connection, config: Config, has_engine: bool) -> None:
    if hasattr(os, "nice"):
        os.nice(10)  # the engine comes first
    application, waiting = QApplication(["rtviolin"]), deque[tuple[Any, ...]](maxlen=_MOST_WAITING)
    window = Window(
        config.instrument,
        (lambda *command: connection.send(command)) if has_engine else None,
        choices.remembered(),
        choices.remember,
    )
    window.waiting_for = "Waiting for the engine."

    def receive() -> None:
        with suppress(EOFError, OSError):
            while True:
                waiting.append(connection.recv())
        os._exit(0)

    def frame() -> None:
        while waiting:
            name, *arguments = waiting.popleft()
            if name == "set_score":
                show_score(window, *arguments)
            else:
                getattr(window, name)(*arguments)
        window.refresh()

    threading.Thread(target=receive, daemon=True).start()
    timer = QTimer(window, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(frame)
    timer.start()
    window.show()
    connection.send(("open",))
    application.exec()
    connection.send(("quit",))
