"""Calibration: what to play next and where it lies, and at the end the verdict."""

from functools import partial

from PySide6.QtWidgets import QVBoxLayout, QWidget

from rtviolin.messages.requests import Calibrate, NextString
from rtviolin.messages.state import CalibrationPrompt
from rtviolin_ui.fingerboard import Fingerboard
from rtviolin_ui.menus import Ask
from rtviolin_ui.painting import button, label, stack
from rtviolin_ui.readouts import Needle
from rtviolin_ui.state import State


class CalibrationView(QWidget):
    def __init__(self, state: State, ask: Ask) -> None:
        super().__init__()
        self._text, self._detail = label(style="prompt"), label(style="detail")
        self._board = stack((Fingerboard(state), 3), (Needle(state), 1))
        self._next, self._stop = (
            button("Next string", partial(ask, NextString())),
            button("", partial(ask, Calibrate(False))),
        )
        buttons = stack((QWidget(), 1), (self._next, 0), (self._stop, 0), (QWidget(), 1), across=True, margin=12)
        layout = QVBoxLayout(self)
        layout.addWidget(stack((self._text, 22), (self._detail, 22), (self._board, 56), (buttons, 0), margin=12))

    def show_prompt(self, prompt: CalibrationPrompt) -> None:
        self._text.setText(prompt.text)
        self._detail.setText(prompt.detail)
        self._stop.setText("Stop" if prompt.target else "Close")
        for widget in (self._next, self._board):
            widget.setVisible(bool(prompt.target))
