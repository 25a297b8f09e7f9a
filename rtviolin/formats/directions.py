"""Words that direct the left hand: "sul G", "IV", "restez", "3rd pos."."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from rtviolin.formats.printed import Direction, PrintedBar, PrintedNote
from rtviolin_engine.instrument import Instrument

NUMERALS = {name: value for value, name in enumerate("i ii iii iv v vi vii viii ix x xi xii".split(), 1)}  # noqa: SIM905
_ORDINALS = {
    name: value
    for value, names in enumerate(
        ("first prima premiere erste", "second seconda deuxieme zweite", "third terza troisieme dritte",
         "fourth quarta quatrieme vierte", "fifth quinta cinquieme funfte"), 1
    )
    for name in names.split()
} | {"half": 0, "halbe": 0, "demi": 0, "mezza": 0}  # fmt: skip
_STRING_NAMES = {"e": 1, "mi": 1, "a": 2, "la": 2, "d": 3, "re": 3, "g": 4, "sol": 4}
_ORDINAL_ENDINGS = "st|nd|rd|th|eme|ere|me|re|ten?|ta|za|da|ma|[aeo]"
_COUNT = rf"(?:(?:{'|'.join(NUMERALS)}|\d\d?)(?: ?(?:{_ORDINAL_ENDINGS}))?|{'|'.join(_ORDINALS)})"
_STRING = rf"\b({'|'.join(_STRING_NAMES)}|{_COUNT})\b"
_CORDE = r"(?:corda|corde|cuerda|saite|string|str|c)\b"
_ON_A_STRING = re.compile(
    rf"\b(?:sul|sull|sulla|sur l[ae]|sur|auf der|auf|on the|on|corda|corde de|corde|cuerda) {_STRING}"
    rf"(?! (?:pos|lage|tou|tast|point|(?:e|et|and|und) {_STRING}|{_STRING}))|{_STRING} ?{_CORDE}"
)
_LAGE = "(?:pos|position|posizione|posicion|lage)"
_POSITION = re.compile(rf"\b({_COUNT}) ?{_LAGE}\b|\b{_LAGE} ({_COUNT})\b")
_STAY = re.compile(r"\b(?:restez|rester|restare|resta|bleib(?:en?|t)?|stay|remain)\b|^rest$")
_CANCEL = re.compile(r"\b(?:ord|ordinario|loco|nat|naturale|normale?)\b")
_OPEN_PITCHES = Instrument().open_pitches[::-1]
# How far words carry that have no line after them. An editor does not say where a lone "II" ends.
_PASSAGE_BARS, _PHRASE_BARS = 16, 2
_PASSAGE_SEMITONES, _PHRASE_SEMITONES = 19, 12
_HAND_SEMITONES = 5


@dataclass
class _Order:
    string: int | None = None
    position: int | None = None
    stays: bool = False
    is_brief: bool = False
    has_line: bool = False
    start: Fraction = Fraction(0)
    first_pitch: int | None = None


def plain_words(text: str) -> str:
    """In lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("½", "half ").replace("1/2", "half "))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def _count(text: str) -> int:
    if text in _ORDINALS:
        return _ORDINALS[text]
    stem = re.match(r"\d+|[ivx]+", text)
    return 0 if not stem else NUMERALS.get(stem[0]) or int(stem[0])


def _order_in(text: str) -> _Order | None:
    """An order with nothing in it cancels the last."""
    words, order = plain_words(text), _Order()
    if found := _ON_A_STRING.search(words):
        name = found[1] or found[found.lastindex or 0]
        order.string = _STRING_NAMES.get(name) or _count(name)
    elif re.fullmatch(r"(?:i|ii|iii|iv) ?(?:a|e|eme|me)?|4(?:a|ta|e|eme|me)", words):
        order.string = _count(words)
        order.is_brief = order.string != 4
    if not 1 <= (order.string or 0) <= len(_OPEN_PITCHES):
        order.string = None
    if found := _POSITION.search(words):
        order.position = _count(found[1] or found[2])
    order.stays = bool(_STAY.search(words))
    order.is_brief |= order.string is None
    return order if order.string or order.stays or order.position is not None or _CANCEL.search(words) else None


def _in_time_order(bars: list[PrintedBar]) -> Iterator[tuple[Fraction, PrintedBar, Direction | list[PrintedNote]]]:
    """Directions and chords. A direction comes before the chord that it stands over."""
    start = Fraction(0)
    for bar in bars:
        chords: dict[Fraction, list[PrintedNote]] = {}
        for printed in bar.notes:
            chords.setdefault(printed.offset, []).append(printed)
        entries: list[tuple[Fraction, Direction | list[PrintedNote]]] = [(d.offset, d) for d in bar.directions]
        entries += chords.items()
        yield from ((start + offset, bar, entry) for offset, entry in sorted(entries, key=lambda entry: entry[0]))
        start += bar.length or bar.full_length


def obey_directions(bars: list[PrintedBar]) -> None:
    """Give one movement's notes the strings and positions that its words ask for. A note's own marks stay."""
    if not any(each.words and _order_in(each.words) for bar in bars for each in bar.directions):
        return
    order, sound_ends = None, Fraction(0)
    for now, bar, entry in _in_time_order(bars):
        if isinstance(entry, Direction):
            if entry.words and (new := _order_in(entry.words)):
                order = replace(new, start=now, has_line=entry.starts_line)
            elif order and entry.starts_line and not entry.words and now - order.start <= 1:
                order.has_line = True
            elif order and entry.stops_line and order.has_line and now > order.start:
                order = None
            continue
        if order and order.first_pitch is not None and _has_lapsed(order, entry, now, now - sound_ends, bar):
            order = None
        if order:
            _apply(order, entry)
        sound_ends = max(sound_ends, *(now + printed.length for printed in entry))


def _has_lapsed(order: _Order, chord: list[PrintedNote], now: Fraction, rest: Fraction, bar: PrintedBar) -> bool:
    if order.has_line:
        return False
    bars, semitones = (_PHRASE_BARS, _PHRASE_SEMITONES) if order.is_brief else (_PASSAGE_BARS, _PASSAGE_SEMITONES)
    if now - order.start >= bars * bar.full_length or rest >= (1 if order.is_brief else bar.full_length):
        return True
    if order.string is None:
        return False
    lowest = _OPEN_PITCHES[order.string - 1]
    highest = max(lowest + semitones, (order.first_pitch or 0) + _HAND_SEMITONES)
    return not any(lowest <= (each.note.fingered_pitch or each.note.pitch) <= highest for each in chord)


def _apply(order: _Order, chord: list[PrintedNote]) -> None:
    """In a chord, the string is that of the highest note on E and A, and of the lowest on D and G."""
    choose = max if order.string in (1, 2) else min
    led = choose(chord, key=lambda each: each.note.pitch)
    for printed in chord:
        note = printed.note
        meant = order.string and (printed is led or note.grace or led.note.grace)
        printed.note = replace(
            note,
            string=note.string or (order.string if meant else None),
            position=order.position if order.first_pitch is None or order.has_line else None,
            stays=order.stays,
        )
    order.first_pitch = order.first_pitch or led.note.fingered_pitch or led.note.pitch
