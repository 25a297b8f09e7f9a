"""Every choice that a violinist needs, so that nobody needs a flag."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QInputDialog, QMenu, QToolBar, QToolButton

from rtviolin_ui.temperaments import KEYS, TEMPERAMENTS

Ask = Callable[..., None]
# Each menu's title, and what it says while nothing is chosen.
_MENUS = {
    "input": ("Input", "default"),
    "channel": ("Channel", "1"),
    "midi": ("MIDI", "off"),
    "score": ("Score", "none"),
    "profile": ("Violin", "built-in"),
    "a4": ("A", "auto"),
    "temperament": ("Tuning", "Equal"),
    "key": ("Key", "D"),
}
_OF_THE_WINDOW = ("temperament", "key")
_FILES = {"score": "Scores (*.musicxml *.mxl *.xml *.mid *.midi *.rmi)", "profile": "Profiles (*.profile)"}
_LONGEST_LABEL = 12


class Toolbar(QToolBar):
    """`choose(name, value)` gets each choice, and `ask` the other commands. A remote engine takes neither."""

    def __init__(self, choose: Callable[[str, str], None], ask: Ask | None) -> None:
        super().__init__(movable=False)
        self._choose, self._chosen = choose, dict[str, str]()
        self.menus: dict[str, QMenu] = {}
        self._buttons: dict[str, QToolButton] = {}
        for name in _MENUS:
            self.menus[name], self._buttons[name] = QMenu(self), QToolButton()
            self._buttons[name].setMenu(self.menus[name])
            self._buttons[name].setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            self.addWidget(self._buttons[name]).setVisible(bool(ask) or name in _OF_THE_WINDOW)
        for name, values in (
            ("temperament", TEMPERAMENTS),
            ("key", KEYS),
            ("a4", ("auto", "415", "440", "441", "442", "443")),
        ):
            self._offer(name, {value: value for value in values})
        self._offer("channel", {str(number): str(number) for number in range(1, 9)})
        self.menus["a4"].addAction("Other…", self._type_a4)
        for name in _FILES:
            self._offer(name, {"": _MENUS[name][1].capitalize()})
            self.menus[name].addAction("Open…", partial(self._browse, name))
        if ask:
            self.menus["profile"].addAction("Calibrate (three minutes)", lambda: ask("calibrate", True))
            self.menus["profile"].addAction("Stop calibrating", lambda: ask("calibrate", False))
            for name in ("input", "midi"):
                self.menus[name].addAction("Looking…").setEnabled(False)
                self.menus[name].aboutToShow.connect(partial(ask, "list", name))
        self.addSeparator()
        self.set_choices({})

    def set_choices(self, chosen: Mapping[str, str]) -> None:
        self._chosen |= chosen
        for name, (title, nothing) in _MENUS.items():
            value = self._chosen.get(name) or nothing
            label = Path(value).stem if name in _FILES else value
            label = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
            self._buttons[name].setText(f"{title}: {label}".replace("&", "&&"))

    def set_devices(self, name: str, devices: list[str]) -> None:
        self._offer(name, {"": _MENUS[name][1].capitalize()} | {device: device for device in devices})

    def _offer(self, name: str, labels: Mapping[str, str]) -> None:
        self.menus[name].clear()
        for value, label in labels.items():
            self.menus[name].addAction(label.replace("&", "&&"), partial(self._choose, name, value))

    def _browse(self, name: str) -> None:
        folder = str(Path(self._chosen.get(name) or ".").parent)
        if path := QFileDialog.getOpenFileName(self, f"Open a {name}", folder, f"{_FILES[name]};;All files (*)")[0]:
            self._choose(name, path)

    def _type_a4(self) -> None:
        hz, accepted = QInputDialog.getDouble(self, "Tuning", "A, in hertz:", 440, 380, 480, 1)
        if accepted:
            self._choose("a4", f"{hz:g}")
