"""The few buttons that a pupil needs. Each only sends a request; what it shows comes back in the run's state."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QSpinBox, QToolBar, QToolButton, QWidget

from rtviolin.messages.preferences import View
from rtviolin.messages.requests import Record, Request, SetDrone, SetMetronome, ShowView
from rtviolin.messages.state import RunState
from rtviolin_engine.instrument import Instrument
from rtviolin_ui import theme
from rtviolin_ui.menus import Ask
from rtviolin_ui.piece_menu import PieceMenu
from rtviolin_ui.settings_menu import SettingsMenu

_VIEWS: dict[View, str] = {"tune": "Tune", "practice": "Play", "review": "Review", "stage": "Stage"}
_DRONE_OCTAVES, _BPM_STEP = 2, 4


class Toolbar(QToolBar):
    """A window with no engine to command has only the views of the playing, and the settings of the marks."""

    def __init__(self, ask: Ask, has_engine: bool) -> None:
        super().__init__(movable=False)
        self._ask, self._state = ask, RunState()
        self.piece, self.settings = PieceMenu(self, ask), SettingsMenu(self, ask, has_engine)
        self._add_menu(self.piece, has_engine)
        self._views = {
            view: self._add_switch(name, has_engine or view in ("practice", "stage")) for view, name in _VIEWS.items()
        }
        for view, action in self._views.items():
            action.triggered.connect(lambda _=False, view=view: self._request(ShowView(view)))
        self._add_gap()
        self._record = self._add_switch("● Record", has_engine)
        self._record.triggered.connect(lambda wanted: self._request(Record(wanted)))
        self.widgetForAction(self._record).setObjectName("record")
        self._bpm = QSpinBox(minimum=30, maximum=240)
        self._metronome = self._add_switch("Metronome", has_engine)
        self._metronome.triggered.connect(lambda is_on: self._request(SetMetronome(is_on, self._bpm.value())))
        self._bpm.setKeyboardTracking(False)
        self._bpm.setToolTip("Beats a minute")
        self._bpm.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._bpm.valueChanged.connect(lambda bpm: ask(SetMetronome(self._state.metronome.is_on, bpm)))
        self._bpm.editingFinished.connect(self._bpm.clearFocus)
        self._bpm.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        self._bpm.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.addAction("−", lambda: self._bpm.setValue(self._bpm.value() - _BPM_STEP)).setVisible(has_engine)
        self.addWidget(self._bpm).setVisible(has_engine)
        self.addAction("+", lambda: self._bpm.setValue(self._bpm.value() + _BPM_STEP)).setVisible(has_engine)
        self._drones = QMenu("Drone", self)
        self._drone_button = self._add_menu(self._drones, has_engine)
        self._add_gap()
        self._add_menu(self.settings, True)

    def show_state(self, state: RunState) -> None:
        self._state = state
        for view, action in self._views.items():
            action.setChecked(view == state.preferences.view)
        self._record.setChecked(state.is_recording)
        self._record.setText("■ Stop" if state.is_recording else "● Record")
        self._metronome.setChecked(state.metronome.is_on)
        if not self._bpm.hasFocus():
            self._bpm.blockSignals(True)
            self._bpm.setValue(state.metronome.bpm)
            self._bpm.blockSignals(False)
        self._drone_button.setText(f"Drone: {theme.printed_name(state.drone)} ▾" if state.drone else "Drone ▾")
        self.piece.show_state(state)
        self.settings.show_state(state)

    def show_instrument(self, instrument: Instrument) -> None:
        self._drones.clear()
        self._drones.addAction("Off", partial(self._ask, SetDrone(None)))
        for name, pitch in zip(instrument.strings, instrument.open_pitches, strict=True):
            self._drones.addAction(f"{name} string", partial(self._ask, SetDrone(pitch)))
        others, lowest = self._drones.addMenu("Any note"), instrument.open_pitches[0]
        for pitch in range(lowest, lowest + 12 * _DRONE_OCTAVES + 1):
            others.addAction(theme.printed_name(pitch), partial(self._ask, SetDrone(pitch)))

    def _request(self, request: Request) -> None:
        self.show_state(self._state)  # the click has moved the switch, but only the controller may
        self._ask(request)

    def _add_switch(self, text: str, visible: bool) -> QAction:
        self.addAction(action := QAction(text, self, checkable=True))
        action.setVisible(visible)
        return action

    def _add_gap(self) -> None:
        (gap := QWidget()).setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)

    def _add_menu(self, menu: QMenu, visible: bool) -> QToolButton:
        button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setText(f"{menu.title()} ▾")
        button.setMenu(menu)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.addWidget(button).setVisible(visible)
        return button
