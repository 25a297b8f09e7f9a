"""How the violin plays an instrument, and a meter of what goes out to it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout, QHBoxLayout, QPushButton, QSpinBox, QWidget

from rtviolin.messages.preferences import Preferences
from rtviolin.messages.requests import (
    Panic,
    PlayTestNote,
    Request,
    SendMidiSetup,
    SetBendRange,
    SetCaution,
    SetGate,
    SetMidiMode,
    SetSensitivity,
    SetSnap,
    SetTransposition,
)
from rtviolin_ui import theme
from rtviolin_ui.menus import Ask
from rtviolin_ui.painting import Painted
from rtviolin_ui.state import State

_MODES = {
    "strings": "A channel for each string",
    "single": "One channel, for legato patches",
    "mpe": "MPE",
}


class Meter(Painted):
    def showing(self) -> tuple[str, str, int, str]:
        sent, port = self.state.midi_sent, self.state.status.midi_port
        if not port:
            return "MIDI is off", "Choose a port under Settings, MIDI", 0, ""
        notes = "  ".join(theme.printed_name(key) for _, key, _ in sent.notes)
        facts = "    ".join(f"channel {channel}, velocity {velocity}" for channel, _, velocity in sent.notes[-2:])
        facts += f"    bend {sent.bend_cents:+d}¢" * bool(notes)
        return notes or "–", facts, sent.loudness * bool(notes), f"{sent.messages} messages sent to {port}"

    def draw(self, painter: QPainter) -> None:
        notes, facts, loudness, count = self.showing()
        self.write(painter, self.box(0.04, 0.1, 0.92, 0.24), notes, theme.TEXT)
        self.write(painter, self.box(0.04, 0.46, 0.92, 0.08), facts, theme.TEXT, bold=False)
        painter.fillRect(self.box(0.04, 0.65, 0.92, 0.08), QColor(theme.LINE))
        painter.fillRect(self.box(0.04, 0.65, 0.92 * loudness / 127, 0.08), QColor(theme.TEXT))
        self.write(painter, self.box(0.04, 0.83, 0.92, 0.07), count, theme.DIM, bold=False)


class NumberBox(QSpinBox):
    """With `unset`, the lowest value stands for None. `scale` is what the preference's 1 is shown as."""

    def __init__(
        self, request: Callable[[Any], Request], within: tuple[int, int], unit: str, unset: str = "", scale: int = 1
    ) -> None:
        super().__init__(minimum=within[0], maximum=within[1], suffix=unit)
        self._request = request
        self._scale = scale
        self.setSpecialValueText(unset)
        self.setKeyboardTracking(False)
        self.setButtonSymbols(QSpinBox.ButtonSymbols.PlusMinus)

    def request(self) -> Request:
        if self.specialValueText() and self.value() == self.minimum():
            return self._request(None)
        return self._request(self.value() if self._scale == 1 else self.value() / self._scale)

    def show_chosen(self, value: float | None) -> None:
        self.blockSignals(True)
        self.setValue(self.minimum() if value is None else round(value * self._scale))
        self.blockSignals(False)


class MidiPanel(QDialog):
    def __init__(self, window: QWidget, state: State, ask: Ask) -> None:
        super().__init__(window)
        self.setWindowTitle("MIDI")
        self._ask = ask
        self._shown = Preferences()
        self.mode = QComboBox()
        self.snap = QCheckBox("Snap bends to semitones")
        self.numbers = {  # by the field of Preferences that each shows
            "bend_semitones": NumberBox(SetBendRange, (0, 96), " semitones", "The mode's own: 2, or 48 in MPE"),
            "transpose_semitones": NumberBox(SetTransposition, (-36, 36), " semitones"),
            "caution": NumberBox(SetCaution, (0, 100), " %", scale=100),
            "sensitivity_db": NumberBox(SetSensitivity, (-12, 48), " dB"),
            "gate_db": NumberBox(SetGate, (-71, 0), " dB", "Off"),
        }
        self.numbers["caution"].setSingleStep(5)
        for value, text in _MODES.items():
            self.mode.addItem(text, value)
        form = QFormLayout(self)
        form.addRow("Mode", self.mode)
        form.addRow("Bend range", self.numbers["bend_semitones"])
        form.addRow("", self.snap)
        form.addRow("Transposition", self.numbers["transpose_semitones"])
        form.addRow("Caution: fewer false notes, later", self.numbers["caution"])
        form.addRow("Sensitivity: higher velocities", self.numbers["sensitivity_db"])
        form.addRow("Gate: softer notes are not sent", self.numbers["gate_db"])
        self.mode.activated.connect(lambda _: ask(SetMidiMode(self.mode.currentData())))
        self.snap.clicked.connect(lambda is_on: ask(SetSnap(is_on)))
        for name, number in self.numbers.items():
            number.show_chosen(getattr(self._shown, name))
            number.valueChanged.connect(lambda _, number=number: ask(number.request()))
        form.addRow(self._buttons())
        form.addRow(meter := Meter(state))
        meter.setMinimumSize(520, 150)

    def show_preferences(self, preferences: Preferences) -> None:
        before, self._shown = self._shown, preferences
        self.mode.setCurrentIndex(self.mode.findData(preferences.midi_mode))
        self.snap.setChecked(preferences.snap)
        for name, number in self.numbers.items():
            value = getattr(preferences, name)
            if value != getattr(before, name) and not number.hasFocus():  # a held arrow runs ahead of the answers
                number.show_chosen(value)

    def _buttons(self) -> QHBoxLayout:
        row = QHBoxLayout()
        for text, request in (
            ("Test note", PlayTestNote()),
            ("Send bend range again", SendMidiSetup()),
            ("End all notes", Panic()),
        ):
            row.addWidget(button := QPushButton(text, autoDefault=False))
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(lambda _=False, request=request: self._ask(request))
        return row
