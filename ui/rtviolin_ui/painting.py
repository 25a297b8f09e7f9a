"""What all the painted views share."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QBoxLayout, QLabel, QPushButton, QSizePolicy, QStackedWidget, QWidget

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


class Slot(QStackedWidget):
    """Shows the widget that it holds, or else the one that it was made with."""

    def __init__(self, otherwise: QWidget) -> None:
        super().__init__()
        self.addWidget(otherwise)

    def hold(self, widget: QWidget | None) -> None:
        if held := self.widget(1):
            self.removeWidget(held)
            held.setParent(None)
            held.deleteLater()
        if widget:
            self.setCurrentIndex(self.addWidget(widget))


def stack(*parts: tuple[QWidget, int], across: bool = False, margin: int = 0) -> QWidget:
    """Widgets with their shares of the room. One with no share takes what it needs."""
    widget = QWidget()
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight if across else QBoxLayout.Direction.TopToBottom, widget)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(margin)
    for part, share in parts:
        if share:
            along, other = QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred
            part.setSizePolicy(*((along, other) if across else (other, along)))
        layout.addWidget(part, share)
    return widget


def label(text: str = "", style: str = "") -> QLabel:
    """Its text is never taken for markup. `style` names a rule of the window's style sheet."""
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    widget.setObjectName(style)
    return widget


def button(text: str, act: Callable[[], object]) -> QPushButton:
    """It never takes the focus, so that the keys go on meaning what they did."""
    widget = QPushButton(text)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    widget.clicked.connect(lambda _=False: act())
    return widget


def pen(colour: str, width: float, dashed: bool = False) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.DotLine if dashed else Qt.PenStyle.SolidLine)


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def around(centre: QPointF, width: float, height: float) -> QRectF:
    return QRectF(centre.x() - width / 2, centre.y() - height / 2, width, height)
