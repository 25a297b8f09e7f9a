"""Reads one part of a MusicXML document, bar by printed bar."""

import math
import re
from fractions import Fraction
from functools import lru_cache

from rtviolin.formats.directions import NUMERALS
from rtviolin.formats.harmonics import join_harmonics
from rtviolin.formats.performance import chord_in, marks_in
from rtviolin.formats.printed import Direction, Head, PrintedBar, PrintedNote
from rtviolin.formats.repeats import Signs
from rtviolin.formats.xml_document import Element
from rtviolin_engine.pitch import spelling_near
from rtviolin_engine.score import ScoreNote

_SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
_BEAT_UNITS = {"whole": 4.0, "half": 2.0, "quarter": 1.0, "eighth": 0.5, "16th": 0.25}
_JUMP_WORDS = {
    "dacapo": re.compile(r"\bd\.\s?c\b|\bda capo\b"),
    "dalsegno": re.compile(r"\bd\.\s?s\b|\bdal segno\b"),
    "fine": re.compile(r"^\(?fine\W*$"),
    "tocoda": re.compile(r"^(to|al) coda|^𝄌$"),
    "coda": re.compile(r"^coda\W*$|^𝄌$"),
    "segno": re.compile(r"^𝄋$"),
}
_ORNAMENTS = frozenset(
    ("trill-mark", "wavy-line", "mordent", "inverted-mordent", "turn", "inverted-turn", "delayed-turn", "tremolo")
)
_HEADS = {"touching-pitch": Head.TOUCHED, "sounding-pitch": Head.SOUNDING, "base-pitch": Head.STOPPED}
_NOTE_TAGS = (
    *("grace", "cue", "chord", "step", "alter", "octave", "unpitched", "duration", "tie", "tied", "voice", "notehead"),
    *("slur", "harmonic", "artificial", "open-string", "fingering", "string", *_ORNAMENTS, *_HEADS),
    *("fermata", "dynamics", "staccato", "staccatissimo"),
)
_LONGEST_SLUR_BARS = 16  # a longer one was never closed
_LONGEST_WORDS = 200


def number(text: str | None, default: float = 0.0) -> float:
    """Raises ValueError for what is not a sensible number."""
    value = float(text) if text and text.strip() else default
    if not abs(value) < 1e9:
        raise ValueError(f"{text} is out of range")
    return value


@lru_cache(1024)
def _first_integer(text: str | None) -> int | None:
    return int(found[0]) if (found := re.search(r"\d{1,6}", text or "")) else None


@lru_cache(1024)
def _quarters(duration: str | None, divisions: float) -> Fraction:
    return Fraction(max(0.0, number(duration))) / Fraction(divisions)


