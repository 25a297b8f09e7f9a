"""The window: four views of one run, a toolbar, and the strip."""

import time
from collections.abc import Callable
from functools import partial
from typing import assert_never

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent, QShortcut
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from rtviolin.messages import news
from rtviolin.messages.requests import GoToBar, MakeShortcut, Panic, Record, SetFullScreen, ShowView, Undo
from rtviolin.messages.state import RunState
from rtviolin_engine.status import Status
from rtviolin_ui.calibration_view import CalibrationView
from rtviolin_ui.check_panel import CheckPanel
from rtviolin_ui.engraving import Engraving
from rtviolin_ui.export_actions import ExportActions
from rtviolin_ui.fingerboard import Fingerboard
from rtviolin_ui.menus import Ask, plain
from rtviolin_ui.midi_panel import MidiPanel
from rtviolin_ui.painting import Painted, stack
from rtviolin_ui.play_view import PlayView, ask_to_zoom
from rtviolin_ui.problem_banner import ProblemBanner
from rtviolin_ui.readouts import Needle, NoteReadout, PlaceReadout
from rtviolin_ui.review_view import ReviewView
from rtviolin_ui.set_list_menu import SetListMenu
from rtviolin_ui.state import State
from rtviolin_ui.strip import Compiling, Strip
from rtviolin_ui.style import style_sheet
from rtviolin_ui.toolbar import Toolbar
from rtviolin_ui.tune_view import TuneView

_NOTICE_SECONDS = 8.0
_QUIET_SECONDS = 2.0


