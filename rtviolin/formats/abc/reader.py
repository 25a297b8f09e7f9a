"""Reads a tune's fields, hands its music to the right voice, and puts its parts in order."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from rtviolin.formats.abc import fields
from rtviolin.formats.abc.book import Line, Tune
from rtviolin.formats.abc.lyrics import set_lyrics
from rtviolin.formats.abc.music import Chord, Measure, Staff
from rtviolin.formats.abc.notes import NoteReader
from rtviolin.formats.abc.remarks import Remarks
from rtviolin.formats.abc.text import plain_text
from rtviolin.formats.abc.voice import VoiceBuilder
from rtviolin.formats.abc.writer import write_musicxml
from rtviolin.formats.parts import MOST_BARS, MOST_NOTES, too_long
from rtviolin_engine.errors import Error

_MOST_VOICES = 64
_NOT_OBEYED = re.compile(r"abc-include|transpose|MIDI[ =]+r?transpose +-?[1-9]|octave|begin")
_LEFT_OUT_FIELDS = {
    "m": "macros are not expanded, so their notes are read as they are written.",
    "s": "a line of symbols is left out. Write its signs before their notes.",
}


def to_musicxml(tune: Tune) -> tuple[bytes, list[str]]:
    """With what the user should be told."""
    if sum(len(line.text) for line in tune.body) > MOST_NOTES:
        raise too_long()
    reader = _TuneReader()
    try:
        reader.read(tune)
    except ValueError as error:
        cause = f'"{str(error)[:40]}" in line {reader.remarks.line} makes no sense'
        raise Error(f'the tune "{tune.title}" cannot be read: {cause}. Correct its ABC.') from None
    title = next((plain_text(line.text) for line in tune.header if line.field == "T"), "")
    xml = write_musicxml(title, reader.composer, reader.voices_in_order())
    return xml, tune.remarks + reader.remarks.sentences()


class _TuneReader:
    def __init__(self) -> None:
        self.remarks, self.composer = Remarks(), ""
        self._common = Staff()  # what a new voice begins with
        self._voices: dict[str, VoiceBuilder] = {}
        self._notes = NoteReader(VoiceBuilder(self._common), self.remarks, self._obey)
        self._first_voice = self._notes.voice
        self._in_header = self._is_for_all_voices = True
        self._order = Line(0, "P", "")
        self._sung: dict[VoiceBuilder, tuple[int, int]] = {}  # the bar and the chord at which lyrics go on
        self._verse_notes: list[tuple[int, Chord]] = []
        self._verse = 0

    def read(self, tune: Tune) -> None:
        # A tempo may count unit lengths, and those follow from the metre unless they are given.
        self._read_lines([line for line in tune.header if line.field != "Q"])
        if self._common.unit_quarters is None:
            is_short = self._common.metre is not None and self._common.metre.quarters < 3
            self._obey("L", "1/16" if is_short else "1/8")
        self._read_lines([line for line in tune.header if line.field == "Q"])
        self._in_header, self._notes.voice = False, self._first_voice
        self._read_lines(tune.body)

    def _read_lines(self, lines: list[Line]) -> None:
        for line in lines:
            self.remarks.line = line.number
            if line.field:
                self._obey(line.field, line.text)
            elif line.text:
                self._is_for_all_voices, self._verse = False, 0
                self._notes.read(line.text)

    def _obey(self, field: str, value: str) -> None:
        """Other fields are about the tune, such as its source, and change no note."""
        try:
            if field in "KLMQ":
                self._change_staff(field, value)
            elif field == "V":
                self._choose_voice(value)
        except ValueError:
            if field not in "MQ":  # without these two, the notes are still right
                raise ValueError(f"{field}:{value}") from None
            self.remarks.left_out(f"{field}:{value}")
        if field == "P":
            self._mark_part(value)
        elif field == "I":
            self._follow_instruction(value)
        elif field == "U":
            self._define_symbol(value)
        elif field == "w":
            self._sing(value)
        elif field == "C" and self._in_header:
            self.composer = plain_text(value)
        elif field in _LEFT_OUT_FIELDS:
            self.remarks.add(_LEFT_OUT_FIELDS[field])

    def _change_staff(self, field: str, value: str) -> None:
        if self._is_for_all_voices:
            self._common = self._changed(self._common, field, value)
        for voice in {self._first_voice, *self._voices.values()} if self._is_for_all_voices else [self._notes.voice]:
            voice.staff = self._changed(voice.staff, field, value)
            if field == "K":
                voice.forget_accidentals()

    def _changed(self, staff: Staff, field: str, value: str) -> Staff:
        if field == "L":
            return staff._replace(unit_quarters=fields.unit_quarters(value))
        if field == "M":
            return staff._replace(metre=fields.metre_of(value))
        if field == "Q":
            return staff._replace(tempo=fields.tempo_of(value, staff.unit_quarters or Fraction(1, 2)))
        properties, key = fields.properties_in(value)
        signature, unknown = fields.signature_of(key, staff.signature)
        if unknown:
            self.remarks.left_out(unknown)
        return fields.with_properties(staff._replace(signature=signature), properties)

    def _choose_voice(self, value: str) -> None:
        label, _, rest = " ".join(value.split()).partition(" ")
        if label not in self._voices:
            if len(self._voices) == _MOST_VOICES:
                raise Error(f"this tune has over {_MOST_VOICES} voices. Check its V: lines.")
            is_first = not self._voices and (self._first_voice.last is None or label == "1")
            self._voices[label] = self._first_voice if is_first else VoiceBuilder(self._common)
        voice = self._notes.voice = self._voices[label]
        properties, _ = fields.properties_in(rest)
        voice.staff = fields.with_properties(voice.staff, properties)
        voice.name = plain_text(properties.get("name", properties.get("nm", "")).replace("\\n", " ")) or voice.name
        self._is_for_all_voices = self._in_header

    def _mark_part(self, value: str) -> None:
        if self._in_header:
            self._order = Line(self.remarks.line, "P", value)
        elif value:
            # In a tune of several voices, a label between them is for all, and the first voice stands for those.
            is_level = len(self._notes.voice.measures) >= len(self._first_voice.measures)
            voice = self._first_voice if is_level else self._notes.voice
            if self._order.text and voice.measures[-1].chords:
                voice.close_measure()
            voice.measures[-1].part = plain_text(value)

    def _follow_instruction(self, value: str) -> None:
        name, *words = value.split() or [""]
        if name == "propagate-accidentals" and words and words[0] in ("not", "octave", "pitch"):
            self._notes.accidental_reach = words[0]
        elif name == "linebreak":
            self._notes.breaks_lines_with_bang = "!" in words
        elif name.startswith("begin"):
            self.remarks.add(f"%%{name[:20]} has no %%end, so the rest of the tune is left out.")
        elif _NOT_OBEYED.match(value) or name == "propagate-accidentals":
            self.remarks.add(f'the directive "{value[:40]}" is not obeyed.')

    def _define_symbol(self, value: str) -> None:
        if found := re.fullmatch(r'([H-Wh-w~]) *= *(![^!]+!|\+[^+]+\+|"[^"]*")', value):
            self._notes.symbols[found[1]] = found[2]
        else:
            self.remarks.left_out(f"U:{value}")

    def _sing(self, value: str) -> None:
        """Several w: lines in a row are verses to the same notes."""
        if not self._verse:
            measures = self._notes.voice.measures
            first_bar, first_chord = self._sung.get(self._notes.voice, (0, 0))
            chords = [(index, chord) for index in range(first_bar, len(measures)) for chord in measures[index].chords]
            self._verse_notes = [(index, c) for index, c in chords[first_chord:] if c.heads and not c.grace]
            self._sung[self._notes.voice] = len(measures) - 1, len(measures[-1].chords)
        self._verse += 1
        set_lyrics(value, self._verse_notes, self._verse)

    def voices_in_order(self) -> list[tuple[str, list[Measure]]]:
        """Each one's name and bars."""
        voices = [voice for voice in dict.fromkeys([self._first_voice, *self._voices.values()]) if voice.last]
        played = [voice.printed_measures() for voice in voices]
        if len({len(measures) for measures in played}) > 1:
            self.remarks.add("the voices end with different numbers of bars, so they may not fit together.")
        if played and (spans := self._spans_of_parts(played[0])):
            if sum(map(len, spans)) > MOST_BARS:
                raise too_long()
            played = [[bar for span in spans for bar in _as_part(bars[span.start : span.stop])] for bars in played]
        return [(voice.name, measures) for voice, measures in zip(voices, played, strict=True)]

    def _spans_of_parts(self, measures: list[Measure]) -> list[range]:
        """The bars of each part, in the order of the header's P: field. Nothing means as printed."""
        starts = [index for index, measure in enumerate(measures) if re.match(r"[A-Z]\b", measure.part)]
        spans: dict[str, list[range]] = {}
        for start, end in pairwise([*starts, len(measures)]):
            spans.setdefault(measures[start].part[0], []).append(range(start, end))
        self.remarks.line = self._order.number
        try:
            order = fields.part_order(self._order.text)
        except ValueError:
            if spans:
                self.remarks.left_out(f"P:{self._order.text}")
            return []
        if missing := sorted(set(order) - set(spans)):
            self.remarks.add(f"no P: line marks the part {missing[0]}, so the tune is played as it is printed.")
        if missing or not order:
            return []
        if unplayed := sorted(set(spans) - set(order)):
            self.remarks.add(f"the order of parts leaves out {', '.join(unplayed)}.")
        if twice := [label for label in spans if len(spans[label]) > 1]:
            self.remarks.add(f"the part {twice[0]} is marked twice, so the tune is played as it is printed.")
            return []
        return [range(starts[0]), *(spans[label][0] for label in order)]


def _as_part(measures: list[Measure]) -> list[Measure]:
    """A repeat goes back no further than the start of its part."""
    first_sign = next((measure for measure in measures if measure.opens_repeat or measure.closes_repeat), None)
    if first_sign and not first_sign.opens_repeat:
        return [replace(measures[0], opens_repeat=1), *measures[1:]]
    return measures
