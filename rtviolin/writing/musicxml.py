"""A part as MusicXML."""

import re
from html import escape

from lxml import etree

from rtviolin.formats.xml_document import parse
from rtviolin.writing.beams import add_beams
from rtviolin.writing.metre import QUARTER
from rtviolin.writing.part import Chord, Head, Measure, Part
from rtviolin.writing.values import Accidentals, Symbol, symbols_by_measure
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.pitch import letter_name, staff_step

_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_NOT_IN_XML = re.compile("[\0-\x1f\ud800-\udfff\ufffe\uffff]")
_FLAGGED = {"eighth": 1, "16th": 2, "32nd": 2, "64th": 2}
_CLEFS = {
    "treble": "<sign>G</sign><line>2</line>",
    "alto": "<sign>C</sign><line>3</line>",
    "treble-8": "<sign>G</sign><line>2</line><clef-octave-change>-1</clef-octave-change>",
    "bass": "<sign>F</sign><line>4</line>",
}


def clef_of(instrument: Instrument) -> str:
    lowest = instrument.open_pitches[0]
    return "treble" if lowest > 50 else "treble-8" if instrument.fretted else "alto" if lowest > 44 else "bass"


def program_of(instrument: Instrument) -> int:
    """General MIDI's, from 0."""
    return 24 if instrument.fretted else {"treble": 40, "alto": 41, "bass": 42}[clef_of(instrument)]


def to_musicxml(part: Part, instrument: Instrument) -> tuple[bytes, dict[int, int]]:
    """Also, by each head's id, the number of its first <note>."""
    writer, name = _Writer(part), _text(instrument.name.capitalize())
    bars, before = [], None
    for measure, symbols in symbols_by_measure(part):
        opening = _attributes(measure, before, instrument) + ("" if before else _tempo(part))
        closing = "<barline><bar-style>light-heavy</bar-style></barline>" * (measure is part.measures[-1])
        implicit = ' implicit="yes"' * (measure.length < measure.metre.bar and measure.is_pickup)
        notes = writer.notes(measure, symbols)
        bars.append(f'<measure number="{measure.number}"{implicit}>{opening}{notes}{closing}</measure>\n')
        before = measure
    root = parse(
        f'<score-partwise version="4.0"><work><work-title>{_text(part.title)}</work-title></work>'
        "<identification><encoding><software>rtviolin</software></encoding></identification>"
        f'<part-list><score-part id="P1"><part-name>{name}</part-name><score-instrument id="I1">'
        f'<instrument-name>{name}</instrument-name></score-instrument><midi-instrument id="I1">'
        f"<midi-channel>1</midi-channel><midi-program>{program_of(instrument) + 1}</midi-program></midi-instrument>"
        f'</score-part></part-list>\n<part id="P1">\n{"".join(bars)}</part></score-partwise>'.encode()
    )
    add_beams(root.findall("part/measure"))
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True), writer.sources


def _text(words: str) -> str:
    return escape(_NOT_IN_XML.sub(" ", words))


def _attributes(measure: Measure, before: Measure | None, instrument: Instrument) -> str:
    key, metre, changes = measure.key, measure.metre, ""
    if not before or key.sharps != before.key.sharps:
        changes += f"<key><fifths>{key.sharps}</fifths><mode>{'minor' if key.minor else 'major'}</mode></key>"
    if not before or metre != before.metre:
        changes += f"<time><beats>{metre.count}</beats><beat-type>{metre.unit}</beat-type></time>"
    if not before:
        changes = f"<divisions>{QUARTER}</divisions>{changes}<clef>{_CLEFS[clef_of(instrument)]}</clef>"
    return changes and f"<attributes>{changes}</attributes>"


def _tempo(part: Part) -> str:
    beat = Symbol(0, part.measures[0].metre.beat, None)
    return (
        f'<direction placement="above"><direction-type><metronome><beat-unit>{beat.type}</beat-unit>'
        f"{'<beat-unit-dot/>' * beat.has_dot}<per-minute>{part.beats_a_minute}</per-minute></metronome>"
        f'</direction-type><sound tempo="{part.beats_a_minute * beat.length / QUARTER:g}"/></direction>'
    )


