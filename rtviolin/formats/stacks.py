"""Arranges a score's fingers and strings for verovio, which looks at one voice at a time and draws no strings."""

from collections import defaultdict

from lxml import etree

from rtviolin.formats.xml_document import Element, numbered_notes, on_one_stem
from rtviolin.messages.engraving import ASSUMED_COLOUR, ASSUMED_SIGN
from rtviolin_engine.score import Score, ScoreNote

_NUMERALS = dict(zip("12345678", ("I", "II", "III", "IV", "V", "VI", "VII", "VIII"), strict=True))


def stack_marks(root: Element, score: Score) -> None:
    """A chord's fingers go above its top note, lowest first, clear of the stems. Its string goes below."""
    elements = numbered_notes(root, score.part_index)
    chords: dict[tuple[float, bool], list[ScoreNote]] = defaultdict(list)
    first_times = {note.source: note for note in reversed(score.notes)}
    for note in reversed(first_times.values()):
        chords[note.quarter, note.grace].append(note)
    for chord in chords.values():
        heads = [elements[note.source] for note in chord if note.source is not None]
        heads = list(dict.fromkeys(head for each in heads for head in on_one_stem(each)))
        marks = [(head, mark) for head in heads for mark in head.iter("fingering", "string")]
        if not marks:
            continue
        heads.sort(key=lambda head: (_height(head), -int(_finger(head) or 0), head.findtext("stem") == "up"))
        fingers = dict.fromkeys((_height(head), m.text) for head in heads for m in head.iter("fingering"))
        sign = ASSUMED_SIGN * all(mark.get("color") == ASSUMED_COLOUR for _, mark in marks)
        strings = [mark.text or "" for head in heads for mark in head.iter("string")]
        for _, mark in marks:
            if (parent := mark.getparent()) is not None:
                parent.remove(mark)
        top = max(reversed(heads), key=lambda head: _height(head) + 7 * (head.findtext("stem") == "up"))
        # Verovio lifts a number only over what lies under it, and a stem lies just beside. A wider one clears it.
        space = "\u00a0" * (top.findtext("stem") != "down" and top.find("beam") is None)
        for _, text in fingers:
            _add(top, f"{sign}{space}{text}{space}", "above")
        for text in strings[-1:]:
            low = min(heads, key=lambda head: _height(head) - 7 * (head.findtext("stem") == "down"))
            _add(low, sign + _NUMERALS.get(text.strip(), text), "below")


def _height(note: Element) -> int:
    octave = (note.findtext("pitch/octave") or "").strip()
    return "CDEFGAB".find((note.findtext("pitch/step") or "").strip()) + 7 * (int(octave) if octave.isdecimal() else 4)


def _finger(note: Element) -> str:
    text = (note.findtext(".//fingering") or "").strip()
    return text if text.isdecimal() else ""


def _add(note: Element, text: str, placement: str) -> None:
    """Verovio reads only a note's first <notations>."""
    notations = note.find("notations")
    if notations is None:
        notations = etree.SubElement(note, "notations")
    etree.SubElement(etree.SubElement(notations, "technical"), "fingering", placement=placement).text = text
