"""The pieces of a concert, and the keys with which page-turning pedals step through them."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from rtviolin_ui.menus import Ask, plain
from rtviolin_ui.messages import Choice, Choose, RunState, StepSet

_PEDAL_KEYS = {"Right": 1, "Down": 1, "PgDown": 1, "Left": -1, "Up": -1, "PgUp": -1}


class SetListMenu(QMenu):
    def __init__(self, window: QWidget, ask: Ask) -> None:
        super().__init__("Set list", window)
        self._ask, self._pieces, self._score, self._keys = ask, tuple[str, ...](), "", list[QShortcut]()
        for key, steps in _PEDAL_KEYS.items():
            self._keys.append(shortcut := QShortcut(key, window))
            shortcut.setAutoRepeat(False)  # a foot stays down for a long time
            shortcut.activated.connect(partial(ask, StepSet(steps)))
        self._fill()

    def show_state(self, state: RunState) -> None:
        if (shown := (state.choices.set_list, state.choices[Choice.SCORE])) != (self._pieces, self._score):
            self._pieces, self._score = shown
            self._fill()

    def _fill(self) -> None:
        pieces = list(self._pieces)
        for shortcut in self._keys:
            shortcut.setEnabled(bool(pieces))
        for action in self.actions():
            if inner := QMenu.menuInAction(action):
                inner.deleteLater()
        self.clear()
        for place, path in enumerate(pieces):
            others = pieces[:place] + pieces[place + 1 :]
            entry = self.addMenu(f"{place + 1}. {plain(Path(path).stem)}" + "  ●" * (path == self._score))
            entry.addAction("Open", partial(self._ask, Choose(Choice.SCORE, path)))
            for text, to in (("Move up", place - 1), ("Move down", place + 1)):
                if 0 <= to < len(pieces):
                    entry.addAction(text, partial(self._set, [*others[:to], path, *others[to:]]))
            entry.addAction("Remove", partial(self._set, others))
        self.addSeparator()
        self.addAction("Add pieces…", self._browse)
        self.addAction("Clear", partial(self._set, [])).setEnabled(bool(pieces))

    def _set(self, pieces: list[str]) -> None:
        self._ask(Choose(Choice.SET_LIST, "\n".join(pieces)))

    def _browse(self) -> None:
        folder = str(Path((self._score, *self._pieces)[-1]).parent)
        if paths := QFileDialog.getOpenFileNames(self, "Add scores to the set list", folder)[0]:
            self._set([*self._pieces, *paths])
