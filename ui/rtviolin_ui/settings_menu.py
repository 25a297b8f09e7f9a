"""What is set once and then left alone."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QInputDialog, QMenu, QWidget

from rtviolin.messages import requests
from rtviolin.messages.news import DeviceList
from rtviolin.messages.preferences import DeviceKind
from rtviolin.messages.state import RunState
from rtviolin_engine.judging.temperaments import KEYS, TEMPERAMENTS
from rtviolin_ui.menus import Ask, ChoiceMenu
from rtviolin_ui.violin_menu import ViolinMenu

_NO_DEVICE = {"input": "Default", "speaker": "Default", "midi": "Off"}
_STRICTNESS = {"gentle": "Gentle", "normal": "Normal", "strict": "Strict"}
_TEMPERAMENTS = {"": "Any good one"} | {name: name for name in TEMPERAMENTS}
_KEYS = {"": "From the score"} | {name: name for name in KEYS}
_PITCHES = {None: "Follow my A"} | {hz: f"{hz:g} Hz" for hz in (415.0, 440.0, 441.0, 442.0, 443.0)}
_CHANNELS = {number: str(number) for number in range(1, 9)}


class SettingsMenu(QMenu):
    def __init__(self, parent: QWidget, ask: Ask, has_engine: bool) -> None:
        super().__init__("Settings", parent)
        self._ask = ask
        self.menus: dict[str, ChoiceMenu] = {}  # by the field of Preferences that each shows
        self._violin: ViolinMenu | None = None
        self._add("Marks", "strictness", requests.SetStrictness, _STRICTNESS)
        self._add("Tuning", "temperament", requests.SetTemperament, _TEMPERAMENTS)
        self._add("Key", "key", requests.SetKey, _KEYS)
        if has_engine:
            self._add("A", "a4", requests.SetA4, _PITCHES).addAction("Other…", self._type_a4)
            self._violin = ViolinMenu(self, parent, ask)
            self.addSeparator()
            self._add_devices("Microphone", "input", requests.ChooseInput)
            self._add("Channel", "channel", requests.ChooseChannel, _CHANNELS)
            self._add_devices("Loudspeaker", "speaker", requests.ChooseSpeaker)
            self._add_devices("MIDI", "midi", requests.ChooseMidiPort)
        self.addSeparator()

    def show_state(self, state: RunState) -> None:
        if self._violin:
            self._violin.show_state(state)
        for name, menu in self.menus.items():
            menu.show_chosen(getattr(state.preferences, name))

    def show_devices(self, devices: DeviceList) -> None:
        self.menus[devices.kind].offer({"": _NO_DEVICE[devices.kind]} | {name: name for name in devices.names})

    def _add(
        self, title: str, name: str, request: Callable[[Any], requests.Request], labels: Mapping[Any, str]
    ) -> ChoiceMenu:
        self.menus[name] = ChoiceMenu(self, title, request, self._ask, labels)
        return self.menus[name]

    def _add_devices(self, title: str, kind: DeviceKind, request: Callable[[str], requests.Request]) -> None:
        menu = self._add(title, kind, request, {"": _NO_DEVICE[kind]})
        menu.aboutToShow.connect(partial(self._ask, requests.ListDevices(kind)))

    def _type_a4(self) -> None:
        hz, accepted = QInputDialog.getDouble(self, "Tuning", "A, in hertz:", 440, 380, 480, 1)
        if accepted:
            self._ask(requests.SetA4(hz))
