"""Puts one voice's notes into bars, with what carries over from note to note: accidentals, ties, slurs, tuplets."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

from rtviolin.formats.abc.music import COMMON_TIME, SHARPS_ORDER, Chord, Head, Measure, Staff
from rtviolin.formats.abc.signs import JUMP

_TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}
_STYLES = (("[|]", "none"), ("|]", "light-heavy"), ("[|", "heavy-light"), ("||", "light-light"), (".|", "dotted"))
_SLUR_NUMBERS = 6


@dataclass
class _Tuplet:
    notes: int
    time: int
    notes_left: int
    has_begun: bool = False


class VoiceBuilder:
    """`signs` and `texts` wait for the next note. The last of `measures` is the open one, and may be empty."""

    def __init__(self, staff: Staff) -> None:
        self.staff, self.name = staff, ""
        self.measures = [Measure()]
        self.signs: list[str] = []
        self.texts: list[str] = []
        self.follows_space = False
        self.last: Chord | None = None  # the latest that is no grace note
        self._newest: Chord | None = None
        self._layer = 1
        self._accidentals: dict[str, tuple[int, float]] = {}  # by letter: the latest one's octave and alter
        self._accidentals_by_octave: dict[tuple[str, int], float] = {}
        self._before: dict[int, list[Head]] = {}  # by layer: the heads that a tie may lead on from
        self._before_endings: list[Head] = []
        self._slurs: list[Chord] = []
        self._slurs_waiting = 0
        self._tuplets: list[_Tuplet] = []
        self._next_factor = Fraction(1)

    def head(self, letter: str, octave: int, alter: float | None, reach: str) -> tuple[Head, bool]:
        """`reach` is that of an accidental: not, octave or pitch. Also tells if one came from another octave."""
        octave += self.staff.octaves + self.staff.clef.octaves
        is_written, is_borrowed = alter is not None, False
        if alter is not None:
            self._accidentals[letter] = octave, alter
            self._accidentals_by_octave[letter, octave] = alter
        elif tied := self._tied_head(letter, octave):
            alter = tied.alter
        else:
            alter = self.staff.signature.alters[SHARPS_ORDER.index(letter)]
            if reach != "not":
                alter = self._accidentals_by_octave.get((letter, octave), alter)
            if reach == "pitch" and letter in self._accidentals:
                is_borrowed = self._accidentals[letter][1] != alter
                alter = self._accidentals[letter][1]
        return Head(letter, octave, alter, is_written, []), is_borrowed

    def _tied_head(self, letter: str, octave: int) -> Head | None:
        before = self._before.get(self._layer, ())
        return next(
            (head for head in before if head.starts_tie and (head.letter, head.octave) == (letter, octave)), None
        )

    def forget_accidentals(self) -> None:
        self._accidentals.clear()
        self._accidentals_by_octave.clear()

    def add(self, chord: Chord) -> None:
        chord.layer, chord.follows_space, self.follows_space = self._layer, self.follows_space, False
        self.measures[-1].chords.append(chord)
        self._slurs += [chord] * self._slurs_waiting
        self._newest, self._slurs_waiting = chord, 0
        if chord.grace:
            return
        chord.signs, chord.texts, self.signs, self.texts = chord.signs + self.signs, self.texts, [], []
        if self._next_factor != 1:
            chord.printed_quarters *= self._next_factor
            self._next_factor = Fraction(1)
        for head in chord.heads:
            tied = self._tied_head(head.letter, head.octave)
            head.ends_tie = tied is not None and tied.alter == head.alter
        self._before[self._layer], self.last = chord.heads, chord
        self._count_in_tuplets(chord)

    def _count_in_tuplets(self, chord: Chord) -> None:
        for tuplet in self._tuplets:
            chord.tuplet = chord.tuplet[0] * tuplet.notes, chord.tuplet[1] * tuplet.time
            tuplet.notes_left -= 1
        for outermost in self._tuplets[:1]:
            chord.tuplet_edges = ["start"] * (not outermost.has_begun) + ["stop"] * (not outermost.notes_left)
            outermost.has_begun = True
        self._tuplets = [tuplet for tuplet in self._tuplets if tuplet.notes_left]

    def open_tuplet(self, notes: int, time: int, count: int) -> None:
        """0 stands for what is not written."""
        is_compound = self.staff.metre is not None and self.staff.metre.beats in (6, 9, 12)
        time = time or _TUPLET_TIMES.get(notes, 3 if is_compound else 2)
        self._tuplets.append(_Tuplet(notes, time, count or notes))

    def break_rhythm(self, signs: str) -> None:
        """ ">" dots the last note and halves the next."""
        short = Fraction(1, 2 ** len(signs))
        last_factor, self._next_factor = (2 - short, short) if signs[0] == ">" else (short, 2 - short)
        if self.last:
            self.last.printed_quarters *= last_factor

    def open_slur(self) -> None:
        self._slurs_waiting += 1

    def close_slur(self) -> None:
        """In "(c (d) e)", one slur ends on d and the next begins there."""
        earlier = [
            index for index in range(len(self._slurs))[-_SLUR_NUMBERS:] if self._slurs[index] is not self._newest
        ]
        if earlier and self._newest:
            number = earlier[-1] % _SLUR_NUMBERS + 1
            self._slurs.pop(earlier[-1]).slurs.append(("start", number))
            self._newest.slurs.append(("stop", number))
        elif self._slurs:
            self._slurs.pop()

    def overlay(self) -> None:
        self._layer += 1
        self.forget_accidentals()

    def close_measure(self) -> None:
        self.settle_jumps()
        if self.measures[-1].chords:
            self.measures.append(Measure())
        self._layer = 1
        self.forget_accidentals()

    def barline(self, written: str) -> None:
        """Two barlines with no note between them are one."""
        self.close_measure()
        closing, opening = len(written) - len(written.lstrip(":")), len(written) - len(written.rstrip(":"))
        if not written.strip(":"):
            closing, opening = max(1, closing // 2), max(1, closing // 2)
        self.measures[-1].opens_repeat = opening or self.measures[-1].opens_repeat
        if len(self.measures) > 1:
            closed = self.measures[-2]
            closed.closes_repeat = closing or closed.closes_repeat
            closed.barline = next((style for sign, style in _STYLES if sign in written), closed.barline)

    def open_ending(self, written: str) -> None:
        """Such as "1,3" or "1-3". A tie into the first ending leads into the others too."""
        if self.measures[-1].chords:
            self.close_measure()
        spans = [[int(number) for number in span.split("-")] for span in re.split("[,.]", written)]
        passes = sorted({number for span in spans for number in range(min(span), max(span) + 1) if number})
        self.measures[-1].ending = tuple(passes)
        if 1 in passes:
            self._before_endings = self._before.get(1, [])
        else:
            self._before[1] = self._before_endings

    def settle_jumps(self) -> None:
        """A "Fine" or "D.C." with no note after it belongs to the bar that it ends."""
        filled = [measure for measure in self.measures[-2:] if measure.chords]
        if filled and (jumps := [text for text in self.texts if JUMP.match(text.lstrip("^_<>@"))]):
            filled[-1].closing_texts += jumps
            self.texts = [text for text in self.texts if text not in jumps]

    def printed_measures(self) -> list[Measure]:
        return [piece for measure in self.measures if measure.chords for piece in _with_barlines(measure)]


def _with_barlines(measure: Measure) -> list[Measure]:
    """Two bars' worth or more with no barline is cut where the metre says, or the page could not break its line."""
    bar_quarters = (measure.chords[0].staff.metre or COMMON_TIME).quarters
    lengths = [chord.sounding(chord.printed_quarters) for chord in measure.chords]
    if measure.chords[-1].layer > 1 or sum(lengths) < 2 * bar_quarters:
        return [measure]
    pieces, filled = [Measure(part=measure.part, opens_repeat=measure.opens_repeat, ending=measure.ending)], Fraction(0)
    for chord, length in zip(measure.chords, lengths, strict=True):
        if filled >= bar_quarters:
            pieces.append(Measure())
            filled %= bar_quarters
        pieces[-1].chords.append(chord)
        filled += length
    if len(pieces) == 1:
        return [measure]
    return [*pieces[:-1], replace(measure, chords=pieces[-1].chords, part="", opens_repeat=0, ending=())]
