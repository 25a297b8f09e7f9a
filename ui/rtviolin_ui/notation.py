"""MusicXML as lines of music in SVG, for the window and the review's page."""

import re

import verovio
from lxml import etree

from rtviolin.messages.engraving import ASSUMED_COLOUR, ASSUMED_SIGN
from rtviolin_ui.engraver_fonts import use_reachable_fonts

NOTE_ID = "rtviolin-{}"
TIED_ID = NOTE_ID + "-tied-{}"  # a head that only lengthens a note: that note's source, and its own
SVG = "{http://www.w3.org/2000/svg}"
FINGER_COLOUR = "#0061a8"
_PAGE_WIDTH = 2000
_GLYPH_AS_TEXT = 0.56  # the music font needs a far larger size than the words that stand beside it
_CLEAR_OF_STEM = 60  # bold figures are wider than those that the engraver left room for
_OPTIONS = {
    "adjustPageHeight": True, "systemMaxPerPage": 1, "header": "none", "footer": "none",
    "pageMarginTop": 14, "pageMarginBottom": 6, "pageMarginLeft": 40, "pageMarginRight": 30, "spacingStaff": 8,
    "spacingSystem": 0, "fingeringScale": 0.85, "smuflTextFont": "none",
}  # fmt: skip
_DOTS = re.compile(r"\s*[\uecb7\ue1e7]")
_MUSIC_GLYPHS = re.compile("[\ue000-\uf8ff]")


class Notation:
    """Notes are found by ids of the form NOTE_ID. `lines` is 0 if the engraver cannot read the score."""

    def __init__(self, musicxml: str, zoom: float = 1.0, on_paper: bool = False) -> None:
        verovio.enableLog(verovio.LOG_OFF)
        use_reachable_fonts()
        self._toolkit, self.zoom = verovio.toolkit(), zoom
        self._toolkit.setOptions(_OPTIONS | {"pageWidth": round(_PAGE_WIDTH / zoom)})
        self._finger_colour = "black" if on_paper else FINGER_COLOUR
        self.lines: int = self._toolkit.getPageCount() if self._toolkit.loadData(musicxml) else 0

    def set_zoom(self, zoom: float) -> None:
        self.zoom = zoom
        self._toolkit.setOptions({"pageWidth": round(_PAGE_WIDTH / zoom)})
        self._toolkit.redoLayout()
        self.lines = self._toolkit.getPageCount()

    def line_of(self, source: int) -> int | None:
        page = self._toolkit.getPageWithElement(NOTE_ID.format(source))
        return page - 1 if page else None

    def svg(self, line: int) -> etree._Element:
        """As SVG Tiny, which is all that Qt reads: no nested pictures, no nested text, and no style sheet.

        The head of the note with the id X has the id head-X.
        """
        drawn = self._toolkit.renderToSVG(line + 1).encode()
        root = etree.fromstring(drawn, etree.XMLParser(resolve_entities=False, recover=True))
        for inner in root.findall(f"{SVG}svg"):
            inner.tag = f"{SVG}g"
            root.set("viewBox", inner.attrib.pop("viewBox"))
        for shape in root.iter(*(SVG + name for name in ("path", "polygon", "polyline", "rect", "ellipse"))):
            if shape.get("stroke-width"):
                shape.set("stroke", "black")
        for text in root.iter(f"{SVG}text"):
            for span in text.iter(f"{SVG}tspan"):
                if _MUSIC_GLYPHS.search(span.text or "") and (size := span.get("font-size", "")[:-2]).isdecimal():
                    span.set("font-size", f"{round(_GLYPH_AS_TEXT * int(size))}px")
                for name in ("x", "y", "font-size", "text-anchor", "font-style", "font-weight"):
                    if (value := span.get(name)) and text.get(name) in (None, "0px"):
                        text.set(name, value)
            if text.get("font-size") == "0px":  # it is empty, and Qt would complain of the size
                del text.attrib["font-size"]
            words = "".join(span.text or "" for span in text.iter(f"{SVG}tspan") if not len(span))
            text.text, text[:] = _MUSIC_GLYPHS.sub("♩", _DOTS.sub(".", words)), []
        for group in list(root.iter(f"{SVG}g")):
            if group.get("class") == "notehead" and (note := group.getparent()) is not None:
                group.set("id", f"head-{note.get('id')}")
            elif "placeholder" in group.get("class", ""):  # dots that only the style sheet hides
                group.clear()
            elif group.get("class") == "fing":
                is_assumed = False
                for text in group.iter(f"{SVG}text"):
                    is_assumed |= ASSUMED_SIGN in (text.text or "")
                    text.text = (text.text or "").replace(ASSUMED_SIGN, "")
                group.set("fill", ASSUMED_COLOUR if is_assumed else self._finger_colour)
                group.set(*(("font-style", "italic") if is_assumed else ("font-weight", "bold")))
                group.set("transform", f"translate({-_CLEAR_OF_STEM} 0)")
        return root


def heads_in(element: etree._Element) -> dict[int, etree._Element]:
    """By ScoreNote.source."""
    return dict(_heads(element, NOTE_ID))


def tied_heads_in(element: etree._Element) -> list[tuple[int, etree._Element]]:
    """Each with the source of the note that it lengthens."""
    return _heads(element, TIED_ID)


def _heads(element: etree._Element, form: str) -> list[tuple[int, etree._Element]]:
    pattern = re.compile("head-" + form.replace("{}", r"(\d+)"))
    return [
        (int(found[1]), head) for head in element.iter(f"{SVG}g") if (found := pattern.fullmatch(head.get("id", "")))
    ]
