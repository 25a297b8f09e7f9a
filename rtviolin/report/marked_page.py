"""The lines of the score that were played, with each note's mark and the time at which to hear it."""

from collections.abc import Sequence
from html import escape

from lxml import etree

from rtviolin.messages.news import FingeredPiece
from rtviolin.report.pages import to_engrave
from rtviolin_engine.judging.advice import printed
from rtviolin_engine.judging.marks import Mark
from rtviolin_ui import theme
from rtviolin_ui.notation import SVG, Notation, heads_in, tied_heads_in

_SIGN_SIZE = 260  # in the engraver's units, of which a staff space has 180
_HEAD_WIDTH = 226
# The picture holds the score's words, so it may have nothing in it but plain drawing.
_DRAWING = {
    SVG + name
    for name in ("svg", "g", "defs", "symbol", "use", "path", "polygon", "polyline", "rect", "ellipse", "text")
}
_LINK = "{http://www.w3.org/1999/xlink}href"


class MarkedPage:
    def __init__(self, piece: FingeredPiece) -> None:
        self._score, self._notation = piece.score, Notation(xml) if (xml := to_engrave(piece)) else None

    def html(self, marks: Sequence[Mark]) -> str:
        """With no notation, the notes are a row of names."""
        if not (self._score and self._notation and self._notation.lines):
            return f'<div class="names">{"".join(map(_named, marks))}</div>'
        times: dict[int, list[Mark]] = {}
        for mark in marks:
            if mark.index is not None and (source := self._score.notes[mark.index].source) is not None:
                times.setdefault(source, []).append(mark)
        lines = sorted({line for source in times if (line := self._notation.line_of(source)) is not None})
        return f'<div class="notation">{"".join(_marked(self._notation.svg(line), times) for line in lines)}</div>'


def _named(mark: Mark) -> str:
    sign, colour = theme.SIGNS.get(mark.verdict, ("", theme.LINE))
    times = f'data-start="{mark.start_seconds:.2f}" data-times="{mark.start_seconds:.2f}"'
    return f'<button class="played" style="color:{colour}" {times}>{escape(printed(mark.name))}{sign}</button>'


def _marked(root: etree._Element, times: dict[int, list[Mark]]) -> str:
    """A note that was played several times has the mark of the last."""
    for element in list(root.iter()):
        is_foreign = element.tag not in _DRAWING or not element.get(_LINK, "#").startswith("#")
        if is_foreign and (parent := element.getparent()) is not None:
            parent.remove(element)
    _, _, width, height = map(float, root.get("viewBox", "").split())
    root.attrib.clear()
    root.set("viewBox", f"0 0 {width:.0f} {height + 1.5 * _SIGN_SIZE:.0f}")
    for source, head in heads_in(root).items():
        if source not in times or (glyph := head.find(f"{SVG}use")) is None:
            continue
        mark, x = (
            max(times[source], key=lambda each: (each.verdict != "unsure", each.id)),
            _left_of(glyph) + _HEAD_WIDTH / 2,
        )
        sign, colour = theme.SIGNS.get(mark.verdict, ("", theme.INK))
        head.attrib.update(
            {"class": f"played {mark.verdict}", "fill": colour, "data-start": f"{mark.start_seconds:.2f}"}
        )
        head.set("data-times", " ".join(f"{each.start_seconds:.2f}" for each in times[source]))
        column = {"x": f"{x - _HEAD_WIDTH:.0f}", "y": "0", "width": str(2 * _HEAD_WIDTH), "height": f"{height:.0f}"}
        head.insert(0, etree.Element(f"{SVG}rect", column))
        place = {
            "x": f"{x:.0f}",
            "y": f"{height + _SIGN_SIZE / 2:.0f}",
            "font-size": str(_SIGN_SIZE),
            "text-anchor": "middle",
        }
        etree.SubElement(head, f"{SVG}text", place).text = sign + theme.TIMING_SIGNS.get(mark.timing, "")
    for source, head in tied_heads_in(root):
        if source in times:
            head.set("fill", theme.SIGNS.get(times[source][-1].verdict, ("", theme.INK))[1])
    return etree.tostring(root, encoding="unicode")


def _left_of(glyph: etree._Element) -> float:
    return float(glyph.get("x") or glyph.get("transform", "(0").partition("(")[2].replace(",", " ").split()[0])
