"""A menu that offers the values of one choice, and ticks the one that holds."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from rtviolin_ui.messages import Choice, Choose, Request

Ask = Callable[[Request], None]


def plain(text: str) -> str:
    """Qt would take an ampersand for a shortcut's mark."""
    return text.replace("&", "&&")


class ChoiceMenu(QMenu):
    """A click only asks. The tick moves when the session says that the choice was made."""

    def __init__(self, parent: QMenu, title: str, choice: Choice, ask: Ask, labels: Mapping[str, str]) -> None:
        super().__init__(title, parent)
        self.choice, self._title, self._ask, self._chosen = choice, title, ask, ""
        self._offered: dict[str, QAction] = {}
        self._end = self.addSeparator()
        self.offer(labels)
        parent.addMenu(self)

    def offer(self, labels: Mapping[str, str]) -> None:
        """Each value with its label. Other actions, added after these, stay."""
        for action in self._offered.values():
            self.removeAction(action)
            action.deleteLater()
        self._offered = {value: QAction(plain(label), self, checkable=True) for value, label in labels.items()}
        for value, action in self._offered.items():
            action.triggered.connect(partial(self._choose, value))
            self.insertAction(self._end, action)
        self.show_chosen(self._chosen)

    def show_chosen(self, value: str) -> None:
        self._chosen = value
        for offered, action in self._offered.items():
            action.setChecked(offered == value)
        label = self._offered[value].text() if value in self._offered else plain(value)
        self.setTitle(f"{self._title}: {label}" if label else self._title)

    def _choose(self, value: str, _: bool = False) -> None:
        self.show_chosen(self._chosen)
        self._ask(Choose(self.choice, value))
