"""The score with a cursor and marks: engraved, or as a piano roll."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QWheelEvent

from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.judging.marks import Board, Mark
from rtviolin_engine.score import Bar, Score
from rtviolin_ui import theme
from rtviolin_ui.engraving import Engraving, Line
from rtviolin_ui.painting import Painted, around, faded, pen
from rtviolin_ui.state import State

_ROLL_NOTES = 28  # about this many are in view
_DRAG_PIXELS = 12
_HEAD_MARGINS = QMarginsF(6, 6, 6, 6)  # by which a click may miss a note


class Shown(NamedTuple):
    """What lies on the page: the playing now, or a take."""

    quarter: float
    board: Board
    loop: Bars | None = None


class ScoreView(Painted):
    """Notes are named by their index in the score, where they are first played."""

    background = theme.PAPER
    bar_clicked, bars_selected = Signal(object), Signal(object)
    note_clicked, note_asked_about = Signal(int), Signal(int)
    head_clicked = Signal(int)  # on the note itself, and not only in its bar
    zoomed = Signal(int)

    def __init__(self, state: State, score: Score, shown: Callable[[], Shown]) -> None:
        super().__init__(state)
        self.score, self._shown_now, self._quarters = score, shown, [note.quarter for note in score.notes]
        self.bar_boxes: list[tuple[QRectF, Bar]] = []
        self.note_boxes: list[tuple[QRectF, int]] = []
        self.cursor_box = QRectF()
        self._pressed: tuple[QPointF, Bar] | None = None
        self._selected: Bars | None = None
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    @property
    def index(self) -> int:
        """Of the note at the cursor."""
        return max(0, bisect_right(self._quarters, self._shown_now().quarter + 1e-3) - 1)

    def showing(self) -> object:
        _, board, loop = self._shown_now()
        return self.index, board, board.changes, self._selected or loop, self.state.zoom

    def scroll_by(self, steps: float) -> None:
        raise NotImplementedError

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoomed.emit(1 if event.angleDelta().y() > 0 else -1)
        else:
            self.scroll_by(-event.angleDelta().y() / 120)
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        bar = self._bar_at(event.position())
        self._pressed = (event.position(), bar) if bar and event.button() == Qt.MouseButton.LeftButton else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed and (event.position() - self._pressed[0]).manhattanLength() > _DRAG_PIXELS:
            first, last = self._pressed[1], self._bar_at(event.position())
            if last and last.movement == first.movement:
                self._selected = Bars(first.movement, *sorted((first.number, last.number)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        pressed, selected, self._pressed, self._selected = self._pressed, self._selected, None, None
        if selected:
            self.bars_selected.emit(selected)
        elif pressed:
            self.bar_clicked.emit(pressed[1])
            if (index := self._note_near(event.position())) is not None:
                self.note_clicked.emit(index)
                heads = (box.marginsAdded(_HEAD_MARGINS) for box, each in self.note_boxes if each == index)
                if any(box.contains(event.position()) for box in heads):
                    self.head_clicked.emit(index)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (index := self._note_near(QPointF(event.pos()))) is not None:
            self.note_asked_about.emit(index)

    def _bar_at(self, point: QPointF) -> Bar | None:
        return next((bar for box, bar in reversed(self.bar_boxes) if box.contains(point)), None)

    def _note_near(self, point: QPointF) -> int | None:
        """In the bar that was clicked, and above all straight over or under the click."""
        bars = [box for box, _ in self.bar_boxes if box.contains(point)]
        near = [
            (box.center() - point, index) for box, index in self.note_boxes if bars and bars[-1].contains(box.center())
        ]
        return min(near, key=lambda each: 3 * abs(each[0].x()) + abs(each[0].y()))[1] if near else None

    def _add_bar(self, painter: QPainter, box: QRectF, bar: Bar) -> None:
        self.bar_boxes.append((box, bar))
        if (loop := self._selected or self._shown_now().loop) and bar in loop:
            painter.fillRect(box, faded(theme.LOOPED, 0.2))

    def _planned_string(self, mark: Mark) -> str | None:
        return self.state.piece.hands[mark.index or 0].string

    def _sign(self, painter: QPainter, mark: Mark, centre: QPointF, size: float) -> None:
        """Under the note: what was wrong, and the string, if one was heard that is not the plan's."""
        sign, colour = theme.SIGNS.get(mark.verdict, ("", ""))
        planned = self._planned_string(mark)
        if sign:
            self.write(painter, around(centre, 2 * size, size), sign, colour)
        elif mark.is_heard and mark.string != planned and colour:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.string_colour(self.state.instrument, mark.string)))
            painter.drawEllipse(centre, 0.75 * size, 0.75 * size)
            self.write(painter, around(centre, size, 0.8 * size), mark.string, theme.INK)
        if mark.timing:
            beside = QPointF(
                (1.4 if mark.timing == "late" else -1.4) * size * (bool(sign) or mark.string != planned), 0
            )
            self.write(
                painter, around(centre + beside, 3 * size, 1.7 * size), theme.TIMING_SIGNS[mark.timing], theme.LINE
            )


