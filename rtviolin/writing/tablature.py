"""A second staff under a part, with a line for each string."""

from copy import deepcopy

from lxml import etree

from rtviolin.formats.xml_document import Element, measures_by_part, numbered_notes, parse
from rtviolin.writing.edition import Edition
from rtviolin_engine.errors import Error
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.pitch import letter_name, spelling_near, staff_step

_ID = "rtviolin-tablature"
_LEFT_OUT = ("direction", "harmony", "print", "sound", "clef", "key", "staff-details", "lyric", "accidental", "stem")
_LEFT_OUT_OF_NOTES = (
    "technical",
    "slur",
    "ornaments",
    "articulations",
    "fermata",
    "dynamics",
    "notehead",
    "instrument",
)


def add_tablature(root: Element, edition: Edition, shows_fingers: bool) -> None:
    """`root` is the edition's MusicXML, with its part alone.

    Notation programs want a note's semitones above its string. With `shows_fingers`, for our own pages, the finger
    stands in their place.
    """
    if (original := root.find("part")) is None:
        raise Error("Tablature cannot be added to timewise MusicXML. Export the score again from a notation program.")
    instrument, part = edition.instrument, deepcopy(original)
    part.set("id", _ID)
    etree.strip_elements(part, *_LEFT_OUT, *_LEFT_OUT_OF_NOTES)
    root.append(part)
    entry = parse(
        f'<score-part id="{_ID}"><part-name print-object="no">Tablature</part-name>'
        f'<score-instrument id="{_ID}-1"><instrument-name>Tablature</instrument-name></score-instrument>'
        f'<midi-instrument id="{_ID}-1"><volume>0</volume></midi-instrument></score-part>'.encode()
    )
    next(root.iter("part-list")).append(entry)
    measures_by_part(root)[-1][1][0].insert(_after_attributes(part[0]), _staff(instrument))
    notes = edition.score.notes
    indices = {notes[index].source: index for index in sorted(edition.hands, reverse=True)}
    latest: dict[tuple[str | None, ...], tuple[int, int, int | None]] = {}  # by pitch, for the heads that are tied on
    for source, element in enumerate(numbered_notes(root, -1)):
        element.attrib.pop("id", "")
        if (pitch := element.find("pitch")) is None:
            continue
        name, index = tuple(child.text for child in pitch), indices.get(source)
        if index is not None and (hand := edition.hands[index]).string:
            stop = instrument.stop_of(notes[index].fingered_pitch or notes[index].pitch, hand.string) or 0
            latest[name] = (instrument.number_of(hand.string), stop, hand.finger)
        if name in latest and not (shows_fingers and element.find("tie[@type='stop']") is not None):
            _place(element, *latest[name], shows_fingers)
        else:
            _leave_out(element, pitch)


def _after_attributes(measure: Element) -> int:
    return next((index for index, child in enumerate(measure) if child.tag != "attributes"), len(measure))


def _staff(instrument: Instrument) -> Element:
    tunings = "".join(
        f'<staff-tuning line="{line}"><tuning-step>{letter_name(spelling_near(pitch))[0]}</tuning-step>'
        f"<tuning-alter>{(spelling_near(pitch) + 1) // 7}</tuning-alter>"
        f"<tuning-octave>{staff_step(pitch) // 7 - 1}</tuning-octave></staff-tuning>"
        for line, pitch in enumerate(instrument.open_pitches, 1)
    )
    return parse(
        "<attributes><clef><sign>TAB</sign><line>5</line></clef><staff-details>"
        f"<staff-lines>{len(instrument.strings)}</staff-lines>{tunings}</staff-details></attributes>".encode()
    )


def _place(note: Element, string: int, stop: int, finger: int | None, shows_fingers: bool) -> None:
    if (notations := note.find("notations")) is None:
        notations = etree.SubElement(note, "notations")
    technical = etree.SubElement(notations, "technical")
    etree.SubElement(technical, "string").text = str(string)
    etree.SubElement(technical, "fret").text = str(finger if shows_fingers and finger is not None else max(stop, 0))


def _leave_out(note: Element, pitch: Element) -> None:
    """It still takes its time."""
    measure, following = note.getparent(), note.getnext()
    assert measure is not None
    has_more_heads = following is not None and following.find("chord") is not None
    if note.find("chord") is not None or note.find("grace") is not None or has_more_heads:
        if has_more_heads and following is not None and note.find("chord") is None:
            etree.strip_elements(following, "chord")
        measure.remove(note)
    else:
        note.replace(pitch, etree.Element("rest"))
        note.set("print-object", "no")
        etree.strip_elements(note, "tie", "tied")
