"""Trouble with the user's work, such as a failed save. It stays across the top until it is dismissed."""

from functools import partial

from PySide6.QtWidgets import QFrame, QHBoxLayout

from rtviolin.messages.requests import DismissProblems
from rtviolin_ui.menus import Ask
from rtviolin_ui.painting import button, label


class ProblemBanner(QFrame):
    def __init__(self, ask: Ask) -> None:
        super().__init__()
        self.setObjectName("problems")
        self._text = label()
        row = QHBoxLayout(self)
        row.addWidget(self._text, 1)
        row.addWidget(button("Dismiss", partial(ask, DismissProblems())))

    def show_problems(self, problems: tuple[str, ...]) -> None:
        self._text.setText("\n".join(problems))
        self.setVisible(bool(problems))
