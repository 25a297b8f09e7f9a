"""Beams the notes of MusicXML that has none."""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from lxml import etree

from rtviolin.formats.xml_document import Element

_FLAGS = {"eighth": 1, "16th": 2, "32nd": 3, "64th": 4, "128th": 5}
_AFTER_BEAMS = ("notations", "lyric", "play", "listen")


class _Stem(NamedTuple):
    note: Element
    quarter: Fraction
    flags: int  # 0 for whatever ends a beam


def add_beams(measures: list[Element]) -> None:
    """A part with any beam is left as its editor wrote it, and so is one whose numbers cannot be read."""
    if any(measure.find("note/beam") is not None for measure in measures):
        return
    divisions, count, unit = Fraction(1), 4, 4
    with suppress(ValueError, ZeroDivisionError):
        for number, measure in enumerate(measures):
            divisions = Fraction(measure.findtext("attributes/divisions") or divisions)
            if beats := measure.findtext("attributes/time/beats"):
                count, unit = sum(map(int, beats.split("+"))), int(measure.findtext("attributes/time/beat-type") or 4)
            voices, length = _stems(measure, divisions)
            is_pickup = number == 0 or measure.get("implicit") == "yes"
            lead = max(Fraction(4 * count, unit) - length, Fraction(0)) * is_pickup
            for stems in voices.values():
                for group in _groups([stem._replace(quarter=stem.quarter + lead) for stem in stems], count, unit):
                    _beam(group)


def _stems(measure: Element, divisions: Fraction) -> tuple[dict[str, list[_Stem]], Fraction]:
    voices: dict[str, list[_Stem]] = {}
    now = end = Fraction(0)
    for element in measure.iterchildren("note", "backup", "forward"):
        if element.find("chord") is not None or element.find("grace") is not None:
            continue
        if element.tag == "note":
            is_seen = element.find("rest") is None and element.get("print-object") != "no"
            flags = _FLAGS.get(element.findtext("type") or "", 0) * is_seen
            voices.setdefault(element.findtext("voice") or "1", []).append(_Stem(element, now, flags))
        now += Fraction(element.findtext("duration") or 0) / divisions * (-1 if element.tag == "backup" else 1)
        end = max(end, now)
    return voices, end


def _groups(stems: list[_Stem], count: int, unit: int) -> Iterable[list[_Stem]]:
    """By the pulse; but four plain eighths share a beam in 4/4 and 2/2."""
    pulse = Fraction(12, unit) if unit >= 8 and count % 3 == 0 else Fraction(1)
    has_halves = (count, unit) == (4, 4) or unit == 2
    for _, half in groupby(stems, lambda stem: stem.quarter // 2 * has_halves):
        together = list(half)
        plain = [stem.flags == 1 and stem.quarter % Fraction(1, 2) == 0 for stem in together]
        if has_halves and plain == [True] * 4:
            yield together
            continue
        for (_, is_flagged), run in groupby(together, lambda stem: (stem.quarter // pulse, stem.flags > 0)):
            if is_flagged and len(group := list(run)) > 1:
                yield group


def _beam(group: list[_Stem]) -> None:
    flags = [0, *(stem.flags for stem in group), 0]
    for index, stem in enumerate(group, 1):
        at = next((i for i, child in enumerate(stem.note) if child.tag in _AFTER_BEAMS), len(stem.note))
        for level in range(1, stem.flags + 1):
            beam = etree.Element("beam", number=str(level))
            hook = "forward hook" if index == 1 else "backward hook"
            joins = (flags[index - 1] >= level, flags[index + 1] >= level)
            beam.text = {(True, True): "continue", (True, False): "end", (False, True): "begin"}.get(joins, hook)
            stem.note.insert(at + level - 1, beam)
