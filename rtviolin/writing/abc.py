"""An edition as ABC 2.1. An assumed finger stands in brackets."""

from fractions import Fraction

from rtviolin.writing.edition import Edition
from rtviolin.writing.metre import EIGHTH, WHOLE
from rtviolin.writing.musicxml import clef_of
from rtviolin.writing.part import Chord, Head, Measure
from rtviolin.writing.values import Accidentals, Symbol, symbols_by_measure
from rtviolin_engine.pitch import letter_name, staff_step
from rtviolin_engine.score import Key

_SIGNS = {None: "", -2: "__", -1: "_", 0: "=", 1: "^", 2: "^^"}
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII")
_BARS_A_LINE = 4


def to_abc(edition: Edition) -> str:
    part, clef = edition.part, clef_of(edition.instrument)
    before, writer = part.measures[0], _Writer(edition, part.slur_ends())
    title = " ".join(part.title.split()).replace("\\", "\\\\").replace("%", "\\%").replace("&", "\\&")
    tempo = f"{Fraction(before.metre.beat, WHOLE)}={part.beats_a_minute}"
    key = _key(before.key) + f" clef={clef}" * (clef != "treble")
    text = [f"%abc-2.1\nX:1\nT:{title}\nM:{before.metre}\nL:1/8\nQ:{tempo}\nK:{key}\n"]
    for count, (measure, symbols) in enumerate(symbols_by_measure(part), not before.is_pickup):
        text.append(f"[M:{measure.metre}] " * (measure.metre != before.metre))
        text.append(f"[K:{_key(measure.key)}] " * (measure.key.sharps != before.key.sharps))
        text.append(writer.bar(measure, symbols))
        is_line_end = count and count % _BARS_A_LINE == 0
        text.append(" |]\n" if measure is part.measures[-1] else " |\n" if is_line_end else " | ")
        before = measure
    return "".join(text)


def _key(key: Key) -> str:
    return letter_name(key.sharps + 3 * key.minor) + "m" * key.minor


def _length(ticks: int) -> str:
    return {"1": "", "1/2": "/"}.get(
        text := str(Fraction(ticks, EIGHTH)), text.removeprefix("1") if text[:2] == "1/" else text
    )


class _Writer:
    def __init__(self, edition: Edition, slurs: dict[int, str]) -> None:
        self._marks, self._slurs = edition.marks_by_head, slurs
        self._is_plucking = False
        self._accidentals = Accidentals(0)
        self._altered: dict[str, int] = {}

    def bar(self, measure: Measure, symbols: list[Symbol]) -> str:
        """A space ends a beam."""
        self._accidentals, self._altered, words = Accidentals(measure.key.sharps), {}, []
        for symbol in symbols:
            words.append(" " * ((symbol.tick - measure.origin) % measure.metre.pulse == 0))
            if symbol.triplet and symbol.tick == symbol.triplet[0]:
                count = sum(each.triplet == symbol.triplet for each in symbols)
                words.append("(3" if count == 3 else f"(3:2:{count}")
            words.append(self._chord(symbol, symbol.chord) if symbol.chord else "z" + _length(symbol.written))
        return "".join(words).strip() or "z" + _length(measure.length)

    def _chord(self, symbol: Symbol, chord: Chord) -> str:
        slur, text = self._slurs.get(chord.tick), ""
        if symbol.is_struck:
            text += "(" * (slur == "start")
            text += (
                "{" + "/" * (len(chord.graces) == 1) + "".join(map(self._head, chord.graces)) + "}"
                if chord.graces
                else ""
            )
            text += self._signs(chord)
        text += "!///!" * (chord.technique == "tremolo") + "!fermata!" * (chord.has_fermata and not symbol.is_tied_on)
        heads = "".join(map(self._head, chord.heads))
        text += (f"[{heads}]" if len(chord.heads) > 1 else heads) + _length(symbol.written)
        return text + ("-" if symbol.is_tied_on else ")" * (slur == "stop"))

    def _signs(self, chord: Chord) -> str:
        signs = ""
        if self._is_plucking != (chord.technique == "pizzicato"):
            self._is_plucking = not self._is_plucking
            signs += '"^pizz."' if self._is_plucking else '"^arco"'
        marks = [self._marks[head.id] for head in chord.heads if head.id in self._marks]
        signs += "".join(f'"^({mark.finger})"' for mark in marks if mark.finger is not None and mark.assumed)
        signs += "".join(f'"_{_NUMERALS[mark.string - 1]}"' for mark in marks[-1:] if mark.string and mark.string <= 8)
        signs += "".join(f"!{mark.finger}!" for mark in marks if mark.finger is not None and not mark.assumed)
        return signs + "!trill!" * chord.has_trill

    def _head(self, head: Head) -> str:
        """Programs differ on whether an accidental holds in other octaves, so there it is stated."""
        letter, octave = letter_name(head.spelling)[0], staff_step(head.pitch, head.spelling) // 7 - 1
        sign, alteration = self._accidentals.needed(head.pitch, head.spelling), (head.spelling + 1) // 7
        if sign is not None or self._altered.get(letter, alteration) != alteration:
            sign = self._altered[letter] = alteration
        return _SIGNS.get(sign, "") + (
            letter.lower() + "'" * (octave - 5) if octave > 4 else letter + "," * (4 - octave)
        )
