"""MusicXML as lines of music that Qt can draw, with the place of each note and bar."""

import re
from dataclasses import dataclass

import verovio
from lxml import etree
from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

PAGE_WIDTH = 2000
NOTE_ID = "rtviolin-{}"
_SVG = "{http://www.w3.org/2000/svg}"
_OPTIONS = {
    "pageWidth": PAGE_WIDTH, "adjustPageHeight": True, "systemMaxPerPage": 1, "header": "none", "footer": "none",
    "pageMarginTop": 14, "pageMarginBottom": 6, "pageMarginLeft": 40, "pageMarginRight": 30, "spacingStaff": 8,
    "spacingSystem": 0, "fingeringScale": 0.85, "smuflTextFont": "none",
}  # fmt: skip
_MUSIC_GLYPHS = re.compile("[\ue000-\uf8ff]")


@dataclass
class Line:
    """One system. Its boxes are in pixels of `picture`."""

    picture: QPixmap
    heads: dict[int, QRectF]  # by ScoreNote.source
    bars: list[tuple[QRectF, list[int]]]  # each with the sources of its notes


class Engraving:
    """Notes are found by ids of the form NOTE_ID."""

    def __init__(self, musicxml: str) -> None:
        verovio.enableLog(verovio.LOG_OFF)
        self._toolkit = verovio.toolkit()
        self._toolkit.setOptions(_OPTIONS)
        self.lines: int = self._toolkit.getPageCount() if self._toolkit.loadData(musicxml) else 0
        self._drawn: dict[tuple[int, int], Line] = {}

    def line_of(self, source: int) -> int | None:
        page = self._toolkit.getPageWithElement(NOTE_ID.format(source))
        return page - 1 if page else None

    def line(self, index: int, width: int) -> Line:
        if (index, width) not in self._drawn:
            if len(self._drawn) > 24:
                del self._drawn[next(iter(self._drawn))]
            self._drawn[index, width] = _draw(_for_qt(self._toolkit.renderToSVG(index + 1)), width)
        return self._drawn[index, width]


def _for_qt(svg: str) -> etree._Element:
    """Qt reads only SVG Tiny: no nested pictures, no nested text, and no style sheet for the strokes."""
    root = etree.fromstring(svg.encode(), etree.XMLParser(resolve_entities=False, recover=True))
    for inner in root.findall(f"{_SVG}svg"):
        inner.tag = f"{_SVG}g"
        root.set("viewBox", inner.attrib.pop("viewBox"))
    for shape in root.iter(*(_SVG + name for name in ("path", "polygon", "polyline", "rect", "ellipse"))):
        if shape.get("stroke-width"):
            shape.set("stroke", "black")
    for text in root.iter(f"{_SVG}text"):
        for span in text.iter(f"{_SVG}tspan"):
            for name in ("x", "y", "font-size", "text-anchor", "font-style", "font-weight"):
                if (value := span.get(name)) and text.get(name) in (None, "0px"):
                    text.set(name, value)
        words = "".join(span.text or "" for span in text.iter(f"{_SVG}tspan") if not len(span))
        text.text, text[:] = _MUSIC_GLYPHS.sub("♩", words), []
    for group in root.iter(f"{_SVG}g"):
        if group.get("class") == "notehead" and (note := group.getparent()) is not None:
            group.set("id", f"head-{note.get('id')}")
        elif group.get("class") == "fing":
            group.set("fill", "#0061a8")
            group.set("font-weight", "bold")
    return root


def _draw(root: etree._Element, width: int) -> Line:
    renderer = QSvgRenderer(QByteArray(etree.tostring(root)))
    scale = width / max(renderer.viewBoxF().width(), 1)
    picture = QPixmap(width, max(1, round(renderer.viewBoxF().height() * scale)))
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        renderer.render(painter)

    def bounds(name: str) -> QRectF:
        box = renderer.transformForElement(name).mapRect(renderer.boundsOnElement(name))
        return QRectF(box.topLeft() * scale, box.size() * scale)

    line, prefix = Line(picture, {}, []), "head-" + NOTE_ID.format("")
    for bar in (group for group in root.iter(f"{_SVG}g") if group.get("class") == "measure"):
        names = [
            name for group in bar.iter(f"{_SVG}g") if (name := group.get("id", "")).removeprefix(prefix).isdecimal()
        ]
        heads = {int(name.removeprefix(prefix)): bounds(name) for name in names}
        line.heads |= heads
        line.bars.append((bounds(bar.get("id", "")), list(heads)))
    return line
