"""Reads a line of music, sign by sign, into a voice."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from rtviolin.formats.abc import signs
from rtviolin.formats.abc.fields import ACCIDENTAL, alter_of, length_factor
from rtviolin.formats.abc.music import Chord
from rtviolin.formats.abc.remarks import Remarks
from rtviolin.formats.abc.voice import VoiceBuilder
from rtviolin.formats.parts import MOST_BARS, too_long

_LENGTH = r"[0-9]*(?:/[0-9]*)*"
_PASSES = r"[0-9]{1,2}(?:[,.-][0-9]{1,2})*"
_TOKENS = {
    "note": rf"(?P<accidental>{ACCIDENTAL})?(?P<letter>[A-Ga-g])(?P<octave>[,']*)(?P<length>{_LENGTH})",
    "space": r"\s+",
    "field": r"\[(?P<name>[A-Za-z]):(?![|:])(?P<value>[^\[\]]*)\]",
    "barline": rf"(?P<lines>\.?(?:\[?\||::|:\||:\]|\[:)(?:[|:\]]|\[(?=[|:]))*)(?: ?(?P<passes>{_PASSES})\.?)?",
    "ending": rf"\[(?P<bracketed_passes>{_PASSES})\.?",
    "rest": rf"[zx]{_LENGTH}",
    "bars_rest": r"[ZX][0-9]*",
    "text": r'"(?:\\"(?=[AEIOUYaeiouy][^"]*")|[^"])*"',
    "decoration": r"![^!\s|\[\]:]{1,40}!|!(?i:d\. ?[cs]|da capo|dal segno|to coda)[^!|]{0,20}!",
    "between_pluses": rf"\+(?P<inside>[^+|\"]{{1,40}})\+(?P<plus_length>{_LENGTH})",
    "chord_start": r"\[",
    "chord_end": rf"\]{_LENGTH}",
    "grace_start": r"\{/?",
    "grace_end": r"\}",
    "tuplet": r"\((?P<numbers>[1-9][0-9]?(?::[0-9]{0,2}(?![|:]\|)){0,2})",
    "slur_start": r"\.?\([,']?",
    "slur_end": r"\.?\)",
    "tie": r"\.?-[,']?",
    "broken_rhythm": r">{1,3}|<{1,3}",
    "overlay": r"&",
    "layout": r"y[0-9/]*|[`$!\\*]",  # spacers and line breaks
    "symbol": r".",
}
_TOKEN = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _TOKENS.items()))
_NOTES = re.compile(rf"(?:(?:{ACCIDENTAL})?[A-Ga-g][,']*{_LENGTH}-? *)+")
_AS_TYPED = str.maketrans("“”„″‘’′´–—−", "\"\"\"\"''''---")  # what word processors make of them
_LONGEST_QUARTERS, _FINEST_DIVISION = 1000, 4096
_OTHER_OCTAVE = (
    "an accidental also alters the same letter in another octave of its bar, as ABC 2.1 says. "
    "If that is not meant, put %%propagate-accidentals octave before the K: line."
)


@lru_cache(256)
def _quarters(unit: Fraction, length: str) -> Fraction:
    quarters = unit * length_factor(length)
    if not 0 < quarters <= _LONGEST_QUARTERS or quarters.denominator > _FINEST_DIVISION:
        raise ValueError(length)
    return quarters


class NoteReader:
    """`obey` takes the letter and the value of a field in brackets, and may change `voice`."""

    def __init__(self, voice: VoiceBuilder, remarks: Remarks, obey: Callable[[str, str], None]) -> None:
        self.voice, self._remarks, self._obey = voice, remarks, obey
        self.symbols = {symbol: f"!{name}!" for symbol, name in signs.SYMBOLS.items()}
        self.accidental_reach: str | None = None
        self.breaks_lines_with_bang = False
        self._chord: Chord | None = None  # between its brackets
        self._slurs_ending_in_chord = 0
        self._grace = ""

    def read(self, line: str) -> None:
        """Raises ValueError, with the sign, for a length that makes no sense."""
        line = line.translate(_AS_TYPED)
        if self._is_prose(line):
            self._remarks.add("this looks like words, not music, and is left out. Begin it with % or N:.")
            return
        self._read_signs(line)
        self._close_brackets()
        self.voice.settle_jumps()
        self.voice.follows_space = True

    def _is_prose(self, line: str) -> bool:
        if "|" in line:
            return False
        symbols = [token[0] for token in _TOKEN.finditer(line) if token.lastgroup == "symbol"]
        return sum(symbol.isalpha() and symbol not in self.symbols for symbol in symbols) > 1

    def _read_signs(self, text: str) -> None:
        for token in _TOKEN.finditer(text):
            try:
                getattr(self, f"_{token.lastgroup}")(token)
            except ValueError:
                raise ValueError(token[0]) from None

    def _close_brackets(self) -> None:
        if self._chord or self._grace:
            self._remarks.add("a bracket is not closed, so it ends with its bar or its line.")
        self._close_chord("")
        self._grace = ""

    def _new_chord(self, length: str) -> Chord:
        # Grace notes have a unit of their own.
        unit = Fraction(1, 2) if self._grace else self.voice.staff.unit_quarters or Fraction(1, 2)
        return Chord(self.voice.staff, printed_quarters=_quarters(unit, length), grace=self._grace)

    def _note(self, token: re.Match[str]) -> None:
        letter, marks = token["letter"], token["octave"]
        octave = 4 + letter.islower() + marks.count("'") - marks.count(",")
        alter = alter_of(token["accidental"]) if token["accidental"] else None
        head, is_borrowed = self.voice.head(letter.upper(), octave, alter, self.accidental_reach or "pitch")
        if not 0 <= head.octave <= 8:
            raise ValueError
        if is_borrowed and not self.accidental_reach:
            self._remarks.add(_OTHER_OCTAVE)
        if head.alter % 1:
            self._remarks.add("a quarter tone is taken as the nearest semitone.")
        chord = self._new_chord(token["length"])
        if self._chord is None:
            chord.heads.append(head)
            self.voice.add(chord)
            return
        head.signs, self.voice.signs = self.voice.signs, []
        self._chord.heads.append(head)
        if len(self._chord.heads) == 1:  # a chord lasts as long as its first note
            self._chord.printed_quarters = chord.printed_quarters

    def _rest(self, token: re.Match[str]) -> None:
        if self._chord or self._grace:
            return
        rest = self._new_chord(token[0][1:])
        rest.is_hidden = token[0][0] == "x"
        self.voice.add(rest)

    def _bars_rest(self, token: re.Match[str]) -> None:
        staff, count = self.voice.staff, int(token[0][1:] or 1)
        if len(self.voice.measures) + count > MOST_BARS:
            raise too_long()
        for index in range(count):
            if index:
                self.voice.close_measure()
            quarters = staff.metre.quarters if staff.metre else Fraction(4)
            self.voice.add(Chord(staff, printed_quarters=quarters, is_hidden=token[0][0] == "X", fills_bar=True))

    def _chord_start(self, token: re.Match[str]) -> None:
        if self._chord:
            self._remarks.left_out(token[0])
        else:
            self._chord = self._new_chord("")
            self._chord.signs, self.voice.signs = self.voice.signs, []

    def _chord_end(self, token: re.Match[str]) -> None:
        if self._chord:
            self._close_chord(token[0][1:])
        else:
            self.voice.barline("|]")

    def _close_chord(self, length: str) -> None:
        chord, self._chord = self._chord, None
        if chord and chord.heads:
            chord.printed_quarters = _quarters(chord.printed_quarters, length)
            self.voice.add(chord)
        for _ in range(self._slurs_ending_in_chord):
            self.voice.close_slur()
        self._slurs_ending_in_chord = 0

    def _between_pluses(self, token: re.Match[str]) -> None:
        """Old files write chords so, and version 2.0 wrote decorations so."""
        inside = token["inside"]
        if inside in signs.KNOWN or self._chord or not _NOTES.fullmatch(inside):
            self._decorate(inside)
        else:
            self._read_signs(f"[{inside}]{token['plus_length']}")

    def _decoration(self, token: re.Match[str]) -> None:
        name = token[0][1:-1]
        if self.breaks_lines_with_bang and name not in signs.KNOWN:
            self._read_signs(name)
        else:
            self._decorate(name)

    def _decorate(self, name: str) -> None:
        if words := signs.WORDS.get(name.lower()) or (signs.JUMP.match(name) and name):
            self.voice.texts.append(f"^{words}")
        elif name in signs.KNOWN:
            self.voice.signs.append(name)
        else:
            self._remarks.left_out(f"!{name}!")

    def _symbol(self, token: re.Match[str]) -> None:
        if (meaning := self.symbols.get(token[0])) is None:
            self._remarks.left_out(token[0])
        elif meaning.startswith('"'):
            self.voice.texts.append(meaning[1:-1])
        else:
            self._decorate(meaning[1:-1])

    def _text(self, token: re.Match[str]) -> None:
        self.voice.texts.append(token[0][1:-1])

    def _field(self, token: re.Match[str]) -> None:
        self._obey(token["name"], token["value"].strip())

    def _barline(self, token: re.Match[str]) -> None:
        self._close_brackets()
        self.voice.barline(token["lines"])
        if token["passes"]:
            self.voice.open_ending(token["passes"])

    def _ending(self, token: re.Match[str]) -> None:
        self.voice.open_ending(token["bracketed_passes"])

    def _grace_start(self, token: re.Match[str]) -> None:
        self._grace = token[0]

    def _grace_end(self, token: re.Match[str]) -> None:
        self._grace = ""

    def _tuplet(self, token: re.Match[str]) -> None:
        notes, time, count = (int(number or 0) for number in f"{token['numbers']}::".split(":")[:3])
        if not self._grace:
            self.voice.open_tuplet(notes, time, count)

    def _slur_start(self, token: re.Match[str]) -> None:
        self.voice.open_slur()

    def _slur_end(self, token: re.Match[str]) -> None:
        if self._chord:
            self._slurs_ending_in_chord += 1
        else:
            self.voice.close_slur()

    def _tie(self, token: re.Match[str]) -> None:
        if self._grace:
            return
        for head in self._chord.heads[-1:] if self._chord else self.voice.last.heads if self.voice.last else ():
            head.starts_tie = True

    def _broken_rhythm(self, token: re.Match[str]) -> None:
        if not self._grace:
            self.voice.break_rhythm(token[0])

    def _overlay(self, token: re.Match[str]) -> None:
        self.voice.overlay()

    def _space(self, token: re.Match[str]) -> None:
        self.voice.follows_space = True

    def _layout(self, token: re.Match[str]) -> None:
        """The engraver lays the page out itself."""