class Sheet(ScoreView):
    """The page turns as the player reaches its last line, which becomes the first."""

    def __init__(self, state: State, score: Score, shown: Callable[[], Shown], engraving: Engraving) -> None:
        super().__init__(state, score, shown)
        self._engraving, self._times = engraving, dict[int | None, list[int]]()
        for index, note in enumerate(score.notes):
            self._times.setdefault(note.source, []).append(index)
        self.first_line, self._followed, self._scrolled = 0, (-1, 0.0), 0.0

    def stay_at(self, other: "Sheet") -> None:
        self.first_line, self._followed = min(other.first_line, self._engraving.lines - 1), other._followed

    def scroll_by(self, steps: float) -> None:
        lines = int(self._scrolled + steps)  # a touchpad sends small parts of a step
        self._scrolled += steps - lines
        self.first_line = min(max(self.first_line + lines, 0), self._engraving.lines - 1)

    @property
    def _line_width(self) -> int:
        return min(self.width(), 4 * self.height())

    @property
    def _sign_size(self) -> float:
        return self._line_width * self.state.zoom / 120

    def _page(self) -> list[tuple[float, Line]]:
        """The lines that are in view, each with its top. Under each there is a row for the signs."""
        page, top = list[tuple[float, Line]](), 4.0
        for index in range(self.first_line, self._engraving.lines):
            line = self._engraving.line(index, self._line_width, self.devicePixelRatioF())
            page.append((top, line))
            if (top := top + line.height + self._sign_size) > self.height():
                break
        return page

    def _turn_to(self, source: int) -> None:
        if self._engraving.zoom != self.state.zoom:
            self._engraving.set_zoom(self.state.zoom)
        if (self.index, self.state.zoom) != self._followed and (current := self._engraving.line_of(source)) is not None:
            self._followed, self.first_line = (self.index, self.state.zoom), min(self.first_line, current)
            whole = sum(top + line.height + self._sign_size <= self.height() for top, line in self._page())
            end, loop = self.first_line + whole, self._shown_now().loop
            if current >= end - (end < self._engraving.lines and not loop):
                self.first_line = current

    def draw(self, painter: QPainter) -> None:
        source, marks, size = self.score.notes[self.index].source or 0, self._shown_now().board.marks, self._sign_size
        self._turn_to(source)
        self.bar_boxes, self.note_boxes = [], []
        for top, line in self._page():
            corner, height = QPointF((self.width() - line.width) // 2, top), line.height + size
            for box, sources in line.bars:
                for index in [self._times[each][0] for each in sources if each in self._times][-1:]:
                    bar = self.score.bar_at(self._quarters[index])
                    self._add_bar(painter, QRectF(box.left(), 0, box.width(), height).translated(corner), bar)
            if source in line.heads:
                middle = QPointF(line.heads[source].center().x(), line.height / 2)
                self.cursor_box = around(middle + corner, 2.2 * size, line.height * 0.9)
                painter.fillRect(self.cursor_box, faded(theme.CURSOR, 0.45))
            painter.drawPixmap(corner, line.picture)
            for each, head in (each for each in [*line.heads.items(), *line.tied_heads] if each[0] in self._times):
                self.note_boxes.append((head.translated(corner), self._times[each][0]))
                mark = max((marks[i] for i in self._times[each] if i in marks), key=lambda m: m.id, default=None)
                if mark and mark.verdict in theme.SIGNS:
                    self._colour_head(painter, head.translated(corner), theme.SIGNS[mark.verdict][1])
                    if head is line.heads.get(each):
                        self._sign(painter, mark, QPointF(head.center().x(), height - 0.7 * size) + corner, size)

    def _colour_head(self, painter: QPainter, head: QRectF, colour: str) -> None:
        """It lightens the ink alone, so that a half note stays hollow, and has a halo for eyes that miss the colour."""
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Lighten)
        painter.drawRect(head)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
        painter.setBrush(faded(colour, 0.22))
        painter.drawEllipse(head.center(), 0.8 * head.width(), 0.8 * head.width())


