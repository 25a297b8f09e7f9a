"""A take heard back: advice first, then its marks on the page, the last days, and a table."""

from bisect import bisect_right
from functools import partial
from pathlib import Path
from typing import Literal

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QMouseEvent
from PySide6.QtWidgets import QFileDialog, QFrame, QListWidget, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from rtviolin.messages.requests import (
    HearAccompanied,
    HearLine,
    LoopBars,
    OpenTake,
    PlayTake,
    SaveAccompanied,
    SaveReview,
)
from rtviolin_engine.judging.advice import MOST_ADVICE, Advice, printed
from rtviolin_engine.judging.marks import Board, Mark
from rtviolin_engine.judging.review import by_note
from rtviolin_ui import theme
from rtviolin_ui.engraving import Engraving
from rtviolin_ui.menus import Ask
from rtviolin_ui.painting import Slot, button, label, stack
from rtviolin_ui.play_view import ask_to_zoom
from rtviolin_ui.review_charts import Days, Timeline
from rtviolin_ui.score_views import ScoreView, Shown, view_of
from rtviolin_ui.state import State
from rtviolin_ui.written_view import WrittenView, menu_button

_LEAD_SECONDS = 0.05  # so that the note's attack is heard
_LINES: dict[Literal["", "upper", "lower"], str] = {"": "Both lines", "upper": "Upper line", "lower": "Lower line"}


class Card(QFrame):
    """A piece of advice. A click loops its bars, or with no score, plays its place."""

    def __init__(self, ask: Ask) -> None:
        super().__init__()
        self._ask, self._text, self._where = ask, label(style="advice"), label(style="aside")
        self._advice: Advice | None = None
        self.setObjectName("card")
        layout = QVBoxLayout(self)
        layout.addWidget(self._text, 1)
        layout.addWidget(self._where)

    def show_advice(self, advice: Advice | None, otherwise: str) -> None:
        self._advice = advice
        self.setVisible(bool(advice or otherwise))
        self.setCursor(Qt.CursorShape.PointingHandCursor if advice else Qt.CursorShape.ArrowCursor)
        self._text.setText(advice.text if advice else otherwise)
        action = (
            f"In {advice.where}. Click to loop {advice.bars.name}." if advice and advice.bars else "Click to hear it."
        )
        self._where.setText(action * bool(advice))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if advice := self._advice:
            self._ask(LoopBars(advice.bars) if advice.bars else PlayTake(max(advice.start_seconds - _LEAD_SECONDS, 0)))


