"""The window: a stage view and a practice view of the same events."""

import time
from collections.abc import Callable
from functools import partial
from typing import assert_never

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QShortcut
from PySide6.QtWidgets import QBoxLayout, QMainWindow, QStackedWidget, QWidget

from rtviolin_engine.status import Status
from rtviolin_ui import theme
from rtviolin_ui.engraving import Engraving
from rtviolin_ui.fingerboard import Fingerboard
from rtviolin_ui.menus import Ask
from rtviolin_ui.messages import Choice, Choose, Devices, GoToBar, Heard, Marked, Notice, Panic, RunState
from rtviolin_ui.painting import Painted
from rtviolin_ui.readouts import Needle, NoteReadout, PlaceReadout
from rtviolin_ui.score_views import PianoRoll, ScoreView, Sheet
from rtviolin_ui.state import Page, State
from rtviolin_ui.strip import Compiling, Prompt, Strip
from rtviolin_ui.toolbar import Toolbar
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
    """It sends requests through `ask`, and shows the news that it is given. Call `refresh` from a timer."""

    def __init__(self, ask: Ask, has_engine: bool = True) -> None:
        super().__init__()
        self.state, self._ask = State(), ask
        self._notice_until, self._last_heard = 0.0, time.monotonic()
        self.score_view: ScoreView | None = None
        self.toolbar = Toolbar(ask, has_engine)
        self._build()
        self._add_keys(has_engine)
        self.setWindowTitle("rtviolin")
        self.setStyleSheet(_STYLE)
        self.resize(1280, 720)

    def take(self, news: RunState | Heard | Marked | Status | Devices | Notice) -> None:
        match news:
            case Heard(events):
                self._last_heard = time.monotonic()
                self.state.take(events)
            case Status():
                self._last_heard = time.monotonic()
                self.state.show(news)
            case Marked(marks, afresh):
                self.state.verdicts = ({} if afresh else self.state.verdicts) | {m.index: m.verdict for m in marks}
            case RunState():
                self._show_state(news)
            case Devices():
                self.toolbar.settings.show_devices(news)
            case Notice(text):
                self.strip.notice, self._notice_until = text, time.monotonic() + _NOTICE_SECONDS
            case _:
                assert_never(news)

    def open(self, page: Page) -> None:
        self.state.start_over(page.instrument)
        self.setWindowTitle(f"{page.score.title} – rtviolin" if page.score else "rtviolin")
        if self.score_view:
            self._paper.removeWidget(self.score_view)
            self.score_view.setParent(None)
        self.score_view = None
        if page.score:
            engraving = Engraving(page.musicxml) if page.musicxml else None
            self.score_view = (
                Sheet(self.state, page.score, engraving, self._go_to_bar)
                if engraving and engraving.lines
                else PianoRoll(self.state, page.score, page.hands, self._go_to_bar)
            )
            self._paper.setCurrentIndex(self._paper.addWidget(self.score_view))

    def refresh(self) -> None:
        if time.monotonic() > self._notice_until:
            self.strip.notice = ""
        if time.monotonic() - self._last_heard > _QUIET_SECONDS and self.state.run.compiled_share == 1:
            self.state.show(Status(self.state.now, warning="Waiting for the engine."))
            for note in self.state.notes.values():
                note.sounding = False
        for view in self.findChildren(Painted):
            view.refresh()
        self.trace.refresh()

    def _show_state(self, run: RunState) -> None:
        before, self.state.run = self.state.run, run
        self.toolbar.show_state(run)
        view = self.practice if run.choices[Choice.VIEW] == "practice" else self.stage
        self.views.setCurrentWidget(self.compiling if run.compiled_share < 1 else view)
        self.prompt_view.text, self.prompt_view.detail = (
            (run.prompt.text, run.prompt.detail) if run.prompt else ("", "")
        )
        self.prompt_view.setVisible(bool(run.prompt))
        if (full := bool(run.choices[Choice.FULL_SCREEN])) != bool(before.choices[Choice.FULL_SCREEN]):
            self.toolbar.setVisible(not full)
            others = self.windowState() & ~Qt.WindowState.WindowFullScreen
            self.setWindowState(others | Qt.WindowState.WindowFullScreen if full else others)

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
        self.compiling = Compiling(state)
        for view in (self.stage, self.practice, self.compiling):
            self.views.addWidget(view)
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
            keys += [("Restart", "R", partial(self._ask, GoToBar())), ("Panic", "P", partial(self._ask, Panic()))]
        for label, key, act in keys:
            action = QAction(f"{label} ({key})", self)
            action.setShortcut(key)
            action.triggered.connect(lambda _=False, act=act: act())
            self.toolbar.addAction(action)
            self.addAction(action)  # the toolbar hides on stage
        QShortcut(Qt.Key.Key_Escape, self).activated.connect(partial(self._ask, Choose(Choice.FULL_SCREEN, "")))

    def _switch_view(self) -> None:
        self._ask(Choose(Choice.VIEW, "practice" if self.views.currentWidget() is self.stage else "stage"))

    def _switch_full_screen(self) -> None:
        self._ask(Choose(Choice.FULL_SCREEN, "" if self.state.run.choices[Choice.FULL_SCREEN] else "on"))

    def _go_to_bar(self, bar: int) -> None:
        self._ask(GoToBar(bar))
