"""Writes fingerings into the user's own MusicXML, and changes nothing else."""

import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from lxml import etree

from rtviolin.formats.files import PathLike, replacing
from rtviolin.formats.xml_document import Element, numbered_notes, on_one_stem, parse
from rtviolin.messages.engraving import ASSUMED_COLOUR
from rtviolin_engine.fingering.editing import Mark, choose_marks
from rtviolin_engine.score import Score, ScoreNote

__all__ = ["Mark", "choose_marks", "marked", "save_document", "save_marked", "with_finger"]

_AFTER_NOTATIONS = ("lyric", "play", "listen")
_ASSUMED = {"font-style": "italic", "color": ASSUMED_COLOUR}
_TOUCHED_THIRDS = (28, 31)  # the semitones above the stop that sound when the third finger touches
_CONTAINER = '<container><rootfiles><rootfile full-path="score.musicxml"/></rootfiles></container>'


def marked(score: Score, marks: Mapping[int, Mark]) -> Element:
    """Printed marks stay. A note that is played twice takes the mark of its first time."""
    assert score.musicxml is not None  # see writing.edition.with_notation
    root = parse(score.musicxml)
    elements = numbered_notes(root, score.part_index)
    first_times = {note.source: index for index, note in reversed(list(enumerate(score.notes)))}
    for source, index in first_times.items():
        if source is not None and index in marks:
            _mark(elements[source], marks[index])
            _mark_touch(elements[source], score.notes[index], marks[index])
    return root


def _mark_touch(element: Element, note: ScoreNote, mark: Mark) -> None:
    """The diamond over an artificial harmonic's stop gets the finger that touches."""
    if note.fingered_pitch and mark.finger == 1:
        finger = 3 if note.pitch - note.fingered_pitch in _TOUCHED_THIRDS else 4
        for head in on_one_stem(element):
            if head is not element and (
                head.findtext("notehead") == "diamond" or head.find(".//touching-pitch") is not None
            ):
                _mark(head, Mark(finger, None, mark.assumed))


def _mark(note: Element, mark: Mark) -> None:
    has_finger = any(note.find(f"notations/technical/{tag}") is not None for tag in ("fingering", "open-string"))
    has_string = note.find("notations/technical/string") is not None
    notations = etree.Element("notations")
    technical = etree.SubElement(notations, "technical")
    for tag, value, printed in (("fingering", mark.finger, has_finger), ("string", mark.string, has_string)):
        if value is not None and not printed:
            etree.SubElement(technical, tag, _ASSUMED if mark.assumed else {}).text = str(value)
    if len(technical):
        if (existing := note.find("notations")) is not None and existing.get("print-object") != "no":
            existing.append(technical)
        else:
            note.insert(
                next((i for i, child in enumerate(note) if child.tag in _AFTER_NOTATIONS), len(note)), notations
            )


def with_finger(score: Score, index: int, finger: int | None, string: int | None = None) -> Score:
    """A copy in which `score.notes[index]` has this printed finger and string, each time that it is played."""
    source, xml = score.notes[index].source, score.musicxml
    notes = tuple(
        replace(note, finger=finger, string=string) if i == index or note.source == source is not None else note
        for i, note in enumerate(score.notes)
    )
    if xml is not None and source is not None:
        root = parse(xml)
        element = numbered_notes(root, score.part_index)[source]
        for technical in element.findall("notations/technical"):
            technical[:] = [mark for mark in technical if mark.tag not in ("fingering", "open-string", "string")]
        _mark(element, Mark(finger, string))
        xml = etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=True)
    return replace(score, notes=notes, musicxml=xml)


def save_marked(score: Score, marks: Mapping[int, Mark], path: PathLike) -> None:
    save_document(marked(score, marks), path)


def save_document(root: Element, path: PathLike) -> None:
    xml = etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=True)
    with replacing(path) as draft:
        if Path(path).suffix.lower() != ".mxl":
            draft.write_bytes(xml)
            return
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("mimetype", "application/vnd.recordare.musicxml", zipfile.ZIP_STORED)
            archive.writestr("META-INF/container.xml", _CONTAINER)
            archive.writestr("score.musicxml", xml)
