"""How the violin plays an instrument, and a meter of what goes out to it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout, QHBoxLayout, QPushButton, QSpinBox, QWidget

from rtviolin_ui import theme
from rtviolin_ui.menus import Ask
from rtviolin_ui.messages import Choice, Choices, Choose, Panic, PlayTestNote, SendMidiSetup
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


class Number(QSpinBox):
    """With `unset`, the lowest value stands for no value. `scale` is what the choice's 1 is shown as."""

    def __init__(self, within: tuple[int, int], unit: str, usual: int, unset: str = "", scale: int = 1) -> None:
        super().__init__(minimum=within[0], maximum=within[1], suffix=unit)
        self.setSpecialValueText(unset)
        self._usual, self._scale = usual, scale
        self.setKeyboardTracking(False)
        self.setButtonSymbols(QSpinBox.ButtonSymbols.PlusMinus)

    def chosen(self) -> str:
        is_unset = self.specialValueText() and self.value() == self.minimum()
        return "" if is_unset else f"{self.value() / self._scale:g}"

    def show_chosen(self, value: str) -> None:
        self.blockSignals(True)
        self.setValue(round(float(value) * self._scale) if value else self._usual)
        self.blockSignals(False)


class MidiPanel(QDialog):
    def __init__(self, window: QWidget, state: State, ask: Ask) -> None:
        super().__init__(window)
        self.setWindowTitle("MIDI")
        self._ask, self._shown, form = ask, Choices(), QFormLayout(self)
        self.mode, self.snap = QComboBox(), QCheckBox("Snap bends to semitones")
        self.numbers = {
            Choice.BEND: Number((0, 96), " semitones", 0, "The mode's own: 2, or 48 in MPE"),
            Choice.TRANSPOSE: Number((-36, 36), " semitones", 0),
            Choice.CAUTION: Number((0, 100), " %", 50, scale=100),
            Choice.SENSITIVITY: Number((-12, 48), " dB", 0),
            Choice.GATE: Number((-71, 0), " dB", -71, "Off"),
        }
        self.numbers[Choice.CAUTION].setSingleStep(5)
        for value, text in _MODES.items():
            self.mode.addItem(text, value)
        form.addRow("Mode", self.mode)
        form.addRow("Bend range", self.numbers[Choice.BEND])
        form.addRow("", self.snap)
        form.addRow("Transposition", self.numbers[Choice.TRANSPOSE])
        form.addRow("Caution: fewer false notes, later", self.numbers[Choice.CAUTION])
        form.addRow("Sensitivity: higher velocities", self.numbers[Choice.SENSITIVITY])
        form.addRow("Gate: softer notes are not sent", self.numbers[Choice.GATE])
        self.mode.activated.connect(lambda _: ask(Choose(Choice.MIDI_MODE, self.mode.currentData())))
        self.snap.clicked.connect(lambda is_on: ask(Choose(Choice.SNAP, "on" * is_on)))
        for choice, number in self.numbers.items():
            number.show_chosen("")
            number.valueChanged.connect(partial(self._choose, choice))
        form.addRow(self._buttons())
        form.addRow(meter := Meter(state))
        meter.setMinimumSize(520, 150)

    def show_choices(self, choices: Choices) -> None:
        before, self._shown = self._shown, choices
        self.mode.setCurrentIndex(max(0, self.mode.findData(choices[Choice.MIDI_MODE])))
        self.snap.setChecked(bool(choices[Choice.SNAP]))
        for choice, number in self.numbers.items():
            if choices[choice] != before[choice] and not number.hasFocus():  # a held arrow runs ahead of the answers
                number.show_chosen(choices[choice])

    def _choose(self, choice: Choice, _: int) -> None:
        self._ask(Choose(choice, self.numbers[choice].chosen()))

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
