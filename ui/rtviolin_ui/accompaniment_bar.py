"""The row over the page that has the score played: Listen, Play along and Follow me."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QSlider, QWidget

from rtviolin.messages import requests
from rtviolin.messages.news import DeviceList
from rtviolin.messages.state import RunState
from rtviolin_engine.accompanying.settings import Mode
from rtviolin_ui.menus import Ask, ChoiceMenu, plain
from rtviolin_ui.painting import button, label

_MODES: dict[Mode, tuple[str, str]] = {
    "listen": ("Listen", "Plays the piece from the cursor's bar."),
    "along": ("Play along", "The other parts, at a steady tempo, after a count-in."),
    "follow": ("Follow me", "The other parts, at your tempo."),
}
_TEMPO_STEP_PERCENT, _SLIDER_STEPS = 5, 20
_LOUDSPEAKER = {"": "The loudspeaker"}


class AccompanimentBar(QWidget):
    def __init__(self, ask: Ask) -> None:
        super().__init__()
        self._ask, self._state = ask, RunState()
        self.setObjectName("panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._modes = {mode: button("", partial(self._switch, mode)) for mode in _MODES}
        for mode, each in self._modes.items():
            each.setCheckable(True)
            each.setToolTip(_MODES[mode][1])
        self._tempo, self._learned = label(style="aside"), label(style="aside")
        self.following = self._slider(requests.SetFollowing, "From keeping its own tempo to waiting for you")
        self.volume = self._slider(requests.SetAccompanimentVolume, "How loud the other parts are")
        self.parts = self._build_menu()
        chooser = QPushButton("Parts")
        chooser.setMenu(self.parts)
        chooser.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        slower, faster = (button(text, partial(self._step_tempo, n)) for text, n in (("Slower", -1), ("Faster", 1)))
        leads, follows, volume = (label(text, "aside") for text in ("Leads", "Follows", "Volume"))
        for words in (self._tempo, self._learned, leads, follows, volume):
            words.setWordWrap(False)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(3, 3, 3, 3)
        groups: list[list[QWidget]] = [
            [*self._modes.values(), self._learned],
            [slower, self._tempo, faster],
            [leads, self.following, follows],
            [volume, self.volume],
        ]
        for group in groups:
            for widget in group:
                layout.addWidget(widget, 2 * isinstance(widget, QSlider))
            layout.addStretch(1)
        layout.addWidget(chooser)

    def show_state(self, state: RunState) -> None:
        before, self._state, now = self._state.accompaniment, state, state.accompaniment
        for mode, each in self._modes.items():
            each.setChecked(mode == now.mode)
            each.setText(
                f"{'…' if now.is_preparing else '■'} {_MODES[mode][0]}" if mode == now.mode else f"▶ {_MODES[mode][0]}"
            )
        self._tempo.setText(f"{now.tempo_percent} %")
        takes = now.rehearsed_takes * (now.mode == "follow")
        self._learned.setText(f"knows {takes} take{'s' * (takes > 1)}" * bool(takes))
        chosen = state.preferences
        for slider, share in ((self.following, chosen.following), (self.volume, chosen.accompaniment_volume)):
            if not slider.isSliderDown():
                slider.blockSignals(True)
                slider.setValue(round(min(max(share, 0), 1) * _SLIDER_STEPS))
                slider.blockSignals(False)
        if now.parts != before.parts:
            self._list_parts(now.parts)
        for name, action in self._mutes.items():
            action.setChecked(name not in now.muted)
        self._port.show_chosen(chosen.parts_port)
        self._clock.setChecked(now.has_clock)
        self._measure.setEnabled(not chosen.parts_port)
        self.volume.setEnabled(not chosen.parts_port)

    def show_devices(self, devices: DeviceList) -> None:
        if devices.kind == "midi":
            self._port.offer(_LOUDSPEAKER | {name: f"MIDI: {name}" for name in devices.names})

    def _build_menu(self) -> QMenu:
        menu = QMenu("Parts", self)
        self._mutes, self._below_parts = dict[str, QAction](), menu.addSeparator()
        self._port = ChoiceMenu(menu, "Play through", requests.ChoosePartsPort, self._ask, _LOUDSPEAKER)
        self._port.aboutToShow.connect(partial(self._ask, requests.ListDevices("midi")))
        self._measure = menu.addAction(
            "Measure the loudspeaker again", partial(self._ask, requests.MeasureLoudspeaker())
        )
        self._clock = menu.addAction("Send beats and MIDI clock")
        self._clock.setCheckable(True)
        self._clock.triggered.connect(lambda is_on: self._request(requests.SetClock(is_on)))
        return menu

    def _list_parts(self, names: tuple[str, ...]) -> None:
        for action in self._mutes.values():
            self.parts.removeAction(action)
            action.deleteLater()
        self._mutes = {}
        for number, name in enumerate(names):
            text = plain(name) + ("" if number else " (yours; only in Listen)")
            self._mutes[name] = action = QAction(text, self.parts, checkable=True)
            action.triggered.connect(lambda is_on, name=name: self._request(requests.MutePart(name, not is_on)))
            self.parts.insertAction(self._below_parts, action)

    def _slider(self, request: Callable[[float], requests.Request], tip: str) -> QSlider:
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setRange(0, _SLIDER_STEPS)
        slider.setPageStep(_SLIDER_STEPS // 5)
        slider.setToolTip(tip)
        slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        slider.valueChanged.connect(lambda steps: self._ask(request(steps / _SLIDER_STEPS)))
        return slider

    def _switch(self, mode: Mode) -> None:
        self._request(requests.SetAccompaniment(None if mode == self._state.accompaniment.mode else mode))

    def _step_tempo(self, steps: int) -> None:
        self._ask(requests.SetAccompanimentTempo(self._state.accompaniment.tempo_percent + steps * _TEMPO_STEP_PERCENT))

    def _request(self, request: requests.Request) -> None:
        self.show_state(self._state)  # the click has moved the switch, but only the controller may
        self._ask(request)
