"""Where a file's movements begin. MusicXML has no mark for it, so the signs that a reader sees are weighed."""

import re
from dataclasses import dataclass
from itertools import pairwise

from rtviolin.formats.directions import NUMERALS, plain_words
from rtviolin.formats.printed import PrintedBar
from rtviolin.formats.repeats import JUMPS, Signs

_NUMBER = re.compile(
    r"(?:No\.? ?|Nr\.? ?|Movement |Mvt\.? ?)?([IVX]{1,4})(?:$|[.:)](?!\s?S\b)|\s+(?=[-–A-Z]))"
    r"|(?:No\.? ?|Nr\.? ?|Movement |Mvt\.? ?)(\d\d?)\b|(\d\d?)(?:\.(?:$| (?=[A-Z]))|(?:st|nd|rd|th) [Mm]ov)"
)
_FORM = re.compile(
    r"(?:tempo di )?(?:m[ei]nuet\w*|scherzo|finale?|rond(?:o|eau)|roman[zc]\w*|intermezzo|prelud\w*|fug(?:a|ue)"
    r"|alleman\w*|co(?:u|r)r[ae]nte|saraband\w*|gig(?:a|ue)|gavott\w*|bourree|ciaccona|chaconne|sicilian\w*|loure"
    r"|aria|air|cavatina|canzonetta|notturno|tema|theme|marcia|double)\b"
)
_TEMPO = re.compile(
    r"\b(?:allegr\w+|andant\w+|adagi\w+|larg\w+|lent[o]?|grave|prest\w+|vivac\w+|vivo|moderato|maestoso|sostenuto"
    r"|vif|modere|anime|langsam|schnell|lebhaft|massig|bewegt|rasch|slow\w*|fast|lively)\b"
)
_TRIO = re.compile(r"(?:\w+ )?(?:trio|alternativo|musette)\b|(?:m[ei]nuet\w*|gavott\w*|bourree) (?:ii|2\w*)\b")
_SECTION = re.compile(r"(?:coda|minore?|maggiore|majeur|mineur|var|variation\w*|variazione|cadenza)\b")
_FINAL = ("light-heavy", "heavy", "heavy-heavy")
_LONGEST_TITLE = 60
_LIKELY, _SURE, _TITLED = 1, 2, 3  # that a movement begins


@dataclass(frozen=True)
class Movement:
    first_bar: int  # an index into the printed bars
    title: str


class _Opening:
    """What all the parts print at the start of one bar."""

    def __init__(self, across: list[PrintedBar]) -> None:
        texts = (each.words for bar in across for each in bar.directions if each.words and each.offset == 0)
        self.texts = [text for text in dict.fromkeys(texts) if not re.search(r"(?i)\bd\.\s?[cs]\b|da capo", text)]
        words = [plain_words(text) for text in self.texts]
        self.numbered = [text for text in self.texts if _NUMBER.match(text) and not re.search("(?i)cord|pos", text)]
        self.forms = [text for text, plain in zip(self.texts, words, strict=True) if _FORM.match(plain)]
        self.tempos = [text for text, plain in zip(self.texts, words, strict=True) if _TEMPO.search(plain)]
        self.is_trio = any(map(_TRIO.match, words)) and not self.numbered
        self.is_section = self.is_trio or (any(map(_SECTION.match, words)) and not self.numbered)

    def title(self, number: int) -> str:
        """A bare numeral that is not this movement's is a string."""
        numbered = [text for text in self.numbered if NUMERALS.get(text.lower(), number) == number]
        title = " ".join(dict.fromkeys([*numbered[:1], *self.forms[:1], *self.tempos[:1]]))
        return re.sub(r"[\s(=]+$", "", re.sub("[\ue000-\uf8ff].*", "", title))[:_LONGEST_TITLE]


