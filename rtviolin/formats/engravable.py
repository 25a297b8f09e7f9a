"""Adds to converted MusicXML what an engraver needs and the converter leaves out."""

from fractions import Fraction

from lxml import etree

from rtviolin.formats.xml_document import Element

_TYPES = ("breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th")
_VALUES = {
    Fraction(8, 2**index) * (2 - Fraction(1, 2**dots)): (name, dots)
    for index, name in enumerate(_TYPES)
    for dots in range(3)
}
_SIGNS = {"segno": "segno", "𝄌": "coda"}
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_NOTE_ORDER = [
    "grace",
    "cue",
    "chord",
    "pitch",
    "unpitched",
    "rest",
    "duration",
    "tie",
    "instrument",
    "voice",
    "type",
    "dot",
    "accidental",
    "time-modification",
    "stem",
    "notehead",
    "staff",
    "beam",
    "notations",
    "lyric",
]


def make_engravable(root: Element) -> None:
    for direction in root.iter("direction"):
        if direction.find(".//metronome") is not None:  # its <sound> ignores the beat's length
            direction[:] = [child for child in direction if child.tag != "sound"]
        direction.set("placement", "above")
        for words in direction.iter("words"):
            if sign := _SIGNS.get(words.text or ""):
                words.tag, words.text = sign, None
    for part in root.iterfind("part"):
        measures = part.findall("measure")
        if measures and measures[0].get("implicit") == "yes":
            for number, measure in enumerate(measures):
                measure.set("number", str(number))
        if (attributes := part.find(".//attributes")) is not None and part.find(".//clef") is None:
            attributes.append(etree.fromstring("<clef><sign>G</sign><line>2</line></clef>"))
        _complete_notes(measures)


def _complete_notes(measures: list[Element]) -> None:
    divisions, sharps, tied = 1, 0, set[tuple[str, str]]()
    for measure in measures:
        altered: dict[tuple[str, str], int] = {}
        for element in measure:
            divisions = int(element.findtext("divisions") or divisions) or 1
            sharps = int(element.findtext("key/fifths") or sharps)
            if element.tag != "note":
                continue
            _add_type(element, divisions)
            if step := element.findtext("pitch/step"):
                line = step, element.findtext("pitch/octave") or ""
                alter = round(float(element.findtext("pitch/alter") or 0))
                in_key = (sharps + 6 - "FCGDAEB".index(step)) // 7
                if line in tied:
                    _end_tie(element)
                elif alter != altered.get(line, in_key) and element.find("accidental") is None:
                    etree.SubElement(element, "accidental").text = _ACCIDENTALS.get(alter, "natural")
                    altered[line] = alter
                tied = {each for each in tied if each != line} | (
                    {line} if element.find("tie[@type='start']") is not None else set()
                )
            element[:] = sorted(
                element, key=lambda child: _NOTE_ORDER.index(child.tag) if child.tag in _NOTE_ORDER else 99
            )


def _add_type(note: Element, divisions: int) -> None:
    actual, normal = (int(note.findtext(f"time-modification/{each}-notes") or 1) or 1 for each in ("actual", "normal"))
    quarters = Fraction(int(note.findtext("duration") or 0) * actual, divisions * normal)
    if note.find("type") is None and note.find("rest[@measure]") is None and quarters:
        name, dots = _VALUES[max((value for value in _VALUES if value <= quarters), default=min(_VALUES))]
        etree.SubElement(note, "type").text = name
        note.extend(etree.Element("dot") for _ in range(dots))


def _end_tie(note: Element) -> None:
    if note.find("tie[@type='stop']") is None:
        note.insert(0, etree.Element("tie", type="stop"))
        notations = note.find("notations")
        (etree.SubElement(note, "notations") if notations is None else notations).insert(
            0, etree.Element("tied", type="stop")
        )
