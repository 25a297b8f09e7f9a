"""Gets the XML out of a MusicXML or .mxl file, safely and in any encoding."""

import io
import re
import zipfile
import zlib
from contextlib import suppress
from itertools import chain, takewhile

from lxml import etree

from rtviolin.formats.files import decode_text
from rtviolin_engine.errors import Error

Element = etree._Element
MOST_UNPACKED_BYTES = 64 * 2**20
EXPORT_HINT = "Open it in your notation program and export it as MusicXML."
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")


def plain_xml(data: bytes) -> bytes:
    """The document as UTF-8."""
    if data.startswith(b"PK"):
        data = _unpack(data)
    text = decode_text(data)
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", data)
    if declared and not declared[1].lower().startswith(b"utf"):
        with suppress(LookupError, ValueError):
            text = data.decode(declared[1].decode())
    return b'<?xml version="1.0" encoding="UTF-8"?>' + _DECLARATION.sub("", text, 1).encode(errors="replace")


def parse(xml: bytes) -> Element:
    if b"<!ENTITY" in xml:
        raise Error(f"it declares XML entities, which are never resolved. {EXPORT_HINT}")
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)
    try:
        return etree.fromstring(xml, parser)
    except etree.XMLSyntaxError as error:
        if b"<score-" not in xml and b"<museScore" not in xml:
            raise Error(f"this is neither MusicXML nor MuseScore, ABC or MIDI. {EXPORT_HINT}") from None
        raise Error(f"the XML is damaged or cut off at line {error.lineno}. Export it again.") from None


def _unpack(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            listed = []
            if "META-INF/container.xml" in names:
                container = decode_text(_member(archive, "META-INF/container.xml"))
                listed = [name for name in re.findall(r"full-path=[\"'](.*?)[\"']", container) if name in names]
            others = [n for n in names if n.lower().endswith((".xml", ".musicxml", ".mscx")) and "META-INF" not in n]
            # A MuseScore file also lists its styles and pictures, and holds its parts as scores of their own.
            listed = [name for name in listed + others if name.endswith(".mscx") and "/" not in name] or listed
            if not listed + others:
                raise Error(f"this archive holds no MusicXML. {EXPORT_HINT}")
            return _member(archive, (listed + others)[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError):
        raise Error("the archive is damaged or cut off. Export it again.") from None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        data = member.read(MOST_UNPACKED_BYTES + 1)
    if len(data) > MOST_UNPACKED_BYTES:
        raise Error(f"it unpacks to over {MOST_UNPACKED_BYTES // 2**20} MB. Export the violin part alone.")
    return data


def measures_by_part(root: Element) -> list[tuple[str, list[Element]]]:
    """Each part's id, and the elements that hold its bars' music."""
    if root.tag == "score-partwise":
        return [(part.get("id", ""), part.findall("measure")) for part in root.findall("part")]
    if root.tag != "score-timewise":
        raise Error(f"this is XML, but not MusicXML. {EXPORT_HINT}")
    parts: dict[str, list[Element]] = {}
    for part in root.findall("measure/part"):
        parts.setdefault(part.get("id", ""), []).append(part)
    return list(parts.items())


def numbered_notes(root: Element, part_index: int) -> list[Element]:
    """The part's <note> elements, in the order that ScoreNote.source counts."""
    return [note for measure in measures_by_part(root)[part_index][1] for note in measure.findall("note")]


def on_one_stem(note: Element) -> list[Element]:
    """The <note> elements of the chord that this one belongs to."""
    earlier = note.itersiblings("note", preceding=True)
    first = next((each for each in chain([note], earlier) if each.find("chord") is None), note)
    return [first, *takewhile(lambda each: each.find("chord") is not None, first.itersiblings("note"))]


def keep_only_part(root: Element, part_index: int) -> None:
    """The layout goes too, as it was made for the whole score."""
    ours = measures_by_part(root)[part_index][0]
    others = [part for part in root.iter("part", "score-part") if part.get("id", "") != ours]
    for element in [*others, *(root.iter("part-group", "print") if others else ())]:
        if (parent := element.getparent()) is not None:
            parent.remove(element)
