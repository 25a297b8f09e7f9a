"""A tune's voices as the parts of a MusicXML score: bars, barlines, signatures and words."""

import math
from fractions import Fraction

from lxml import etree

from rtviolin.formats.abc import signs
from rtviolin.formats.abc.music import COMMON_TIME, Chord, Measure, Staff, Tempo
from rtviolin.formats.abc.note_writer import PRINTED_VALUES, NoteWriter, add
from rtviolin.formats.abc.text import plain_text
from rtviolin.formats.parts import MOST_NOTES, too_long
from rtviolin.formats.xml_document import Element
from rtviolin_engine.errors import Error

_MOST_DIVISIONS = 10**6
_GLYPHS = {signs.SEGNO: "segno", signs.CODA: "coda"}
_ALTERS = {"#": 1, "♯": 1, "b": -1, "♭": -1}
_CLOSING_BARLINES = ("light-light", "light-heavy", "heavy-light")


def write_musicxml(title: str, composer: str, voices: list[tuple[str, list[Measure]]]) -> bytes:
    if sum(len(measure.chords) for _, measures in voices for measure in measures) > MOST_NOTES:
        raise too_long()
    root = etree.Element("score-partwise", version="4.0")
    if title:
        add(root, "movement-title", title)
    if composer:
        add(add(root, "identification"), "creator", composer, type="composer")
    listed = add(root, "part-list")
    for number, (name, measures) in enumerate(voices, 1):
        entry = add(listed, "score-part", id=f"P{number}")
        add(entry, "part-name", name or f"Part {number}")
        if measures[0].chords[0].staff.clef.sign == "percussion":
            add(add(entry, "score-instrument", id=f"I{number}"), "instrument-name", "Percussion")
            add(add(entry, "midi-instrument", id=f"I{number}"), "midi-channel", 10)
        _PartWriter(measures).write(add(root, "part", id=f"P{number}"))
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True)


class _PartWriter:
    def __init__(self, measures: list[Measure]) -> None:
        self._measures = measures
        chords = [chord for measure in measures for chord in measure.chords]
        self._divisions = math.lcm(*{(c.printed_quarters.denominator * c.tuplet[0]) for c in chords})
        if self._divisions > _MOST_DIVISIONS:
            raise Error("the lengths of this tune's notes are too finely divided. Check its tuplets and fractions.")
        self._notes = NoteWriter(self._divisions, chords)
        self._staff: Staff | None = None

    def write(self, part: Element) -> None:
        first = self._measures[0].chords
        metre = first[0].staff.metre or COMMON_TIME
        is_pickup = len(self._measures) > 1 and _quarters(first, 1) < metre.quarters
        ending_ends, repetitions = _ending_ends(self._measures), 1
        for index, measure in enumerate(self._measures):
            element = add(part, "measure", number=str(index + (not is_pickup)))
            if is_pickup and not index:
                element.set("implicit", "yes")
            _open_bar(element, measure)
            self._write_chords(element, measure)
            repetitions = measure.opens_repeat or repetitions
            times = 1 + max(repetitions, measure.closes_repeat) if measure.closes_repeat else 0
            _close_bar(element, measure, ending_ends.get(index, ()), times, index == len(self._measures) - 1)
            repetitions = 1 if times else repetitions

    def _write_chords(self, element: Element, measure: Measure) -> None:
        self._notes.begin_bar(measure.chords)
        layer = measure.chords[0].layer
        for chord in measure.chords:
            if chord.layer != layer:
                if quarters := _quarters(measure.chords, layer):
                    add(add(element, "backup"), "duration", int(quarters * self._divisions))
                layer = chord.layer
            if chord.staff is not self._staff:
                self._write_staff(element, chord.staff)
            if measure.part and chord is measure.chords[0]:
                add(_direction(element), "rehearsal", measure.part)
            for text in chord.texts:
                _write_text(element, text)
            for sign in chord.signs:
                if sign in signs.DYNAMICS:
                    add(add(_direction(element, "below"), "dynamics"), sign)
                elif sign in signs.WEDGES:
                    add(_direction(element, "below"), "wedge", type=signs.WEDGES[sign])
            self._notes.write(element, chord)
        for text in measure.closing_texts:
            _write_text(element, text)

    def _write_staff(self, measure: Element, staff: Staff) -> None:
        """What has changed, in the order of the schema."""
        before, self._staff = self._staff, staff
        attributes = etree.Element("attributes")
        if not before:
            add(attributes, "divisions", self._divisions)
        if not before or staff.signature != before.signature:
            key = add(attributes, "key")
            add(key, "fifths", staff.signature.sharps)
            if staff.signature.mode:
                add(key, "mode", staff.signature.mode)
        if staff.metre and not (before and staff.metre == before.metre):
            time = add(attributes, "time", **{"symbol": staff.metre.symbol} if staff.metre.symbol else {})
            add(time, "beats", staff.metre.beats)
            add(time, "beat-type", staff.metre.unit)
        if not before or staff.clef != before.clef:
            clef = add(attributes, "clef")
            add(clef, "sign", staff.clef.sign)
            add(clef, "line", staff.clef.line)
            if staff.clef.octaves:
                add(clef, "clef-octave-change", staff.clef.octaves)
        if staff.transpose_semitones != (before.transpose_semitones if before else 0):
            add(add(attributes, "transpose"), "chromatic", staff.transpose_semitones)
        if len(attributes):
            measure.append(attributes)
        if staff.tempo != (before.tempo if before else Tempo()):
            _write_tempo(measure, staff.tempo)


