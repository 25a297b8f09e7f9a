"""The few buttons that a pupil needs. Each only sends a request; what they show comes back in the run's state."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QToolBar, QToolButton

from rtviolin_ui.menus import Ask, plain
from rtviolin_ui.messages import Choice, Choose, RunState
from rtviolin_ui.settings_menu import SettingsMenu

_SCORES = "Scores (*.musicxml *.mxl *.xml *.mid *.midi *.rmi);;All files (*)"


class Toolbar(QToolBar):
    def __init__(self, ask: Ask, has_engine: bool) -> None:
        super().__init__(movable=False)
        self._ask, self._score = ask, ""
        self.piece, self.settings = QMenu("Piece", self), SettingsMenu(self, ask, has_engine)
        self.piece.addAction("Open…", self._browse)
        self.piece.addAction("Close", partial(ask, Choose(Choice.SCORE, "")))
        self._piece_button = self._add_menu(self.piece, has_engine)
        self._add_menu(self.settings)

    def show_state(self, state: RunState) -> None:
        self._score = state.choices[Choice.SCORE]
        self._piece_button.setText(plain(Path(self._score).stem[:24]) or "Piece")
        self.settings.show_state(state)

    def open_score(self, path: str) -> None:
        self._ask(Choose(Choice.SCORE, path))

    def _add_menu(self, menu: QMenu, visible: bool = True) -> QToolButton:
        button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setText(menu.title())
        button.setMenu(menu)
        self.addWidget(button).setVisible(visible)
        return button

    def _browse(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Open a score", str(Path(self._score).parent), _SCORES)[0]:
            self.open_score(path)
