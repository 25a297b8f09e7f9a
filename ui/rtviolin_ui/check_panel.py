"""Leads the player through the check of their rig, and shows what it found."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLabel, QPlainTextEdit, QPushButton, QVBoxLayout, QWidget

from rtviolin.messages.news import CheckProgress
from rtviolin.messages.requests import CheckSetup
from rtviolin_ui.menus import Ask


class CheckPanel(QDialog):
    def __init__(self, window: QWidget, ask: Ask) -> None:
        super().__init__(window)
        self.setWindowTitle("Check my setup")
        self._ask = ask
        self.prompt = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.prompt.setObjectName("detail")
        self.report = QPlainTextEdit(readOnly=True)
        self._copy, again = QPushButton("Copy for a bug report"), QPushButton("Check again")
        self._copy.clicked.connect(lambda: QGuiApplication.clipboard().setText(self.report.toPlainText()))
        again.clicked.connect(self.start)
        self.rejected.connect(partial(ask, CheckSetup(False)))
        column, row = QVBoxLayout(self), QHBoxLayout()
        for widget in (self.prompt, self.report):
            column.addWidget(widget)
        for button in (self._copy, again):
            row.addWidget(button)
        column.addLayout(row)
        self.resize(820, 560)

    def start(self) -> None:
        self.take(CheckProgress(""))
        self.show()
        self._ask(CheckSetup(True))

    def take(self, checked: CheckProgress) -> None:
        self.prompt.setText(checked.prompt)
        self.report.setPlainText(checked.report)
        self._copy.setEnabled(bool(checked.report))