class _Writer:
    def __init__(self, part: Part) -> None:
        self.sources: dict[int, int] = {}
        self._count = 0
        self._is_plucking = False
        self._slurs = part.slur_ends()
        self._accidentals = Accidentals(0)

    def notes(self, measure: Measure, symbols: list[Symbol]) -> str:
        self._accidentals = Accidentals(measure.key.sharps)
        if not symbols:
            self._count += 1
            return f'<note><rest measure="yes"/><duration>{measure.length}</duration><voice>1</voice></note>'
        written = []
        for symbol in symbols:
            if not (chord := symbol.chord):
                written.append(self._note(symbol, None, is_first=True))
                continue
            if symbol.is_struck:
                written += [self._direction(chord), *(self._grace(head, len(chord.graces)) for head in chord.graces)]
            written += [self._note(symbol, head, head is chord.heads[0]) for head in chord.heads]
        return "".join(written)

    def _direction(self, chord: Chord) -> str:
        if self._is_plucking == (chord.technique == "pizzicato"):
            return ""
        self._is_plucking = not self._is_plucking
        word, sound = ("pizz.", "yes") if self._is_plucking else ("arco", "no")
        return (
            f'<direction placement="above"><direction-type><words>{word}</words></direction-type>'
            f'<sound pizzicato="{sound}"/></direction>'
        )

    def _pitch(self, head: Head, is_struck: bool) -> tuple[str, str]:
        """With its accidental."""
        self.sources.setdefault(head.id, self._count)
        alteration, octave = (head.spelling + 1) // 7, staff_step(head.pitch, head.spelling) // 7 - 1
        sign = self._accidentals.needed(head.pitch, head.spelling) if is_struck else None
        alter = f"<alter>{alteration}</alter>" * bool(alteration)
        return (
            f"<pitch><step>{letter_name(head.spelling)[0]}</step>{alter}<octave>{max(octave, 0)}</octave></pitch>",
            f"<accidental>{_ACCIDENTALS[sign]}</accidental>" if sign in _ACCIDENTALS else "",
        )

    def _grace(self, head: Head, graces: int) -> str:
        pitch, accidental = self._pitch(head, is_struck=True)
        self._count += 1
        slash, kind = ("yes", "eighth") if graces == 1 else ("no", "16th")
        return f'<note><grace slash="{slash}"/>{pitch}<voice>1</voice><type>{kind}</type>{accidental}</note>'

    def _note(self, symbol: Symbol, head: Head | None, is_first: bool) -> str:
        pitch, accidental = self._pitch(head, symbol.is_struck) if head else ("<rest/>", "")
        self._count += 1
        ties = ["stop"] * (bool(head) and not symbol.is_struck) + ["start"] * symbol.is_tied_on
        notations = "".join(f'<tied type="{tie}"/>' for tie in ties) + (self._signs(symbol) if is_first else "")
        in_triplet = (
            "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification>"
        )
        return (
            f"<note>{'<chord/>' * (not is_first)}{pitch}<duration>{symbol.length}</duration>"
            + "".join(f'<tie type="{tie}"/>' for tie in ties)
            + f"<voice>1</voice><type>{symbol.type}</type>{'<dot/>' * symbol.has_dot}{accidental}"
            + in_triplet * bool(symbol.triplet)
            + (notations and f"<notations>{notations}</notations>")
            + "</note>"
        )

    def _signs(self, symbol: Symbol) -> str:
        signs = ""
        if triplet := symbol.triplet:
            signs += '<tuplet type="start"/>' * (symbol.tick == triplet[0])
            signs += '<tuplet type="stop"/>' * (symbol.tick + symbol.length == triplet[1])
        if not (chord := symbol.chord):
            return signs
        slur = self._slurs.get(chord.tick)
        if (slur == "start" and symbol.is_struck) or (slur == "stop" and not symbol.is_tied_on):
            signs += f'<slur type="{slur}" number="1"/>'
        if chord.has_trill and symbol.is_struck:
            signs += "<ornaments><trill-mark/></ornaments>"
        if chord.technique == "tremolo":
            signs += f'<ornaments><tremolo type="single">{3 - _FLAGGED.get(symbol.type, 0)}</tremolo></ornaments>'
        return signs + "<fermata/>" * (chord.has_fermata and not symbol.is_tied_on)
