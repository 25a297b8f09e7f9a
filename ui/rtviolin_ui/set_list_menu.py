"""The pieces of a concert, and the keys with which page-turning pedals step through them."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from rtviolin.messages.requests import AddToSetList, MoveInSetList, OpenFromSetList, RemoveFromSetList, StepSetList
from rtviolin.messages.state import RunState
from rtviolin_ui.menus import Ask, plain

_PEDAL_KEYS = {"Right": 1, "Down": 1, "PgDown": 1, "Left": -1, "Up": -1, "PgUp": -1}


def _shown_of(state: RunState) -> object:
    return state.set_list, state.open_entry_id, state.preferences.score


class SetListMenu(QMenu):
    def __init__(self, window: QWidget, ask: Ask) -> None:
        super().__init__("Set list", window)
        self._ask = ask
        self._state = RunState()
        self._keys: list[QShortcut] = []
        for key, steps in _PEDAL_KEYS.items():
            self._keys.append(shortcut := QShortcut(key, window))
            shortcut.setAutoRepeat(False)  # a foot stays down for a long time
            shortcut.activated.connect(partial(ask, StepSetList(steps)))
        self._fill()

    def show_state(self, state: RunState) -> None:
        if _shown_of(state) != _shown_of(self._state):
            self._state = state
            self._fill()

    def _fill(self) -> None:
        entries, score = self._state.set_list, self._state.preferences.score
        for shortcut in self._keys:
            shortcut.setEnabled(bool(entries))
        for action in self.actions():
            if inner := QMenu.menuInAction(action):
                inner.deleteLater()
        self.clear()
        for place, entry in enumerate(entries):
            menu = self.addMenu(f"{place + 1}. {plain(entry.label)}" + "  ●" * (entry.id == self._state.open_entry_id))
            menu.addAction("Open", partial(self._ask, OpenFromSetList(entry.id)))
            for text, steps in (("Move up", -1), ("Move down", 1)):
                if 0 <= place + steps < len(entries):
                    menu.addAction(text, partial(self._ask, MoveInSetList(entry.id, steps)))
            menu.addAction("Remove", partial(self._ask, RemoveFromSetList((entry.id,))))
        self.addSeparator()
        self.addAction("Add pieces…", self._browse)
        self.addAction("Add the open piece", partial(self._ask, AddToSetList((score,)))).setEnabled(bool(score))
        clear = RemoveFromSetList(tuple(entry.id for entry in entries))
        self.addAction("Clear", partial(self._ask, clear)).setEnabled(bool(entries))

    def _browse(self) -> None:
        latest = self._state.set_list[-1].path if self._state.set_list else self._state.preferences.score
        if paths := QFileDialog.getOpenFileNames(self, "Add scores to the set list", str(Path(latest).parent))[0]:
            self._ask(AddToSetList(tuple(paths)))