class ReviewView(QWidget):
    def __init__(self, state: State, ask: Ask) -> None:
        super().__init__()
        self._state, self._ask, self._listed = state, ask, tuple[tuple[str, str], ...]()
        self.score_view: ScoreView | None = None
        self._marks, self._board, self._passed = list[Mark](), Board(), 0
        self.cards, self.timeline = [Card(ask) for _ in range(MOST_ADVICE)], Timeline(state)
        self.timeline.clicked.connect(self._play_from)
        self.written = WrittenView(state, ask, self.timeline, self._play_from)
        self._line, lines = menu_button(_LINES[""])
        for line, text in _LINES.items():
            lines.addAction(text, partial(ask, HearLine(line)))
        self._paper, self._summary, self._folder = Slot(self.written), label(style="advice"), label(style="aside")
        self.takes, self._table = QListWidget(), QTreeWidget()
        self._table.setRootIsDecorated(False)
        self.takes.itemClicked.connect(lambda item: ask(OpenTake(self._listed[self.takes.row(item)][0])))
        self._table.setHeaderLabels(["Note", "Cents", "Times", "Off"])
        self._play, self._slow = button("", self.play_or_stop), button("Half speed", self._switch_speed)
        self._slow.setCheckable(True)
        self._save = button("Save as a web page…", self._save_page)
        self._accompanied = button("With accompaniment", self._switch_accompaniment)
        self._accompanied.setCheckable(True)
        self._save_sound = button("Save…", self._save_accompanied)
        self._duo = stack((self._accompanied, 1), (self._save_sound, 0), across=True, margin=2)
        for widget in (self.takes, self._table):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        transport = stack((self._play, 1), (self._slow, 1), across=True, margin=2)
        transport = stack((transport, 0), (self._line, 0), (self._duo, 0), margin=2)
        side = stack((self.takes, 24), (transport, 0), (Days(state), 32), (self._table, 34), (self._save, 0), margin=6)
        side.setObjectName("panel")
        legend = label(f"Click a note to hear it.   {theme.LEGEND}", "aside")
        folder = stack((self._folder, 1), (button("Show the folder", self._show_folder), 0), across=True, margin=3)
        page = stack((stack((self._summary, 2), (legend, 5), across=True, margin=5), 0), (self._paper, 1), (folder, 0))
        advice = stack(*((card, 1) for card in self.cards), across=True, margin=6)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(stack((advice, 18), (stack((page, 77), (side, 23), across=True), 82)))
        self.show_review()

    def open(self, engraving: Engraving | None) -> None:
        self.score_view = view_of(self._state, self._shown, engraving)
        if self.score_view:
            self.score_view.note_clicked.connect(self._play_note)
            self.score_view.bars_selected.connect(lambda bars: self._ask(LoopBars(bars)))
            self.score_view.zoomed.connect(partial(ask_to_zoom, self._state, self._ask))
        self._paper.hold(self.score_view)

    def show_state(self) -> None:
        run = self._state.run
        if run.takes != self._listed:
            self._listed = run.takes
            self.takes.clear()
            self.takes.addItems([name for _, name in run.takes])
        self.takes.setCurrentRow(next((row for row, (path, _) in enumerate(run.takes) if path == run.take), -1))
        self._play.setText("▶ Listen" if run.playback.start_seconds is None else "❚❚ Pause")
        self._line.setText(next(text for line, text in _LINES.items() if line == run.line))
        self._line.setEnabled(bool(run.take))
        self._slow.setChecked(run.playback.speed < 1)
        self._folder.setText(f"Your takes stay on this computer, in {run.takes_folder}")
        self._accompanied.setChecked(run.hears_accompanied)
        self._duo.setVisible(len(run.accompaniment.parts) > 1)
        for widget in (self._play, self._slow, self._save, self._duo):
            widget.setEnabled(bool(run.take))

    def show_review(self) -> None:
        review, self._state.playing_seconds = self._state.reviewed.review, 0.0
        self._marks = [mark for mark in review.marks if mark.index is not None]
        self._board, self._passed = Board(self._marks), 0
        otherwise = review.without_advice if self._state.run.take else "Press Record, play, and press Stop."
        for number, card in enumerate(self.cards):
            card.show_advice(review.advice[number] if number < len(review.advice) else None, otherwise * (not number))
        self._summary.setText(review.summary * bool(self._state.run.take))
        self.written.show_marks()
        self._table.clear()
        for name, cents, times, off in by_note(review.marks):
            self._table.addTopLevelItem(QTreeWidgetItem([printed(name), f"{cents:+d}", str(times), str(off)]))
        self._fit_columns()

    def resizeEvent(self, event: object) -> None:
        self._fit_columns()

    def play_or_stop(self) -> None:
        marks, seconds = self._state.reviewed.review.marks, self._state.playing_seconds
        if self._state.run.playback.start_seconds is not None:
            self._ask(PlayTake(None, self._state.run.playback.speed))
        elif marks and not marks[0].start_seconds < seconds < marks[-1].end_seconds:
            self._play_from(marks[0].start_seconds - 0.5)
        else:
            self._play_from(seconds)

    def _fit_columns(self) -> None:
        for column in range(self._table.columnCount()):
            self._table.setColumnWidth(column, round(0.05 * self.width()))

    def _shown(self) -> Shown:
        """A passage that was played several times shows the marks of the time that is being heard, or else the last."""
        passed = bisect_right(self._marks, self._state.playing_seconds + _LEAD_SECONDS, key=lambda m: m.start_seconds)
        if passed != self._passed:
            for mark in self._marks[self._passed if self._passed < passed else 0 : passed]:
                if mark.verdict != "unsure":
                    self._board.marks[mark.index or 0] = mark
            self._passed, self._board.changes = passed, self._board.changes + 1
        return Shown(self._marks[max(passed - 1, 0)].quarter or 0 if self._marks else 0, self._board)

    def _play_note(self, index: int) -> None:
        """From where its mark was earned; if it was not heard, from the nearest note that was."""
        if (score := self._state.piece.score) and self._board.marks:
            source, shown = score.notes[index].source, self._board.marks
            same = [mark for at, mark in shown.items() if source is not None and score.notes[at].source == source]
            mark = max(same, key=lambda mark: mark.id) if same else shown[min(shown, key=lambda at: abs(at - index))]
            self._play_from(mark.start_seconds)

    def _play_from(self, seconds: float) -> None:
        self._ask(PlayTake(max(seconds - _LEAD_SECONDS + 0.001, 0), self._state.run.playback.speed))

    def _switch_speed(self) -> None:
        playback = self._state.run.playback
        start = None if playback.start_seconds is None else self._state.playing_seconds
        self._slow.setChecked(playback.speed < 1)
        self._ask(PlayTake(start, 1.0 if playback.speed < 1 else 0.5))

    def _save_page(self) -> None:
        offered = str(Path(self._state.run.take).with_suffix(".html"))
        if path := QFileDialog.getSaveFileName(self, "Save the review", offered, "Web pages (*.html)")[0]:
            self._ask(SaveReview(path))

    def _switch_accompaniment(self) -> None:
        self._accompanied.setChecked(self._state.run.hears_accompanied)
        self._ask(HearAccompanied(not self._state.run.hears_accompanied))

    def _save_accompanied(self) -> None:
        take = Path(self._state.run.take)
        offered, kinds = take.with_name(f"accompanied {take.stem}.flac"), "Sound (*.flac *.wav *.mp3 *.aiff)"
        if path := QFileDialog.getSaveFileName(self, "Save the take with its accompaniment", str(offered), kinds)[0]:
            self._ask(SaveAccompanied(path))

    def _show_folder(self) -> None:
        folder = Path(self._state.run.takes_folder)
        QDesktopServices.openUrl(
            QUrl.fromLocalFile(str(next(each for each in (folder, *folder.parents) if each.is_dir())))
        )
