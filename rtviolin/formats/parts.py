"""What every score reader produces, and how the violin is found in it."""

import re
from dataclasses import dataclass, field
from statistics import median

from rtviolin.notices import listing
from rtviolin_engine.errors import Error
from rtviolin_engine.score import DEFAULT_BPM, Bar, Score, ScoreNote

MOST_NOTES = 500_000
MOST_BARS = 50_000
_VIOLIN_PROGRAMS = (40, 110)  # General MIDI's violin and fiddle, from 0
_VIOLIN_NAME = re.compile(
    r"\b(violin[oeis]?|violons?|violín|violino|viool|geige|fiddle|skrzypce|vl|vln|vn|vno|vi)\b|скрипка"
)
_SECOND = re.compile(r"\b(2|2nd|ii|second|secondo)\b")


@dataclass
class Part:
    name: str
    notes: list[ScoreNote] = field(default_factory=list)
    program: int | None = None
    percussion: bool = False


@dataclass
class Piece:
    parts: list[Part]
    bars: list[Bar]
    tempos: dict[float, float]
    title: str = ""
    musicxml: bytes | None = None


def too_long() -> Error:
    return Error(f"it unfolds to over {MOST_NOTES:,} notes or {MOST_BARS:,} bars. Export one movement at a time.")


def _violin_likeness(part: Part) -> tuple[object, ...]:
    name = re.sub(r"(\d+)", r" \1 ", part.name.lower().replace("_", " "))
    pitches = [note.pitch for note in part.notes]
    named, programmed = bool(_VIOLIN_NAME.search(name)), part.program in _VIOLIN_PROGRAMS
    in_range = sum(55 <= pitch <= 108 for pitch in pitches) / len(pitches)
    melodic = len({note.quarter for note in part.notes}) / len(pitches)
    solo = "solo" in name or "princip" in name
    if named or programmed:
        return named, solo, not _SECOND.search(name), programmed, round(in_range, 1)
    return False, False, False, False, round(in_range, 1), round(melodic * 2), median(pitches)


def _choose(parts: list[Part], wanted: str | int | None) -> Part:
    playable = [part for part in parts if part.notes and not part.percussion]
    if not playable:
        cause = "it holds percussion only" if any(part.percussion for part in parts) else "it has no notes"
        raise Error(f"{cause}. Choose a score with a violin part.")
    if wanted is None:
        return max(playable, key=_violin_likeness)
    text = str(wanted).strip().casefold()
    found = [part for part in playable if part.name.casefold() == text]
    if not found and text.isdecimal() and 1 <= int(text) <= len(playable):
        found = [playable[int(text) - 1]]
    found = found or [part for part in playable if text in part.name.casefold()]
    if not found:
        raise Error(f'it has no part "{wanted}". Choose one of {listing([part.name for part in playable])}.')
    return found[0]


def _in_order(notes: list[ScoreNote]) -> tuple[ScoreNote, ...]:
    return tuple(sorted(notes, key=lambda note: (note.quarter, note.pitch)))


def score_of(piece: Piece, wanted: str | int | None) -> Score:
    seen: dict[str, int] = {}
    for part in piece.parts:  # so that --part can name each one
        seen[part.name] = seen.get(part.name, 0) + 1
        part.name += f" ({seen[part.name]})" if seen[part.name] > 1 else ""
    violin = _choose(piece.parts, wanted)
    others = [note for part in piece.parts if part is not violin and not part.percussion for note in part.notes]
    tempos = {0.0: DEFAULT_BPM} | {quarter: min(max(bpm, 5.0), 1000.0) for quarter, bpm in piece.tempos.items()}
    return Score(
        _in_order(violin.notes),
        _in_order(others),
        tuple(piece.bars),
        tuple(sorted(tempos.items())),
        piece.title,
        violin.name,
        piece.musicxml,
        next(index for index, part in enumerate(piece.parts) if part is violin),
        parts=tuple(part.name for part in piece.parts if part.notes and not part.percussion),
    )