def find_movements(parts: list[list[PrintedBar]], signs: list[Signs]) -> list[Movement]:
    """Also gives a minuet the Fine that is understood before its trio, and takes titles out of the directions."""
    bars = max(parts, key=len, default=[])
    openings = [_Opening([part[i] for part in parts if i < len(part)]) for i in range(len(bars))]
    sureness = {i: sure for i in range(1, len(bars)) if (sure := _sureness(bars, signs, openings[i], i))}
    starts = [0]
    for start, end in pairwise([*sureness, len(bars)]):
        has_notes = all(
            any(bar.notes for part in parts for bar in part[first:last])
            for first, last in ((starts[-1], start), (start, end))
        )
        # A trio's name is often in a frame, which MusicXML does not tie to a bar.
        may_be_trio = bars[start].metre == bars[start - 1].metre and not (
            openings[start].forms or openings[start].tempos or any(each.is_trio for each in openings[start:end])
        )
        if _leads_back(signs[starts[-1] : start], signs[start:end], sureness[start], may_be_trio):
            openings[start].is_trio = True
        elif has_notes:
            starts.append(start)
    for start, end in pairwise([*starts, len(bars)]):
        trio = next((i for i in range(start + 1, end) if openings[i].is_trio), None)
        if trio and not any(bar.marks & {"fine", "tocoda"} for bar in signs[start:end]):
            signs[trio - 1].marks.add("fine")
        if start and not bars[start].counted:
            for part in parts:
                for bar in part[start : start + 1]:
                    bar.number = 0
    movements = [Movement(start, openings[start].title(n) if bars else "") for n, start in enumerate(starts, 1)]
    for movement in movements if len(movements) > 1 else ():
        for bar in (bar for part in parts for bar in part[movement.first_bar : movement.first_bar + 1]):
            bar.directions = [each for each in bar.directions if each.words not in movement.title or not each.words]
    return movements


def _starts_again(bars: list[PrintedBar], index: int) -> bool:
    """Some programs number every split bar 0, so the count must also go on from there."""
    following = next((bar.number for bar in bars[index + 1 : index + 4] if bar.counted), None)
    before, bar = bars[index - 1], bars[index]
    if not bar.counted:
        return before.barline in _FINAL and following == 1 < before.number
    if not before.counted and index > 1 and _starts_again(bars, index - 1):
        return False
    restarts = bar.number < before.number or (bar.number == before.number and before.barline in _FINAL)
    return bar.number <= 1 and restarts and (following is None or following <= 2)


def _sureness(bars: list[PrintedBar], signs: list[Signs], opening: _Opening, index: int) -> int:
    """That a movement begins at a bar; 0 if none does."""
    before, bar = bars[index - 1], bars[index]
    if opening.is_section or "coda" in signs[index].marks or signs[index].opens_ending:
        return 0
    closed = before.barline in _FINAL or signs[index - 1].backward or bool(signs[index - 1].marks & JUMPS)
    ended = before.barline in _FINAL and not signs[index - 1].backward
    new_tempo = bool(opening.tempos) or 0 in bar.tempos
    changes = new_tempo + bar.states_metre + (bar.key is not None)
    restarts = _starts_again(bars, index)
    if opening.numbered and (restarts or ended or changes >= (1 if closed else 2 if before.barline else 3)):
        return _TITLED
    if restarts or (opening.forms and (ended or (closed and changes) or (before.barline and changes > 1))):
        return _SURE
    return _LIKELY * ((ended and changes > 0) or (closed and bool(opening.tempos) and changes + bar.starts_page > 2))


def _leads_back(before: list[Signs], after: list[Signs], sureness: int, may_be_trio: bool) -> bool:
    """Whether a da capo or dal segno in `after` makes sense only if both are one movement."""
    earlier, later = ({mark for bar in bars for mark in bar.marks} for bars in (before, after))
    if sureness == _TITLED or not later & JUMPS or later & {"fine", "tocoda"}:
        return False
    if "dalsegno" in later:
        return "segno" in earlier and "segno" not in later
    return sureness == _LIKELY or (not earlier & JUMPS and (may_be_trio or bool(earlier & {"fine", "tocoda"})))