class PianoRoll(ScoreView):
    """It scrolls so that the cursor stays a quarter of the way across."""

    def __init__(self, state: State, score: Score, shown: Callable[[], Shown]) -> None:
        super().__init__(state, score, shown)
        self._scrolled_quarters, self._followed = 0.0, -1

    @property
    def _span(self) -> float:
        return max(4.0, _ROLL_NOTES * self._quarters[-1] / len(self._quarters)) / self.state.zoom

    def scroll_by(self, steps: float) -> None:
        self._scrolled_quarters += steps * self._span / 4

    def draw(self, painter: QPainter) -> None:
        if self.index != self._followed:
            self._followed, self._scrolled_quarters = self.index, 0.0
        now, notes, bars, span = self._quarters[self.index], self.score.notes, self.score.bars, self._span
        left, scale, marks = (
            now + self._scrolled_quarters - span / 4,
            self.width() / span,
            self._shown_now().board.marks,
        )
        around_here = notes[max(0, self.index - 150) : self.index + 150]
        low, high = min(note.pitch for note in around_here) - 4, max(note.pitch for note in around_here) + 6
        row, size = self.height() / (high - low), self.height() / 32
        for pitch in (pitch for pitch in self.state.instrument.open_pitches if low < pitch < high):
            painter.fillRect(QRectF(0, (high - pitch - 0.5) * row, self.width(), row), faded(theme.INK, 0.05))
        self.bar_boxes, self.note_boxes = [], []
        for bar, end in zip(bars, [*(bar.quarter for bar in bars[1:]), self._quarters[-1] + span], strict=True):
            if left < end and bar.quarter < left + span:
                box = QRectF((bar.quarter - left) * scale, 0, (end - bar.quarter) * scale, self.height())
                self._add_bar(painter, box, bar)
                painter.setPen(pen(theme.DIM, 1))
                painter.drawLine(box.topLeft(), box.bottomLeft())
                name = str(bar.number or bar.name)
                self.write(painter, QRectF(box.left() + 6, 8, 8 * size, size), name, theme.LINE, align=0)
        self.cursor_box = QRectF((now - left) * scale - 3, 0, 6, self.height())
        painter.fillRect(self.cursor_box, QColor(theme.CURSOR))
        for index in range(max(0, bisect_left(self._quarters, left) - 8), bisect_right(self._quarters, left + span)):
            note, hand, mark = notes[index], self.state.piece.hands[index], marks.get(index)
            top, width = (high - note.pitch - 0.6) * row, max(3, note.length * scale - 2)
            box = QRectF((note.quarter - left) * scale, top, width, 1.2 * row)
            self.note_boxes.append((box, index))
            painter.fillRect(box, QColor(theme.string_colour(self.state.instrument, hand.string)))
            middle, finger = box.left() + min(box.width() / 2, size), str("–" if hand.finger is None else hand.finger)
            self.write(painter, around(QPointF(middle, box.top() - size), 2 * size, size), finger, theme.INK)
            if mark and mark.verdict in theme.SIGNS:
                sign, colour = theme.SIGNS[mark.verdict]
                if not sign:
                    self.write(painter, around(QPointF(middle, box.bottom() + size), 2 * size, size), "✓", colour)
                self._sign(painter, mark, QPointF(middle, box.bottom() + (1 if sign else 2.6) * size), size)


def view_of(state: State, shown: Callable[[], Shown], engraving: Engraving | None) -> ScoreView | None:
    if not (score := state.piece.score):
        return None
    return Sheet(state, score, shown, engraving) if engraving and engraving.lines else PianoRoll(state, score, shown)
