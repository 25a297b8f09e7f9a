"""A menu that offers the values of one preference, and ticks the one that holds."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from rtviolin.messages.requests import Request

Ask = Callable[[Request], None]


def plain(text: str) -> str:
    """Qt would take an ampersand for a shortcut's mark."""
    return text.replace("&", "&&")


class ChoiceMenu(QMenu):
    """A click only asks, with the request that it makes of the value. The tick moves once the choice is made."""

    def __init__(
        self, parent: QMenu, title: str, request: Callable[[Any], Request], ask: Ask, labels: Mapping[Any, str]
    ) -> None:
        super().__init__(title, parent)
        self._title = title
        self._request = request
        self._ask = ask
        self._chosen: object = ""
        self._offered: dict[Any, QAction] = {}
        self._end = self.addSeparator()
        self.offer(labels)
        parent.addMenu(self)

    def offer(self, labels: Mapping[Any, str]) -> None:
        """Each value with its label. Other actions, added after these, stay."""
        for action in self._offered.values():
            self.removeAction(action)
            action.deleteLater()
        self._offered = {value: QAction(plain(label), self, checkable=True) for value, label in labels.items()}
        for value, action in self._offered.items():
            action.triggered.connect(partial(self._choose, value))
            self.insertAction(self._end, action)
        self.show_chosen(self._chosen)

    def show_chosen(self, value: object) -> None:
        self._chosen = value
        for offered, action in self._offered.items():
            action.setChecked(offered == value)
        label = self._offered[value].text() if value in self._offered else plain(str(value))
        self.setTitle(f"{self._title}: {label}" if label else self._title)

    def _choose(self, value: object, _: bool = False) -> None:
        self.show_chosen(self._chosen)
        self._ask(self._request(value))
