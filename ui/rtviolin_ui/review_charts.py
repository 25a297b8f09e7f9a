"""The review's two pictures: the last days, and a take that has no score."""

from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent

from rtviolin_engine.judging.advice import printed
from rtviolin_engine.judging.review import SHOWN_DAYS
from rtviolin_ui import theme
from rtviolin_ui.painting import Painted, around

_PAGE_SECONDS = 12.0


class Days(Painted):
    background = theme.PANEL

    def showing(self) -> object:
        return self.state.reviewed.progress

    def draw(self, painter: QPainter) -> None:
        if not (days := self.state.reviewed.progress):
            return
        self.write(
            painter,
            self.box(0.02, 0.05, 0.96, 0.065),
            "Right notes, lately" if self.state.piece.score else "In tune, lately",
            theme.DIM,
            False,
            0,
        )
        width = 1 / max(len(days), SHOWN_DAYS - 2)
        for place, day in enumerate(days):
            left, height = place * width + 0.08 * width, 0.52 * day.right_percent / 100
            painter.fillRect(self.box(left, 0.84 - height, 0.84 * width, height), QColor(theme.RIGHT))
            self.write(painter, self.box(left, 0.74 - height, 0.84 * width, 0.06), f"{day.right_percent}%", theme.TEXT)
            self.write(painter, self.box(left, 0.88, 0.84 * width, 0.055), day.label, theme.DIM, bold=False)


class Timeline(Painted):
    """The notes as they were played, twelve seconds to a page."""

    background = theme.PAPER
    clicked = Signal(float)
    _scrolled_seconds = 0.0

    @property
    def _start_seconds(self) -> float:
        marks = self.state.reviewed.review.marks
        first = marks[0].start_seconds - 0.5 if marks else 0.0
        return (
            first + max(self.state.playing_seconds - first, 0) // _PAGE_SECONDS * _PAGE_SECONDS + self._scrolled_seconds
        )

    def showing(self) -> object:
        return id(self.state.reviewed), self.state.playing_seconds

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._scrolled_seconds -= event.angleDelta().y() / 120 * _PAGE_SECONDS / 4
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        seconds, self._scrolled_seconds = self._start_seconds + event.position().x() / self.width() * _PAGE_SECONDS, 0.0
        begun = [
            mark.start_seconds
            for mark in self.state.reviewed.review.marks
            if mark.start_seconds <= seconds < mark.end_seconds
        ]
        self.clicked.emit(begun[-1] if begun else seconds)

    def draw(self, painter: QPainter) -> None:
        marks, start, scale = self.state.reviewed.review.marks, self._start_seconds, self.width() / _PAGE_SECONDS
        low, high = min((m.pitch for m in marks), default=0) - 4, max((m.pitch for m in marks), default=0) + 4
        row, size = self.height() / (high - low), self.height() / 45
        painter.fillRect(
            QRectF((self.state.playing_seconds - start) * scale, 0, 4, self.height()), QColor(theme.CURSOR)
        )
        for mark in (mark for mark in marks if start < mark.end_seconds and mark.start_seconds < start + _PAGE_SECONDS):
            sign, colour = theme.SIGNS.get(mark.verdict, ("", theme.DIM))
            width = (mark.end_seconds - mark.start_seconds) * scale
            box = QRectF((mark.start_seconds - start) * scale, (high - mark.pitch - 0.5) * row, max(width - 1, 2), row)
            painter.fillRect(box, QColor(colour))
            for words, y in ((printed(mark.name), box.top() - size), (sign, box.bottom() + size)):
                self.write(painter, around(QPointF(box.center().x(), y), max(width, 2 * size), size), words, colour)