def _quarters(chords: list[Chord], layer: int) -> Fraction:
    return sum((chord.sounding(chord.printed_quarters) for chord in chords if chord.layer == layer), Fraction(0))


def _ending_ends(measures: list[Measure]) -> dict[int, tuple[int, ...]]:
    """The passes of each ending, by its last bar. A last ending that nothing closes is as long as the one before."""
    ends, earlier_length = {}, 1
    for start in (index for index, measure in enumerate(measures) if measure.ending):
        end, passes = start, measures[start].ending
        while not (measures[end].closes_repeat or measures[end].barline in _CLOSING_BARLINES):
            if end + 1 == len(measures) or measures[end + 1].ending or measures[end + 1].opens_repeat:
                break
            end += 1
        following = measures[end + 1].ending if end + 1 < len(measures) else ()
        is_last = 1 not in passes and min(following, default=1) == 1
        if is_last and len(passes) == 1 and (measures[end].closes_repeat or following):
            end = min(end, start + earlier_length - 1)
        ends[end], earlier_length = passes, end - start + 1
    return ends


def _open_bar(element: Element, measure: Measure) -> None:
    if measure.opens_repeat or measure.ending:
        barline = add(element, "barline", location="left")
        if measure.opens_repeat:
            add(barline, "bar-style", "heavy-light")
        if measure.ending:
            add(barline, "ending", number=", ".join(map(str, measure.ending)), type="start")
        if measure.opens_repeat:
            add(barline, "repeat", direction="forward")


def _close_bar(element: Element, measure: Measure, ending: tuple[int, ...], times: int, is_last: bool) -> None:
    style = "light-heavy" if times else measure.barline or "light-heavy" * is_last
    if style or ending:
        barline = add(element, "barline", location="right")
        add(barline, "bar-style", style or "regular")
        if ending:
            add(barline, "ending", number=", ".join(map(str, ending)), type="stop" if times else "discontinue")
        if times:
            add(barline, "repeat", direction="backward", **{"times": str(times)} if times > 2 else {})


def _direction(measure: Element, placement: str = "above") -> Element:
    return add(add(measure, "direction", placement=placement), "direction-type")


def _write_tempo(measure: Element, tempo: Tempo) -> None:
    if tempo.words:
        add(_direction(measure), "words", tempo.words)
    if tempo.beats_a_minute:
        name, dots = PRINTED_VALUES.get(tempo.beat_quarters, ("", 0))
        count = float(tempo.beats_a_minute)
        if name not in ("whole", "half", "quarter", "eighth", "16th") or dots > 1:
            name, dots, count = "quarter", 0, max(1, round(count * tempo.beat_quarters))
        metronome = add(_direction(measure), "metronome")
        add(metronome, "beat-unit", name)
        if dots:
            add(metronome, "beat-unit-dot")
        add(metronome, "per-minute", f"{count:g}")


def _write_text(measure: Element, written: str) -> None:
    """A chord's name, or else words. A first sign, such as "^", says where words stand."""
    if name := signs.CHORD_NAME.fullmatch(written.strip()):
        harmony = add(measure, "harmony")
        _write_chord_note(harmony, "root", name[1], name[2])
        add(harmony, "kind", signs.CHORD_KINDS.get(name[3], "other"), text=name[3])
        if name[4]:
            _write_chord_note(harmony, "bass", name[4].upper(), name[5])
    elif words := plain_text(written[written.startswith(tuple("^_<>@")) :]):
        direction = _direction(measure, "below" if written[0] == "_" else "above")
        if words in _GLYPHS:
            add(direction, _GLYPHS[words])
        else:
            add(direction, "words", words)


def _write_chord_note(harmony: Element, role: str, letter: str, accidental: str) -> None:
    note = add(harmony, role)
    add(note, f"{role}-step", letter)
    if accidental:
        add(note, f"{role}-alter", _ALTERS[accidental])