class PartReader:
    """Keeps what carries over from bar to bar."""

    def __init__(self) -> None:
        self.has_percussion = False
        self._divisions, self._metre, self._transposition = 1.0, (4, 4), 0
        self._notes_read = self._bars_read = self._bar_number = 0
        self._slurs: dict[str, tuple[int, int]] = {}  # the open ones, by number: their voice and first bar
        self._slurred = False

    def read(self, measure: Element, signs: Signs) -> PrintedBar:
        """The bar's repeat signs are added to `signs`, which all parts share."""
        holder = measure if measure.tag == "measure" else measure.getparent()
        label = holder.get("number", "") if holder is not None else ""
        printed = _first_integer(label) if label[:1].isdigit() else None
        self._bar_number = max(self._bar_number, 1) if printed is None else printed
        self._bars_read += 1
        self._slurs = {n: slur for n, slur in self._slurs.items() if self._bars_read - slur[1] < _LONGEST_SLUR_BARS}
        bar, now, chord_start = PrintedBar(self._bar_number, printed is not None), Fraction(0), Fraction(0)
        for element in measure:
            if element.tag == "note":
                inside = {each.tag: each for each in element.iter(*_NOTE_TAGS)}
                length = Fraction(0) if "grace" in inside else self._length(inside.get("duration"))
                if "chord" not in inside:
                    chord_start, now = now, now + length
                self._read_note(element, inside, chord_start, length, bar)
                if "fermata" in inside and length:
                    bar.fermatas.append((chord_start, length))
                if "dynamics" in inside:
                    bar.marks += marks_in(element, chord_start)
            elif element.tag == "harmony" and (chord := chord_in(element, self._transposition)):
                bar.marks.append((now + self._length(element.find("offset")), chord))
            elif element.tag in ("backup", "forward"):
                bar.length, length = max(bar.length, now), self._length(element.find("duration"))
                now = max(Fraction(0), now + length if element.tag == "forward" else now - length)
            elif element.tag == "attributes":
                self._read_attributes(element, bar)
            elif element.tag == "print":
                bar.starts_page |= element.get("new-page") == "yes"
            elif element.tag == "barline":
                if element.get("location", "right") == "right":
                    bar.barline = (element.findtext("bar-style") or "").strip().replace("regular", "")
                    signs.final |= bar.barline == "light-heavy"
                _read_signs(element, signs)
            elif element.tag in ("direction", "sound"):
                _read_signs(element, signs)
                if bpm := _tempo(element):
                    bar.tempos[now] = bpm
                bar.directions += _directions(element, now)
                bar.marks += marks_in(element, now)
        bar.length, bar.metre, bar.notes = max(bar.length, now), self._metre, join_harmonics(bar.notes)
        return bar

    def _length(self, duration: Element | None) -> Fraction:
        return _quarters(_text(duration), self._divisions)

    def _read_attributes(self, attributes: Element, bar: PrintedBar) -> None:
        if (divisions := number(attributes.findtext("divisions"))) > 1e-6:
            self._divisions = divisions
        beats = sum(map(int, re.findall(r"\d{1,3}", attributes.findtext("time/beats") or "")))
        if beats and (beat_type := _first_integer(attributes.findtext("time/beat-type"))):
            self._metre, bar.states_metre = (beats, beat_type), True
        if (transpose := attributes.find("transpose")) is not None:
            self._transposition = round(
                number(transpose.findtext("chromatic")) + 12 * number(transpose.findtext("octave-change"))
            )
        if sharps := attributes.findtext("key/fifths"):
            sounding = round(number(sharps)) + spelling_near(self._transposition, 0)
            bar.key = min(max(sounding, -7), 7), (attributes.findtext("key/mode") or "").strip().lower()

    def _read_note(
        self, element: Element, inside: dict[str, Element], offset: Fraction, length: Fraction, bar: PrintedBar
    ) -> None:
        """`inside` has the elements within the <note> that matter, by name."""
        source, self._notes_read = self._notes_read, self._notes_read + 1
        voice = _first_integer(_text(inside.get("voice"))) or 0
        if "chord" not in inside:
            self._slurred = any(slur[0] == voice for slur in self._slurs.values())
        if "slur" in inside:
            self._read_slurs(element, voice)
        self.has_percussion |= "unpitched" in inside
        if "step" not in inside or "cue" in inside:
            return
        letter, alter = _text(inside.get("step")).upper(), math.floor(number(_text(inside.get("alter"))) + 0.5)
        pitch = round(12 * (number(_text(inside.get("octave")), 4) + 1)) + _SEMITONES[letter] + alter
        if not 0 <= (pitch := pitch + self._transposition) <= 127:
            return
        written = "FCGDAEB".index(letter) - 1 + 7 * min(max(alter, -2), 2)
        string = _text(inside.get("string"))
        note = ScoreNote(
            0.0,
            pitch,
            0.0,
            grace="grace" in inside,
            trill=not _ORNAMENTS.isdisjoint(inside),
            harmonic="harmonic" in inside,
            finger=0 if "open-string" in inside else _finger(element) if "fingering" in inside else None,
            string=(NUMERALS.get(string.lower()) or _first_integer(string)) if string else None,
            source=source,
            spelling=spelling_near(pitch, written + spelling_near(self._transposition, 0)),
            slurred=self._slurred,
            voice=voice,
            staccato="staccato" in inside or "staccatissimo" in inside,
        )
        tied = ("tie" in inside or "tied" in inside) and any(
            tie.get("type") in ("stop", "continue") for tie in element.iter("tie", "tied")
        )
        bar.notes.append(
            PrintedNote(offset, length, note, tied, "chord" in inside, _head(element, inside), "artificial" in inside)
        )

    def _read_slurs(self, element: Element, voice: int) -> None:
        """One slur may end and the next begin on a note, in either order."""
        for slur in sorted(element.iter("slur"), key=lambda slur: slur.get("type") != "stop"):
            if slur.get("type") == "start":
                self._slurs[slur.get("number", "1")] = voice, self._bars_read
            elif slur.get("type") == "stop":
                self._slurs.pop(slur.get("number", "1"), None)


def _text(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def _finger(note: Element) -> int | None:
    """The first of several is the one that the note begins with."""
    return _first_integer(note.findtext("notations/technical/fingering"))


def _head(note: Element, inside: dict[str, Element]) -> Head:
    if "harmonic" in inside and (stated := [head for name, head in _HEADS.items() if name in inside]):
        return stated[0]
    if (head := inside.get("notehead")) is not None and _text(head) in ("diamond", "mi"):
        return Head.TOUCHED
    bracketed = head is not None and head.get("parentheses") == "yes"
    small = "chord" in inside and note.find("type[@size='cue']") is not None
    return Head.SOUNDING if bracketed or small else Head.PLAIN


def _directions(element: Element, offset: Fraction) -> list[Direction]:
    words = " ".join(" ".join(each.text or "" for each in element.iter("words")).split())[:_LONGEST_WORDS]
    lines = {line.get("type") for line in element.iter("dashes", "bracket")}
    return [Direction(offset, words, "start" in lines, "stop" in lines)] if words or lines else []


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
    if next(element.iter("repeat", "ending", "sound", "words", "segno", "coda"), None) is None:
        return
    for repeat in element.iter("repeat"):
        signs.forward |= repeat.get("direction") == "forward"
        if repeat.get("direction") == "backward":
            signs.backward, signs.times = True, int(number(repeat.get("times"), 2))
    for ending in element.iter("ending"):
        if ending.get("type") == "start":
            signs.opens_ending = frozenset(map(int, re.findall(r"\d{1,2}", ending.get("number") or "")))
        else:
            signs.closes_ending = True
    marks = {name for sound in element.iter("sound") for name in _JUMP_WORDS if sound.get(name) not in (None, "no")}
    if not marks:  # many programs print the words and signs but do not say what they mean
        words = " ".join((part.text or "").strip() for part in element.iter("words")).lower()
        marks = {name for name, pattern in _JUMP_WORDS.items() if pattern.search(words)}
        marks |= {"segno" for _ in element.iter("segno") if not marks}
        marks |= {name for _ in element.iter("coda") for name in ("coda", "tocoda") if not marks}
    signs.marks |= marks
