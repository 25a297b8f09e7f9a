"""The window: a stage view and a practice view of the same events."""

import time
from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QShortcut
from PySide6.QtWidgets import QBoxLayout, QMainWindow, QStackedWidget, QWidget

from rtviolin_engine.events import Event
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.score import Score
from rtviolin_engine.status import Status
from rtviolin_ui import theme
from rtviolin_ui.engraving import Engraving
from rtviolin_ui.fingerboard import Fingerboard
from rtviolin_ui.painting import Painted
from rtviolin_ui.readouts import Needle, NoteReadout, PlaceReadout
from rtviolin_ui.score_views import PianoRoll, ScoreView, Sheet
from rtviolin_ui.state import State
from rtviolin_ui.strip import Prompt, Strip
from rtviolin_ui.temperaments import KEYS, TEMPERAMENTS
from rtviolin_ui.toolbar import Ask, Toolbar
from rtviolin_ui.trace import PitchTrace

_NOTICE_SECONDS = 8.0
_QUIET_SECONDS = 2.0
_STYLE = f"""
QMainWindow, QToolBar, QMenu {{ background: {theme.PANEL}; color: {theme.TEXT}; border: none; }}
QToolButton {{ color: {theme.TEXT}; padding: 7px 8px; border: none; font-size: 13px; }}
QToolButton:hover, QMenu::item:selected {{ background: {theme.LINE}; }}
QToolButton::menu-indicator {{ image: none; }}
"""


def _stack(*parts: tuple[QWidget, int], across: bool = False) -> QWidget:
    """Widgets with their shares of the room."""
    widget = QWidget()
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight if across else QBoxLayout.Direction.TopToBottom, widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for part, share in parts:
        part.setSizePolicy(part.sizePolicy().Policy.Ignored, part.sizePolicy().Policy.Ignored)
        layout.addWidget(part, share)
    return widget


class Window(QMainWindow):
    """`ask` sends a command to the engine, and is None where there is none to command. Call `refresh` from a timer."""

    def __init__(
        self,
        instrument: Instrument,
        ask: Ask | None,
        remembered: Mapping[str, str],
        remember: Callable[[str, str], None],
    ) -> None:
        super().__init__()
        self.state, self._ask, self._remember = State(instrument), ask or (lambda *_: None), remember
        self._notice_until, self._last_heard, self.waiting_for = 0.0, time.monotonic(), "Starting…"
        self.score_view: ScoreView | None = None
        self.toolbar = Toolbar(self.choose, ask)
        self._build()
        self._add_keys(bool(ask))
        for name in ("temperament", "key", "view"):
            self._apply(name, remembered.get(name, ""))
        self.setWindowTitle("rtviolin")
        self.setStyleSheet(_STYLE)
        self.resize(1280, 720)

    def _build(self) -> None:
        state = self.state
        self.strip, self.prompt_view, self.trace = Strip(state), Prompt(state), PitchTrace(state)
        self.stage = _stack(
            (NoteReadout(state), 42), (Needle(state), 13), (Fingerboard(state), 32), (PlaceReadout(state), 13)
        )
        no_score = Prompt(state)
        no_score.text, no_score.detail = "No score", "Choose one under Score, and it is followed here as you play."
        self._paper = QStackedWidget()
        self._paper.addWidget(no_score)
        beside = _stack((NoteReadout(state), 55), (Needle(state), 23), (PlaceReadout(state), 22))
        self.practice = _stack((self._paper, 69), (_stack((self.trace, 64), (beside, 36), across=True), 31))
        self.views = QStackedWidget()
        self.views.addWidget(self.stage)
        self.views.addWidget(self.practice)
        self.setCentralWidget(_stack((self.prompt_view, 20), (self.views, 95), (self.strip, 5)))
        self.prompt_view.hide()
        self.addToolBar(self.toolbar)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)

    def _add_keys(self, has_engine: bool) -> None:
        keys: list[tuple[str, str, Callable[[], None]]] = [
            ("View", "V", self._switch_view),
            ("Full screen", "F", self._switch_full_screen),
        ]
        if has_engine:
            keys += [("Restart", "R", self._restart), ("Panic", "P", lambda: self._ask("panic"))]
        for label, key, act in keys:
            action = QAction(f"{label} ({key})", self)
            action.setShortcut(key)
            action.triggered.connect(act)
            self.toolbar.addAction(action)
            self.addAction(action)  # the toolbar hides on stage
        QShortcut(Qt.Key.Key_Escape, self).activated.connect(
            lambda: self._switch_full_screen() if self.isFullScreen() else None
        )

    def send(self, events: Sequence[Event]) -> None:
        self._last_heard = time.monotonic()
        self.state.take(events)

    def show_status(self, status: Status) -> None:
        self._last_heard = time.monotonic()
        self.state.show(status)

    def set_score(
        self, instrument: Instrument, score: Score | None, hands: Sequence[Hand], musicxml: str | None
    ) -> None:
        self.state.start_over(instrument)
        self.setWindowTitle(f"{score.title} – rtviolin" if score else "rtviolin")
        if self.score_view:
            self._paper.removeWidget(self.score_view)
            self.score_view.setParent(None)
        self.score_view = None
        if score:
            engraving, go_to_bar = Engraving(musicxml) if musicxml else None, lambda bar: self._ask("bar", bar)
            self.score_view = (
                Sheet(self.state, score, engraving, go_to_bar)
                if engraving and engraving.lines
                else PianoRoll(self.state, score, hands, go_to_bar)
            )
            self._paper.setCurrentIndex(self._paper.addWidget(self.score_view))

    def set_choices(self, chosen: Mapping[str, str]) -> None:
        self.toolbar.set_choices(chosen)

    def set_devices(self, name: str, devices: list[str]) -> None:
        self.toolbar.set_devices(name, devices)

    def say(self, notice: str) -> None:
        self.strip.notice, self._notice_until = notice, time.monotonic() + _NOTICE_SECONDS

    def prompt(self, text: str, detail: str) -> None:
        self.prompt_view.text, self.prompt_view.detail = text, detail
        self.prompt_view.setVisible(bool(text))

    def choose(self, name: str, value: str) -> None:
        if self._apply(name, value):
            self._remember(name, value)
            return
        self._ask("choose", name, value)
        if name == "score" and value:
            self.choose("view", "practice")

    def refresh(self) -> None:
        if time.monotonic() > self._notice_until:
            self.strip.notice = ""
        if time.monotonic() - self._last_heard > _QUIET_SECONDS:
            self.state.show(Status(self.state.now, warning=self.waiting_for))
            for note in self.state.notes.values():
                note.sounding = False
        for view in self.findChildren(Painted):
            view.refresh()
        self.trace.refresh()

    def _apply(self, name: str, value: str) -> bool:
        """Whether it is one of the window's own choices."""
        if name == "view":
            self.views.setCurrentWidget(self.practice if value == "practice" else self.stage)
        elif (name == "temperament" and value in TEMPERAMENTS) or (name == "key" and value in KEYS):
            setattr(self.state, name, value)
            self.toolbar.set_choices({name: value})
        else:
            return False
        return True

    def _switch_view(self) -> None:
        self.choose("view", "practice" if self.views.currentWidget() is self.stage else "stage")

    def _switch_full_screen(self) -> None:
        self.toolbar.setVisible(self.isFullScreen())
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _restart(self) -> None:
        self.state.verdicts.clear()
        self._ask("bar", None)