class MainWindow(QMainWindow):
    """It sends requests through `ask`, and shows the news that it is given. Call `refresh` from a timer."""

    def __init__(self, ask: Ask, has_engine: bool = True) -> None:
        super().__init__()
        self.state, self._ask, self._font_pixels = State(), ask, 0
        self._notice_until, self._last_heard = 0.0, time.monotonic()
        self.toolbar = Toolbar(ask, has_engine)
        self._build(has_engine)
        self._add_panels(has_engine)
        self._add_keys(has_engine)
        self.exports = ExportActions(self, self.toolbar.piece, self.state, ask)
        self.setWindowTitle("rtviolin")
        self.resize(1280, 720)
        self._show_state(self.state.run)

    def take(self, item: news.Update) -> None:
        match item:
            case news.Heard(events):
                self._last_heard = time.monotonic()
                self.state.take(events)
            case Status():
                self._last_heard = time.monotonic()
                self.state.show(item)
            case news.NewMarks():
                self.state.mark(item)
            case RunState():
                self._show_state(item)
            case news.TakeReview():
                self.state.reviewed = item
                self.review.show_review()
            case news.WrittenTake():
                self.review.written.show_written(item)
                if not self.state.piece.score:
                    self.exports.show_page(item.musicxml, item.score.title if item.score else "")
            case news.PlaybackPosition(seconds):
                self.state.playing_seconds = seconds
            case news.MetronomeBeat():
                self.state.tick(item)
            case news.TunerReadings():
                self.state.tuned = item
            case news.DeviceList():
                self.toolbar.settings.show_devices(item)
                self.practice.accompaniment.show_devices(item)
            case news.Notice(text):
                self.strip.notice, self._notice_until = text, time.monotonic() + _NOTICE_SECONDS
            case news.MidiSent():
                self.state.midi_sent = item
            case news.CheckProgress():
                self.check_panel.take(item)
            case _:
                assert_never(item)

    def open(self, piece: news.FingeredPiece, musicxml: str | None) -> None:
        self.state.start_over(piece)
        self.state.board.clear()
        self.take(news.TakeReview())
        self.take(news.WrittenTake())
        self.exports.show_page(musicxml, piece.score.title if piece.score else "")
        self.setWindowTitle(f"{piece.score.title} – rtviolin" if piece.score else "rtviolin")
        self.toolbar.piece.show_score(piece.score)
        self.toolbar.show_instrument(piece.settings.instrument)
        engraving = Engraving(musicxml, self.state.zoom) if musicxml else None
        self.practice.open(engraving)
        self.review.open(engraving)
        self._last_heard = time.monotonic()

    def refresh(self) -> None:
        if time.monotonic() > self._notice_until:
            self.strip.notice = ""
        if time.monotonic() - self._last_heard > _QUIET_SECONDS and self.state.run.compiled_share == 1:
            self.state.show(Status(self.state.now, warning="Waiting for the engine."))
            for note in self.state.notes.values():
                note.sounding = False
        for view in self.findChildren(Painted):
            view.refresh()
        self.practice.trace.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Buttons and menus grow with the window, as all that is painted does."""
        if (pixels := max(13, round(min(self.height() / 48, self.width() / 85)))) != self._font_pixels:
            self._font_pixels = pixels
            self.setStyleSheet(style_sheet(pixels))

    def _show_state(self, run: RunState) -> None:
        before, self.state.run = self.state.run, run
        self.toolbar.show_state(run)
        self.set_list.show_state(run)
        self.midi_panel.show_preferences(run.preferences)
        self.problems.show_problems(run.problems)
        self._undo.setText(f"Undo {plain(run.undo)}\tCtrl+Z")
        self._undo.setEnabled(bool(run.undo))
        self.practice.show_state()
        self.review.show_state()
        if run.prompt:
            self.calibration.show_prompt(run.prompt)
        chosen = {"tune": self.tune, "practice": self.practice, "review": self.review}.get(run.preferences.view)
        self.views.setCurrentWidget(
            self.compiling if run.compiled_share < 1 else self.calibration if run.prompt else chosen or self.stage
        )
        if (full := run.is_full_screen) != before.is_full_screen:
            self.toolbar.setVisible(not full)
            others = self.windowState() & ~Qt.WindowState.WindowFullScreen
            self.setWindowState(others | Qt.WindowState.WindowFullScreen if full else others)

    def _build(self, has_engine: bool) -> None:
        state, ask = self.state, self._ask
        self.strip, self.compiling, self.calibration = Strip(state), Compiling(state), CalibrationView(state, ask)
        self.tune, self.practice, self.review = (
            TuneView(state),
            PlayView(state, ask, has_engine),
            ReviewView(state, ask),
        )
        self.stage = stack(
            (NoteReadout(state), 42), (Needle(state), 13), (Fingerboard(state), 32), (PlaceReadout(state), 13)
        )
        self.views = QStackedWidget()
        for view in (self.stage, self.tune, self.practice, self.review, self.calibration, self.compiling):
            self.views.addWidget(view)
        self.problems = ProblemBanner(ask)
        self.setCentralWidget(stack((self.problems, 0), (self.views, 95), (self.strip, 5)))
        self.addToolBar(self.toolbar)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)

    def _add_panels(self, has_engine: bool) -> None:
        self.midi_panel, self.check_panel = MidiPanel(self, self.state, self._ask), CheckPanel(self, self._ask)
        self.set_list, settings = SetListMenu(self, self._ask), self.toolbar.settings
        self._undo = QAction(self)
        self._undo.triggered.connect(lambda: self._ask(Undo()))
        if has_engine:
            settings.addAction("Playing a DAW…", self.midi_panel.show)
            settings.addMenu(self.set_list)
            settings.addAction("Check my setup…", self.check_panel.start)
            settings.addAction("Put a shortcut on the desktop", partial(self._ask, MakeShortcut()))
            settings.addSeparator()
            settings.addAction(self._undo)

    def _add_keys(self, has_engine: bool) -> None:
        """Those with a label are in the Settings menu too."""
        keys: list[tuple[str, str, Callable[[], None]]] = [
            ("", "V", self._switch_view),
            ("Full screen", "F", self._switch_full_screen),
            ("", "Esc", partial(self._ask, SetFullScreen(False))),
            *(("", key, partial(ask_to_zoom, self.state, self._ask, -1 if key == "-" else 1)) for key in "-+="),
        ]
        if has_engine:
            keys += [("", "R", partial(self._ask, GoToBar())), ("", "Space", self._record_or_listen)]
            keys += [("", "Ctrl+Z", partial(self._ask, Undo()))]
            keys += [("End all MIDI notes", "P", partial(self._ask, Panic()))]
        for text, key, act in keys:
            QShortcut(key, self).activated.connect(act)
            if text:
                self.toolbar.settings.addAction(f"{text}\t{key}", act)

    def _record_or_listen(self) -> None:
        if self.views.currentWidget() is self.review:
            self.review.play_or_stop()
        elif self.views.currentWidget() is self.practice:
            self._ask(Record(not self.state.run.is_recording))

    def _switch_view(self) -> None:
        self._ask(ShowView("practice" if self.views.currentWidget() is self.stage else "stage"))

    def _switch_full_screen(self) -> None:
        self._ask(SetFullScreen(not self.state.run.is_full_screen))
