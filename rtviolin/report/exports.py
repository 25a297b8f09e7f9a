"""An edition's part alone: as MusicXML, ABC, MIDI or PDF."""

from collections.abc import Sequence
from pathlib import Path

from lxml import etree

from rtviolin.formats.files import PathLike, replacing, text_file
from rtviolin.formats.marks import marked, save_document
from rtviolin.formats.xml_document import keep_only_part
from rtviolin.report.pages import engravable
from rtviolin.writing.abc import to_abc
from rtviolin.writing.edition import Edition
from rtviolin.writing.midi import to_midi
from rtviolin.writing.tablature import add_tablature
from rtviolin_engine.errors import Error
from rtviolin_engine.played import PlayedNote


def export(edition: Edition, path: PathLike, tablature: bool = False, played: Sequence[PlayedNote] = ()) -> None:
    """In the format that the name's ending asks for."""
    match Path(path).suffix.lower():
        case ".musicxml" | ".xml" | ".mxl":
            save_part(edition, path, tablature)
        case ".abc":
            save_abc(edition, path)
        case ".mid" | ".midi":
            save_bytes(to_midi(edition, played), path)
        case ".pdf":
            save_pdf(edition, path, tablature)
        case _:
            raise Error(f"{path}: its ending names no format. End it in .musicxml, .mxl, .abc, .mid or .pdf.")


def save_part(edition: Edition, path: PathLike, tablature: bool) -> None:
    root = marked(edition.score, edition.marks)
    keep_only_part(root, edition.score.part_index)
    if tablature:
        add_tablature(root, edition, shows_fingers=False)
    save_document(root, path)


def save_abc(edition: Edition, path: PathLike) -> None:
    with text_file(path) as file:
        file.write(to_abc(edition))


def save_bytes(data: bytes, path: PathLike) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)


def save_pdf(edition: Edition, path: PathLike, tablature: bool, paper: str | None = None) -> None:
    from rtviolin_ui.paper import pdf_of  # Qt is slow to import

    root = engravable(edition.score, edition.marks)
    if tablature:
        add_tablature(root, edition, shows_fingers=not edition.instrument.fretted)
    save_bytes(pdf_of(etree.tostring(root, encoding="unicode"), edition.score.title, paper), path)
