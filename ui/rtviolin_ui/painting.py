"""What all the painted views share."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from rtviolin_ui import theme
from rtviolin_ui.state import State


class Painted(QWidget):
    """Repaints only when what it shows has changed. `words` is the text of the last painting."""

    background = theme.BACKGROUND

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state, self.words = state, list[str]()
        self._shown: object = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def showing(self) -> object:
        raise NotImplementedError

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible() and (showing := self.showing()) != self._shown:
            self._shown = showing
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        self.words = []
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.background))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.draw(painter)
        self.setAccessibleDescription(" ".join(self.words))

    def box(self, left: float, top: float, width: float, height: float) -> QRectF:
        """From shares of the widget."""
        return QRectF(left * self.width(), top * self.height(), width * self.width(), height * self.height())

    def write(
        self, painter: QPainter, box: QRectF, text: str, colour: str, bold: bool = True, align: float = 0.5
    ) -> None:
        """Plain text with capitals as tall as the box, if it fits. `align` runs from 0, left, to 1, right."""
        font = QFont(self.font())
        font.setBold(bold)
        font.setPixelSize(100)
        metrics = QFontMetricsF(font)
        font.setPixelSize(
            max(
                1,
                int(
                    100 * min(box.height() / metrics.capHeight(), box.width() / max(metrics.horizontalAdvance(text), 1))
                ),
            )
        )
        metrics = QFontMetricsF(font)
        painter.setFont(font)
        painter.setPen(QColor(colour))
        left = box.left() + align * (box.width() - metrics.horizontalAdvance(text))
        painter.drawText(QPointF(left, box.center().y() + metrics.capHeight() / 2), text)
        self.words.append(text)


def pen(colour: str, width: float, dashed: bool = False) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.DotLine if dashed else Qt.PenStyle.SolidLine)


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def around(centre: QPointF, width: float, height: float) -> QRectF:
    return QRectF(centre.x() - width / 2, centre.y() - height / 2, width, height)
