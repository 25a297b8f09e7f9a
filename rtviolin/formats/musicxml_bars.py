"""Reads one part of a MusicXML document, bar by printed bar."""

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction

from rtviolin.formats.midi_score import beat_quarters
from rtviolin.formats.repeats import Signs
from rtviolin.formats.xml_document import Element
from rtviolin_engine.score import ScoreNote

_STEPS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
_BEAT_UNITS = {"whole": 4.0, "half": 2.0, "quarter": 1.0, "eighth": 0.5, "16th": 0.25}
_JUMP_WORDS = {
    "dacapo": re.compile(r"\bd\.\s?c\b|\bda capo\b"),
    "dalsegno": re.compile(r"\bd\.\s?s\b|\bdal segno\b"),
    "fine": re.compile(r"^\(?fine\W*$"),
    "tocoda": re.compile(r"^(to|al) coda"),
    "coda": re.compile(r"^coda\W*$"),
}
_STRING_NUMERALS = {"I": 1, "II": 2, "III": 3, "IV": 4}
# Semitones from the stopped to the touched note of a harmonic, and from the stopped to the sounding one.
_TOUCH_SOUNDS = {3: 31, 4: 28, 5: 24, 7: 19, 9: 28, 12: 12}
_VIOLIN_STRINGS = (76, 69, 62, 55)


@dataclass
class PrintedNote:
    offset: Fraction  # from the start of its bar
    length: Fraction
    note: ScoreNote
    tied_from_last: bool
    voice: str
    in_chord: bool


@dataclass
class PrintedBar:
    number: int
    length: Fraction = Fraction(0)
    metre: tuple[int, int] = (4, 4)
    notes: list[PrintedNote] = field(default_factory=list)
    tempos: dict[Fraction, float] = field(default_factory=dict)

    @property
    def beat_quarters(self) -> float:
        return beat_quarters(*self.metre)

    @property
    def full_length(self) -> Fraction:
        return Fraction(4 * self.metre[0], self.metre[1])


def number(text: str | None, default: float = 0.0) -> float:
    """Raises ValueError for what is not a sensible number."""
    value = float(text) if text and text.strip() else default
    if not abs(value) < 1e9:
        raise ValueError(f"{text} is out of range")
    return value


def _first_integer(text: str | None) -> int | None:
    return int(found[0]) if (found := re.search(r"\d{1,6}", text or "")) else None


class PartReader:
    """Keeps what carries over from bar to bar."""

    def __init__(self) -> None:
        self.has_percussion = False
        self._divisions, self._metre, self._transposition = Fraction(1), (4, 4), 0
        self._notes_read = self._bar_number = 0

    def read(self, measure: Element, signs: Signs) -> PrintedBar:
        """The bar's repeat signs are added to `signs`, which all parts share."""
        holder = measure if measure.tag == "measure" else measure.getparent()
        label = holder.get("number", "") if holder is not None else ""
        printed = _first_integer(label) if label[:1].isdigit() else None
        self._bar_number = max(self._bar_number, 1) if printed is None else printed
        bar, now, chord_start = PrintedBar(self._bar_number), Fraction(0), Fraction(0)
        for element in measure:
            if element.tag == "note":
                in_chord = element.find("chord") is not None
                if not in_chord:
                    chord_start, now = now, now + self._length(element)
                self._read_note(element, chord_start, in_chord, bar)
            elif element.tag in ("backup", "forward"):
                now = max(Fraction(0), now + self._length(element) * (1 if element.tag == "forward" else -1))
            elif element.tag == "attributes":
                self._read_attributes(element)
            elif element.tag in ("direction", "sound", "barline"):
                _read_signs(element, signs)
                if bpm := _tempo(element):
                    bar.tempos[now] = bpm
            bar.length = max(bar.length, now)
        bar.metre = self._metre
        return bar

    def _length(self, element: Element) -> Fraction:
        if element.find("grace") is not None:
            return Fraction(0)
        return Fraction(max(0.0, number(element.findtext("duration")))) / self._divisions

    def _read_attributes(self, attributes: Element) -> None:
        if (divisions := number(attributes.findtext("divisions"))) > 1e-6:
            self._divisions = Fraction(divisions)
        beats = sum(map(int, re.findall(r"\d{1,3}", attributes.findtext("time/beats") or "")))
        if beats and (beat_type := _first_integer(attributes.findtext("time/beat-type"))):
            self._metre = (beats, beat_type)
        if (transpose := attributes.find("transpose")) is not None:
            self._transposition = round(
                number(transpose.findtext("chromatic")) + 12 * number(transpose.findtext("octave-change"))
            )

    def _read_note(self, element: Element, offset: Fraction, in_chord: bool, bar: PrintedBar) -> None:
        source, self._notes_read = self._notes_read, self._notes_read + 1
        self.has_percussion |= element.find("unpitched") is not None
        if (written := element.find("pitch")) is None or element.find("cue") is not None:
            return
        step = _STEPS[(written.findtext("step") or "").strip().upper()]
        exact = 12 * (number(written.findtext("octave"), 4) + 1) + step + number(written.findtext("alter"))
        pitch, string = math.floor(exact + 0.5) + self._transposition, _string(element)
        touched = (element.findtext("notehead") or "").strip() == "diamond" or element.find(
            ".//touching-pitch"
        ) is not None
        if touched:
            pitch = _sounding_harmonic(pitch, string, bar.notes if in_chord else [])
        if not 0 <= pitch <= 127:
            return
        finger = _first_integer(element.findtext("notations/technical/fingering"))
        note = ScoreNote(
            0.0,
            pitch,
            0.0,
            grace=element.find("grace") is not None,
            trill=any(
                True for _ in element.iter("trill-mark", "wavy-line", "mordent", "inverted-mordent", "turn", "tremolo")
            ),
            harmonic=touched or element.find("notations/technical/harmonic") is not None,
            finger=0 if element.find("notations/technical/open-string") is not None else finger,
            string=string,
            source=source,
        )
        tied = any(tie.get("type") in ("stop", "continue") for tie in element.iter("tie", "tied"))
        bar.notes.append(
            PrintedNote(offset, self._length(element), note, tied, element.findtext("voice") or "", in_chord)
        )


