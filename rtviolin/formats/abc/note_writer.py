"""Chords as MusicXML's <note> elements, with what an engraver needs: values, accidentals and beams."""

from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from lxml import etree

from rtviolin.formats.abc.music import SHARPS_ORDER, Chord, Head, signature_alters
from rtviolin.formats.abc.signs import NOTATIONS
from rtviolin.formats.xml_document import Element

_TYPES = ("breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")
PRINTED_VALUES = {
    Fraction(8, 2**index) * (2 - Fraction(1, 2**dots)): (name, dots)
    for index, name in enumerate(_TYPES)
    for dots in range(4)
}
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_ACCIDENTALS_BY_HALVES = {2 * alter: name for alter, name in _ACCIDENTALS.items()}
_ACCIDENTALS_BY_HALVES |= {-3: "three-quarters-flat", -1: "quarter-flat", 1: "quarter-sharp", 3: "three-quarters-sharp"}
_MOST_TIED_VALUES = 3


def add(parent: Element, tag: str, content: object = None, /, **attributes: str) -> Element:
    element = etree.SubElement(parent, tag, attributes)
    if content is not None:
        element.text = str(content)
    return element


@lru_cache(256)
def _values(quarters: Fraction) -> tuple[tuple[Fraction, str, int], ...]:
    """Each one's length, name and dots. Five eighths are printed as two notes, tied."""
    values: list[tuple[Fraction, str, int]] = []
    left = quarters
    while left and len(values) < _MOST_TIED_VALUES:
        value = max((value for value in PRINTED_VALUES if value <= left), default=left)
        values.append((value, *PRINTED_VALUES.get(value, (_TYPES[-1], 0))))
        left -= value
    is_exact = not left and all(value in PRINTED_VALUES for value, _, _ in values)
    return tuple(values) if is_exact else ((quarters, *values[0][1:]),)


class NoteWriter:
    def __init__(self, divisions: int, chords: list[Chord]) -> None:
        self._divisions = divisions
        self._tied = _heads_tied_onwards(chords)
        self._shown: dict[tuple[str, int], float] = {}  # the accidentals printed in this bar
        self._beams: dict[int, str] = {}

    def begin_bar(self, chords: list[Chord]) -> None:
        self._shown, self._beams = {}, {}
        main_notes = pairwise(chord for chord in chords if not chord.grace)
        graces = (pair for pair in pairwise(chords) if pair[0].grace and pair[1].grace)
        for first, second in (*main_notes, *graces):
            is_short = first.printed_quarters < 1 and second.printed_quarters < 1
            if is_short and first.heads and second.heads and first.layer == second.layer and not second.follows_space:
                self._beams[id(first)] = "continue" if id(first) in self._beams else "begin"
                self._beams[id(second)] = "end"

    def write(self, measure: Element, chord: Chord) -> None:
        values = _values(chord.printed_quarters)
        values = ((chord.printed_quarters, *values[0][1:]),) if chord.fills_bar or chord.grace else values
        for index, value in enumerate(values):
            heads: list[Head | None] = [*chord.heads] or [None]
            for head in heads:
                self._write_note(measure, chord, head, value, index == 0, index == len(values) - 1)

    def _write_note(
        self,
        measure: Element,
        chord: Chord,
        head: Head | None,
        value: tuple[Fraction, str, int],
        is_first: bool,
        is_last: bool,
    ) -> None:
        quarters, name, dots = value
        leads = head is None or head is chord.heads[0]
        ties = (
            ["stop"] * (head.ends_tie or not is_first) + ["start"] * (id(head) in self._tied or not is_last)
            if head
            else []
        )
        note = add(measure, "note", **{"print-object": "no"} if chord.is_hidden else {})
        if chord.grace:
            add(note, "grace", **{"slash": "yes"} if chord.grace == "{/" else {})
        if not leads:
            add(note, "chord")
        if head:
            pitch = add(note, "pitch")
            add(pitch, "step", head.letter)
            if head.alter:
                add(pitch, "alter", f"{head.alter:.3g}")
            add(pitch, "octave", head.octave)
        else:
            add(note, "rest", **{"measure": "yes"} if chord.fills_bar else {})
        if not chord.grace:
            length = chord.sounding(quarters)
            add(note, "duration", length.numerator * self._divisions // length.denominator)
        for tie in ties:
            add(note, "tie", type=tie)
        add(note, "voice", chord.layer)
        if not chord.fills_bar:
            add(note, "type", name)
            for _ in range(dots):
                add(note, "dot")
        if head and "stop" not in ties:
            self._write_accidental(note, head, chord.staff.signature.sharps)
        if chord.tuplet != (1, 1):
            modification = add(note, "time-modification")
            add(modification, "actual-notes", chord.tuplet[0])
            add(modification, "normal-notes", chord.tuplet[1])
        if leads and is_first and id(chord) in self._beams:
            add(note, "beam", self._beams[id(chord)], number="1")
        notations = etree.Element("notations")
        for tie in ties:
            add(notations, "tied", type=tie)
        if leads:
            _write_spans(notations, chord, ["start"] * is_first + ["stop"] * is_last)
        if is_first:
            _write_signs(notations, chord.signs * leads + (head.signs if head else []))
        if len(notations):
            note.append(notations)
        for syllable in chord.syllables if leads and is_first else ():
            lyric = add(note, "lyric", number=str(syllable.verse))
            add(lyric, "syllabic", syllable.place)
            add(lyric, "text", syllable.text)

    def _write_accidental(self, note: Element, head: Head, sharps: int) -> None:
        """Where the file has one, and wherever a reader of the page would otherwise play another note."""
        in_key = signature_alters(sharps)[SHARPS_ORDER.index(head.letter)]
        if head.shows_accidental or head.alter != self._shown.get((head.letter, head.octave), in_key):
            add(note, "accidental", _ACCIDENTALS_BY_HALVES.get(round(2 * head.alter), "other"))
            self._shown[head.letter, head.octave] = head.alter


def _heads_tied_onwards(chords: list[Chord]) -> set[int]:
    """Their identities. A tie that reaches no note of its pitch is not printed."""
    tied, before = set(), dict[int, list[Head]]()
    for chord in (chord for chord in chords if not chord.grace):
        reached = {(head.letter, head.octave) for head in chord.heads if head.ends_tie}
        tied |= {id(h) for h in before.get(chord.layer, ()) if h.starts_tie and (h.letter, h.octave) in reached}
        before[chord.layer] = chord.heads
    return tied


def _write_spans(notations: Element, chord: Chord, edges: list[str]) -> None:
    for edge, number in chord.slurs:
        if edge in edges:
            add(notations, "slur", type=edge, number=str(number))
    for edge in chord.tuplet_edges:
        if edge in edges:
            add(notations, "tuplet", type=edge)


def _write_signs(notations: Element, signs: list[str]) -> None:
    for sign in signs:
        if path := NOTATIONS.get(sign):
            group, _, tag = path.rpartition("/")
            parent = notations.find(group) if group else notations
            content = {"fingering": sign, "tremolo": len(sign)}.get(tag)
            add(add(notations, group) if parent is None else parent, tag, content)
