"""The score with the player's place and marks: engraved, or as a piano roll."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent

from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.score import Score
from rtviolin_ui import theme
from rtviolin_ui.engraving import Engraving, Line
from rtviolin_ui.painting import Painted, around, faded, pen
from rtviolin_ui.state import State

_SIGNS = {"sharp": ("▲", theme.SHARP), "flat": ("▼", theme.FLAT), "wrong": ("✕", theme.WARNING)}
_CURSOR = "#f0b400"
_ROLL_NOTES = 28  # about this many are in view


class ScoreView(Painted):
    background = theme.PAPER

    def __init__(self, state: State, score: Score, go_to_bar: Callable[[int], None]) -> None:
        super().__init__(state)
        self.score, self._go_to_bar, self._quarters = score, go_to_bar, [note.quarter for note in score.notes]
        self.bar_boxes: list[tuple[QRectF, int]] = []
        self.cursor_box = QRectF()
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    @property
    def index(self) -> int:
        """Of the note at the cursor."""
        return max(0, bisect_right(self._quarters, self.state.place.quarter + 1e-3 if self.state.place else 0) - 1)

    def showing(self) -> object:
        return self.index, dict(self.state.verdicts)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for number in [number for box, number in self.bar_boxes if box.contains(event.position())][-1:]:
            self._go_to_bar(number)

    def _mark(self, painter: QPainter, verdict: str, centre: QPointF, size: float) -> None:
        if verdict in _SIGNS:
            self.write(painter, around(centre, 2 * size, size), *_SIGNS[verdict])


class Sheet(ScoreView):
    """The page turns as the player reaches its last line, which becomes the first."""

    def __init__(self, state: State, score: Score, engraving: Engraving, go_to_bar: Callable[[int], None]) -> None:
        super().__init__(state, score, go_to_bar)
        self._engraving, self._line_of = engraving, cache(engraving.line_of)
        self._first_index = {note.source: index for index, note in reversed(list(enumerate(score.notes)))}
        self.first_line, self._followed = 0, -1

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.first_line = min(max(self.first_line - round(event.angleDelta().y() / 120), 0), self._engraving.lines - 1)
        self.update()

    def _page(self) -> list[tuple[float, Line]]:
        """The lines that fit, each with its top."""
        page, top = list[tuple[float, Line]](), 4.0
        for index in range(self.first_line, self._engraving.lines):
            line = self._engraving.line(index, min(self.width(), 4 * self.height()))
            if page and top + 0.92 * line.picture.height() > self.height():
                break
            page.append((top, line))
            top += line.picture.height()
        return page

    def draw(self, painter: QPainter) -> None:
        source = self.score.notes[self.index].source or 0
        if self.index != self._followed and (current := self._line_of(source)) is not None:
            self._followed, end = self.index, self.first_line + len(self._page())
            if not self.first_line <= current < end - (end < self._engraving.lines):
                self.first_line = current
        verdicts = {
            self.score.notes[i].source: verdict
            for i, verdict in self.state.verdicts.items()
            if 0 <= i < len(self._quarters)
        }
        self.bar_boxes = []
        for top, line in self._page():
            corner, height = QPointF((self.width() - line.picture.width()) // 2, top), line.picture.height()
            size = line.picture.width() / 110
            if source in line.heads:
                self.cursor_box = around(
                    QPointF(line.heads[source].center().x(), height / 2) + corner, 2.2 * size, height * 0.9
                )
                painter.fillRect(self.cursor_box, faded(_CURSOR, 0.45))
            painter.drawPixmap(corner, line.picture)
            for each, head in line.heads.items():
                if (verdict := verdicts.get(each)) in _SIGNS:
                    painter.setPen(Qt.PenStyle.NoPen)
                    painter.setBrush(faded(_SIGNS[verdict][1], 0.8))
                    painter.drawEllipse(head.translated(corner).adjusted(-1, -1, 1, 1))
                    self._mark(painter, verdict, QPointF(head.center().x(), height - 0.7 * size) + corner, size)
            for box, sources in line.bars:
                for index in [self._first_index[each] for each in sources if each in self._first_index][-1:]:
                    number = self.score.bar_and_beat(self._quarters[index])[0]
                    self.bar_boxes.append((QRectF(box.left(), 0, box.width(), height).translated(corner), number))


class PianoRoll(ScoreView):
    """It scrolls so that the cursor stays a quarter of the way across."""

    def __init__(self, state: State, score: Score, hands: Sequence[Hand], go_to_bar: Callable[[int], None]) -> None:
        super().__init__(state, score, go_to_bar)
        self._hands, self._scrolled_quarters = hands, 0.0
        self._span = max(4.0, _ROLL_NOTES * self._quarters[-1] / len(self._quarters))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._scrolled_quarters -= event.angleDelta().y() / 120 * self._span / 4
        self.update()

    def showing(self) -> object:
        if (showing := super().showing()) != self._shown:
            self._scrolled_quarters = 0.0
        return showing

    def draw(self, painter: QPainter) -> None:
        now, notes, bars = self._quarters[self.index], self.score.notes, self.score.bars
        left, scale = now + self._scrolled_quarters - self._span / 4, self.width() / self._span
        around_here = notes[max(0, self.index - 150) : self.index + 150]
        low, high = min(note.pitch for note in around_here) - 4, max(note.pitch for note in around_here) + 6
        row = self.height() / (high - low)
        for pitch in (pitch for pitch in self.state.instrument.open_pitches if low < pitch < high):
            painter.fillRect(QRectF(0, (high - pitch - 0.5) * row, self.width(), row), faded(theme.INK, 0.05))
        self.bar_boxes = []
        for bar, end in zip(bars, [*(bar.quarter for bar in bars[1:]), self._quarters[-1] + self._span], strict=True):
            if left < end and bar.quarter < left + self._span:
                box = QRectF((bar.quarter - left) * scale, 0, (end - bar.quarter) * scale, self.height())
                self.bar_boxes.append((box, bar.number))
                painter.setPen(pen(theme.DIM, 1))
                painter.drawLine(box.topLeft(), box.bottomLeft())
                self.write(
                    painter, QRectF(box.left() + 6, 8, 80, self.height() / 36), str(bar.number), theme.LINE, align=0
                )
        self.cursor_box = QRectF((now - left) * scale - 3, 0, 6, self.height())
        painter.fillRect(self.cursor_box, QColor(_CURSOR))
        for index in range(
            max(0, bisect_left(self._quarters, left) - 8), bisect_right(self._quarters, left + self._span)
        ):
            note, hand, size = notes[index], self._hands[index], self.height() / 32
            box = QRectF(
                (note.quarter - left) * scale,
                (high - note.pitch - 0.6) * row,
                max(3, note.length * scale - 2),
                1.2 * row,
            )
            painter.fillRect(box, QColor(theme.string_colour(self.state.instrument, hand.string)))
            middle = box.left() + min(box.width() / 2, size)
            self.write(
                painter,
                around(QPointF(middle, box.top() - size), 2 * size, size),
                str("–" if hand.finger is None else hand.finger),
                theme.INK,
            )
            self._mark(painter, self.state.verdicts.get(index, ""), QPointF(middle, box.bottom() + size), size)