def _string(note: Element) -> int | None:
    text = (note.findtext("notations/technical/string") or "").strip()
    return _STRING_NUMERALS.get(text.upper()) or _first_integer(text)


def _sounding_harmonic(touched: int, string: int | None, chord: list[PrintedNote]) -> int:
    """A diamond shows where the finger touches. The stopped note under it, if any, does not sound."""
    if chord and touched - chord[-1].note.pitch in _TOUCH_SOUNDS and not chord[-1].note.harmonic:
        stopped = chord.pop().note.pitch
        return stopped + _TOUCH_SOUNDS[touched - stopped]
    strings = _VIOLIN_STRINGS[string - 1 : string] if string else _VIOLIN_STRINGS
    return next(
        (pitch + _TOUCH_SOUNDS[touched - pitch] for pitch in strings if touched - pitch in _TOUCH_SOUNDS), touched
    )


def _tempo(element: Element) -> float | None:
    for sound in element.iter("sound"):
        if bpm := _first_integer(sound.get("tempo")):
            return float(bpm)
    for metronome in element.iter("metronome"):
        unit = _BEAT_UNITS.get(metronome.findtext("beat-unit") or "", 1.0)
        if count := _first_integer(metronome.findtext("per-minute")):
            return count * unit * (1.5 if metronome.find("beat-unit-dot") is not None else 1)
    return None


def _read_signs(element: Element, signs: Signs) -> None:
    for repeat in element.iter("repeat"):
        signs.forward |= repeat.get("direction") == "forward"
        if repeat.get("direction") == "backward":
            signs.backward, signs.times = True, int(number(repeat.get("times"), 2))
    for ending in element.iter("ending"):
        if ending.get("type") == "start":
            signs.opens_ending = frozenset(map(int, re.findall(r"\d{1,2}", ending.get("number") or "")))
        else:
            signs.closes_ending = True
    names = (*_JUMP_WORDS, "segno")
    marks = {name for sound in element.iter("sound") for name in names if sound.get(name) not in (None, "no")}
    if not marks:  # many programs print the words and signs but do not say what they mean
        words = " ".join((part.text or "").strip() for part in element.iter("words")).lower()
        marks = {name for name, pattern in _JUMP_WORDS.items() if pattern.search(words)}
        marks |= {"segno" for _ in element.iter("segno") if not marks}
        marks |= {name for _ in element.iter("coda") for name in ("coda", "tocoda") if not marks}
    signs.marks |= marks
