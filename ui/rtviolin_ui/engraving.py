"""Lines of music as pictures, with the place of each note and bar."""

from dataclasses import dataclass

from lxml import etree
from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from rtviolin_ui.notation import SVG, Notation, heads_in, tied_heads_in

_KEPT_LINES = 24


@dataclass
class Line:
    """One system. Its boxes are in the window's pixels; the picture has more on a sharp screen."""

    picture: QPixmap
    width: int
    height: int
    heads: dict[int, QRectF]  # by ScoreNote.source
    bars: list[tuple[QRectF, list[int]]]  # each with the sources of its notes
    tied_heads: list[tuple[int, QRectF]]


class Engraving(Notation):
    def __init__(self, musicxml: str, zoom: float) -> None:
        super().__init__(musicxml, zoom)
        self._drawn: dict[tuple[int, int, float, float], Line] = {}

    def line(self, index: int, width: int, sharpness: float) -> Line:
        if (key := (index, width, sharpness, self.zoom)) not in self._drawn:
            if len(self._drawn) > _KEPT_LINES:
                del self._drawn[next(iter(self._drawn))]
            self._drawn[key] = _draw(self.svg(index), width, sharpness)
        return self._drawn[key]


def _extent(bar: etree._Element) -> etree._Element:
    """A slur into the next bar would widen the bar's own box, but not that of a staff line."""
    if (staff_line := bar.find(f"{SVG}g[@class='staff']/{SVG}path")) is None:
        return bar
    staff_line.set("id", f"line-{bar.get('id')}")
    return staff_line


def _draw(root: etree._Element, width: int, sharpness: float) -> Line:
    bars = [(group, _extent(group)) for group in root.iter(f"{SVG}g") if group.get("class") == "measure"]
    renderer = QSvgRenderer(QByteArray(etree.tostring(root)))
    scale = width / max(renderer.viewBoxF().width(), 1)
    height = max(1, round(renderer.viewBoxF().height() * scale))
    picture = QPixmap(round(width * sharpness), round(height * sharpness))
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        renderer.render(painter)
    picture.setDevicePixelRatio(sharpness)

    def bounds(element: etree._Element) -> QRectF:
        box = renderer.transformForElement(name := element.get("id", "")).mapRect(renderer.boundsOnElement(name))
        return QRectF(box.topLeft() * scale, box.size() * scale)

    line = Line(picture, width, height, {}, [], [(source, bounds(head)) for source, head in tied_heads_in(root)])
    for bar, extent in bars:
        heads = {source: bounds(head) for source, head in heads_in(bar).items()}
        line.heads |= heads
        line.bars.append((bounds(extent), list(heads)))
    return line
