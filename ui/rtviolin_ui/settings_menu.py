"""What is set once and then left alone."""

from functools import partial

from PySide6.QtWidgets import QFileDialog, QInputDialog, QMenu, QWidget

from rtviolin_engine.judging.temperaments import KEYS, TEMPERAMENTS
from rtviolin_ui.menus import Ask, ChoiceMenu
from rtviolin_ui.messages import Calibrate, Choice, Choose, Devices, ForgetViolin, ListDevices, RunState

_NO_DEVICE = {Choice.INPUT: "Default", Choice.SPEAKER: "Default", Choice.MIDI: "Off"}


class SettingsMenu(QMenu):
    def __init__(self, parent: QWidget, ask: Ask, has_engine: bool) -> None:
        super().__init__("Settings", parent)
        self._ask, self.menus, self._violins = ask, dict[Choice, ChoiceMenu](), tuple[str, ...]()
        self._add("Marks", Choice.STRICTNESS, {"gentle": "Gentle", "": "Normal", "strict": "Strict"})
        self._add("Tuning", Choice.TEMPERAMENT, {"": "Any good one"} | {name: name for name in TEMPERAMENTS})
        self._add("Key", Choice.KEY, {"": "From the score"} | {name: name for name in KEYS})
        if has_engine:
            pitches = {"": "Follow my A"} | {hz: f"{hz} Hz" for hz in ("415", "440", "441", "442", "443")}
            self._add("A", Choice.A4, pitches).addAction("Other…", self._type_a4)
            violin = self._add("Violin", Choice.VIOLIN, {})
            violin.addAction("Another violin…", self._name_violin)
            violin.addAction("Calibrate", partial(ask, Calibrate(True)))
            violin.addAction("Open a profile…", self._open_profile)
            violin.addAction("Forget what was learned", partial(ask, ForgetViolin()))
            self.addSeparator()
            self._add_devices("Microphone", Choice.INPUT)
            self._add("Channel", Choice.CHANNEL, {"": "1"} | {str(number): str(number) for number in range(2, 9)})
            self._add_devices("Loudspeaker", Choice.SPEAKER)
            self._add_devices("MIDI", Choice.MIDI)
        self.addSeparator()

    def show_state(self, state: RunState) -> None:
        if state.violins != self._violins and Choice.VIOLIN in self.menus:
            self._violins = state.violins
            self.menus[Choice.VIOLIN].offer({name: name for name in state.violins})
        for choice, menu in self.menus.items():
            menu.show_chosen(state.choices[choice])

    def show_devices(self, devices: Devices) -> None:
        self.menus[devices.choice].offer({"": _NO_DEVICE[devices.choice]} | {name: name for name in devices.names})

    def _add(self, title: str, choice: Choice, labels: dict[str, str]) -> ChoiceMenu:
        self.menus[choice] = ChoiceMenu(self, title, choice, self._ask, labels)
        return self.menus[choice]

    def _add_devices(self, title: str, choice: Choice) -> None:
        menu = self._add(title, choice, {"": _NO_DEVICE[choice]})
        menu.aboutToShow.connect(partial(self._ask, ListDevices(choice)))

    def _name_violin(self) -> None:
        name, accepted = QInputDialog.getText(self, "Another violin", "Its name:")
        if accepted and name.strip():
            self._ask(Choose(Choice.VIOLIN, name.strip()))

    def _open_profile(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Open a profile", "", "Profiles (*.profile);;All files (*)")[0]:
            self._ask(Choose(Choice.PROFILE, path))

    def _type_a4(self) -> None:
        hz, accepted = QInputDialog.getDouble(self, "Tuning", "A, in hertz:", 440, 380, 480, 1)
        if accepted:
            self._ask(Choose(Choice.A4, f"{hz:g}"))
