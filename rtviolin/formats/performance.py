"""The marks that say how a part is performed: dynamics, hairpins, pedal and chord symbols."""

import re
from bisect import bisect_right
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from rtviolin.formats.xml_document import Element
from rtviolin_engine.score import USUAL_VELOCITY, ChordSymbol, ScoreNote

_LEVELS = {"pppp": 18, "ppp": 26, "pp": 37, "p": 50, "mp": 62, "mf": 76, "f": 92, "ff": 106, "fff": 118, "ffff": 124}
_LEVELS |= {"fp": _LEVELS["p"], "sfp": _LEVELS["p"]}
_ACCENTS = frozenset(("sf", "sfz", "sffz", "fz", "rf", "rfz", "fp", "sfp"))
_ACCENT_VELOCITY = 20
_HAIRPIN_VELOCITY = 16  # where no dynamic says how far it goes
_HAIRPIN_QUARTERS = 8.0  # where nothing ends it
_HAIRPIN_WORDS = re.compile(r"(cresc)|dim\b|dimin|decresc", re.IGNORECASE)
_PEDAL_QUARTERS = 8.0  # where nothing lifts it
_STEPS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
# The first that matches a chord's kind, or else its printed name, gives its semitones above the root.
_CHORDS = (
    (r"half-dim|ø|m7\(?[b♭]5", (0, 3, 6, 10)),
    (r"diminished-seventh|dim7|°7", (0, 3, 6, 9)),
    (r"^dim|°", (0, 3, 6)),
    (r"^aug|\+", (0, 4, 8)),
    (r"suspended-second|sus2", (0, 2, 7)),
    (r"sus", (0, 5, 7)),
    (r"power|^5$", (0, 7)),
    (r"major-sixth|^6", (0, 4, 7, 9)),
    (r"minor-sixth|^m(in)?6", (0, 3, 7, 9)),
    (r"major-minor", (0, 3, 7, 11)),
    (r"major-|^(maj|M)\d", (0, 4, 7, 11)),
    (r"minor-|^(m|min|-)\d", (0, 3, 7, 10)),
    (r"^(min|m(?!aj)|-)", (0, 3, 7)),
    (r"dominant|^\d", (0, 4, 7, 10)),
    (r"^none$", ()),
    (r"", (0, 4, 7)),
)


@dataclass(frozen=True, slots=True)
class Level:
    velocity: int


@dataclass(frozen=True, slots=True)
class Accent:
    pass


@dataclass(frozen=True, slots=True)
class Hairpin:
    direction: int  # 1 grows, -1 fades and 0 ends either


@dataclass(frozen=True, slots=True)
class Pedal:
    is_down: bool


Mark = Level | Accent | Hairpin | Pedal | ChordSymbol
Placed = list[tuple[float, Mark]]  # each at its quarter, in order


def marks_in(element: Element, offset: Fraction) -> list[tuple[Fraction, Mark]]:
    """Of a <direction>, <sound> or <note>."""
    marks: list[Mark] = []
    for each in element.iter("dynamics", "wedge", "pedal", "words", "sound"):
        kind = each.get("type")
        if each.tag == "dynamics":
            marks += [Level(_LEVELS[sign.tag]) for sign in each if sign.tag in _LEVELS]
            marks += [Accent() for sign in each if sign.tag in _ACCENTS]
        elif each.tag == "wedge" and kind != "continue":
            marks.append(Hairpin({"crescendo": 1, "diminuendo": -1}.get(kind or "", 0)))
        elif each.tag == "pedal" and kind in ("start", "stop", "change"):
            marks.append(Pedal(kind != "stop"))
        elif each.tag == "sound" and (pedal := each.get("damper-pedal")):
            marks.append(Pedal(pedal not in ("no", "0")))
        elif each.tag == "words" and (found := _HAIRPIN_WORDS.match((each.text or "").strip())):
            marks.append(Hairpin(1 if found[1] else -1))
    return [(offset, mark) for mark in marks]


def chord_in(harmony: Element, transposition: int) -> ChordSymbol | None:
    """None for a numeral or a function, which names no root."""
    root, bass = (_pitch_class(harmony, role, transposition) for role in ("root", "bass"))
    if root is None:
        return None
    kind = harmony.find("kind")
    name = "" if kind is None else (kind.text or "").strip()
    if kind is not None and name == "other":
        name = kind.get("text", "")
    steps = next(steps for pattern, steps in _CHORDS if re.search(pattern, name))
    return ChordSymbol(0.0, root if bass is None else bass, tuple((root + step) % 12 for step in steps))


def _pitch_class(harmony: Element, role: str, transposition: int) -> int | None:
    step = _STEPS.get((harmony.findtext(f"{role}/{role}-step") or "").strip().upper())
    alter = re.match(r"\s*([-+]?\d)", harmony.findtext(f"{role}/{role}-alter") or "")
    return None if step is None else (step + (int(alter[1]) if alter else 0) + transposition) % 12


def with_dynamics(notes: list[ScoreNote], marks: Placed) -> list[ScoreNote]:
    shaping = [(quarter, mark) for quarter, mark in marks if isinstance(mark, Level | Hairpin)]
    accents = {quarter for quarter, mark in marks if isinstance(mark, Accent)}
    if not (shaping or accents):
        return notes
    corners = np.array(_levels(shaping))
    levels = np.interp([note.quarter + 1e-4 for note in notes], corners[:, 0], corners[:, 1])
    return [
        replace(note, velocity=min(127, round(level) + _ACCENT_VELOCITY * (note.quarter in accents)))
        for note, level in zip(notes, levels.tolist(), strict=True)
    ]


def _levels(marks: list[tuple[float, Level | Hairpin]]) -> list[tuple[float, float]]:
    """Corners of the line that the velocity follows. A hairpin leads to the next dynamic, if that lies its way."""
    corners = [(-1.0, float(USUAL_VELOCITY))]
    for index, (quarter, mark) in enumerate(marks):
        start, level = max(quarter, corners[-1][0]), corners[-1][1]
        if isinstance(mark, Level):
            corners += [(start, level), (start, mark.velocity)]
        elif mark.direction:
            later = [(at, each) for at, each in marks[index + 1 : index + 5] if at > quarter]
            end = max(start, min(later[0][0], quarter + 4 * _HAIRPIN_QUARTERS) if later else start + _HAIRPIN_QUARTERS)
            goal = next((each.velocity for at, each in later if isinstance(each, Level) and at <= end + 2), level)
            if (goal - level) * mark.direction <= 0:
                goal = min(max(level + mark.direction * _HAIRPIN_VELOCITY, _LEVELS["pp"]), _LEVELS["ff"])
            corners += [(start, level), (end, goal)]
    return corners


def pedal_spans(marks: Placed) -> tuple[tuple[float, float], ...]:
    """From each press to the next lift or press. A lift and a press at one place may be written in either order."""
    presses = sorted({quarter for quarter, mark in marks if mark == Pedal(True)})
    changes = sorted({quarter for quarter, mark in marks if isinstance(mark, Pedal)})
    ends = (bisect_right(changes, press) for press in presses)
    return tuple(
        (press, changes[end] if end < len(changes) else press + _PEDAL_QUARTERS)
        for press, end in zip(presses, ends, strict=True)
    )
