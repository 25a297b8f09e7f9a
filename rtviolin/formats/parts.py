"""What every score reader produces, and how the violin is found in it."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from statistics import median

from rtviolin.formats.keys import keys_of
from rtviolin.notices import listing
from rtviolin_engine.errors import Error
from rtviolin_engine.score import DEFAULT_BPM, Bar, ChordSymbol, Score, ScoreNote, ScorePart

MOST_NOTES = 500_000
MOST_BARS = 50_000
_MOST_LISTED = 30
_VIOLIN_PROGRAMS = (40, 110)  # General MIDI's violin and fiddle, from 0
_VIOLIN_NAME = re.compile(
    r"\b(violin[oeias]?|violin(en|os|es)|violons?|viool|violen|geigen?|fiddles?|fidil|fiol(in)?|fele|viulu?|viiul"
    r"|skrzypce|housle|husle|hegedu|keman|vioara|vijole|smuikas|biola|vi cam|vl|vln|vlns|vn|vno|vni|vi|viol)\b"
    r"|скрипк|скрыпк|цигулк|виолин[аеы]|βιολι\b|ハイオリン|ウァイオリン|小提琴|바이올린|כינור|\b(ال)?كمان\b|ویولن\b|ไวโอล|वायल"
)
_SECOND = re.compile(r"\b(2|2nd|ii|second[oa]?|zweite|segundo|deuxieme)\b|第二|втор")
_SOLO = re.compile(r"solo|princip|соло|ソロ|独奏|獨奏")
# General MIDI's programs, from 0, for parts that have only a name. Any other is a piano.
_PROGRAMS_BY_NAME = {
    r"cello|\bvc\b|\bvlc\b": 42, r"viola|bratsche|\bvla\b": 41, r"contraba|kontraba|double bass": 43,
    r"string|streich|orchest": 48, r"flute|flaut|flote|recorder|whistle": 73, r"oboe|hautbois": 68,
    r"clarinet|klarinet": 71, r"bassoon|fagot": 70, r"sax": 65, r"horn|corno": 60, r"trumpet|tromb|tuba": 56,
    r"organ|orgel|accordion": 19, r"voice|sopran|alto|tenor|choir": 52,
}  # fmt: skip


@dataclass
class Part:
    name: str
    notes: list[ScoreNote] = field(default_factory=list)
    program: int | None = None
    percussion: bool = False
    other_names: list[str] = field(default_factory=list)
    sound: str = ""  # MusicXML's name for it, such as "strings.violin"
    pedal: tuple[tuple[float, float], ...] = ()


@dataclass
class Piece:
    parts: list[Part]
    bars: list[Bar]
    tempos: dict[float, float]
    title: str = ""
    musicxml: bytes | None = None
    movements: list[str] = field(default_factory=lambda: [""])
    signatures: dict[float, tuple[int | None, str]] = field(default_factory=dict)  # sharps and mode, by quarter
    doubtful_bars: list[str] = field(default_factory=list)  # where the repeat signs contradict each other
    chords: dict[float, ChordSymbol] = field(default_factory=dict)
    fermatas: dict[float, float] = field(default_factory=dict)  # where each begins, by where it ends
    tempo_words: dict[float, str] = field(default_factory=dict)


def too_long() -> Error:
    return Error(f"it unfolds to over {MOST_NOTES:,} notes or {MOST_BARS:,} bars. Export one movement at a time.")


def _searchable(name: str) -> str:
    """Accents and voicing marks go, full-width letters become plain ones, and numbers stand apart."""
    letters = (c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    return re.sub(r"(\d+)", r" \1 ", unicodedata.normalize("NFC", "".join(letters)).replace("_", " "))


def _claims(part: Part) -> tuple[bool, bool]:
    """Whether its name says that it is a violin, and whether its sound or its other names do."""
    by_sound = part.sound.startswith(("strings.violin", "strings.fiddle")) or part.program in _VIOLIN_PROGRAMS
    by_other_name = any(_VIOLIN_NAME.search(_searchable(name)) for name in part.other_names)
    return bool(_VIOLIN_NAME.search(_searchable(part.name))), by_sound or by_other_name


def _violin_likeness(part: Part) -> tuple[object, ...]:
    name, pitches = _searchable(part.name), [note.pitch for note in part.notes]
    named, sounded = _claims(part)
    in_range = round(sum(55 <= pitch <= 108 for pitch in pitches) / len(pitches), 1)
    if named or sounded:
        return True, named, in_range > 0.7, bool(_SOLO.search(name)), not _SECOND.search(name), sounded
    melodic = len({note.quarter for note in part.notes}) / len(pitches)
    return False, in_range, round(melodic * 2), median(pitches)


def is_violin(piece: Piece, index: int) -> bool:
    """Whether the file says so. If not, choosing that part was a guess."""
    return any(_claims(piece.parts[index]))


def _choose(parts: list[Part], wanted: str | int | None) -> Part:
    playable = [part for part in parts if part.notes and not part.percussion]
    if not playable:
        cause = "it holds percussion only" if any(part.percussion for part in parts) else "it has no notes"
        raise Error(f"{cause}. Choose a score with a violin part.")
    if wanted is None:
        return max(playable, key=_violin_likeness)
    return playable[pick([part.name for part in playable], wanted, "part")]


def pick(names: list[str], wanted: str | int, kind: str) -> int:
    """The index of a name that is given whole, by its number, or in part."""
    text, folded = _searchable(str(wanted)).split(), [_searchable(name).split() for name in names]
    found = [index for index, name in enumerate(names) if name == wanted] or [
        i for i, name in enumerate(folded) if name == text
    ]
    if not found and len(text) == 1 and text[0].isdecimal() and len(text[0]) < 9 and 1 <= int(text[0]) <= len(names):
        found = [int(text[0]) - 1]
    found = found or [index for index, name in enumerate(folded) if " ".join(text) in " ".join(name)]
    if not found:
        more = f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
        raise Error(f'it has no {kind} "{wanted}". Choose one of {listing(names[:_MOST_LISTED])}{more}.')
    return found[0]


def distinct(names: list[str]) -> list[str]:
    """So that --part can name each one."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name + f" ({seen[name]})" * (seen[name] > 1))
    return numbered


def _in_order(notes: list[ScoreNote]) -> tuple[ScoreNote, ...]:
    return tuple(sorted(notes, key=lambda note: (note.quarter, note.pitch)))


def _player(part: Part) -> ScorePart:
    """Many files give every part program 0, the piano, for want of another."""
    name = _searchable(f"{part.name} {part.sound}")
    named = next((program for pattern, program in _PROGRAMS_BY_NAME.items() if re.search(pattern, name)), 0)
    program = part.program or named or _VIOLIN_PROGRAMS[0] * any(_claims(part))
    return ScorePart(part.name, min(max(program, 0), 127), _in_order(part.notes), part.pedal)


def score_of(piece: Piece, wanted: str | int | None) -> Score:
    for part, name in zip(piece.parts, distinct([part.name for part in piece.parts]), strict=True):
        part.name = name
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
        tuple(piece.movements),
        keys_of(piece.signatures, [*violin.notes, *others]),
        tuple(part.name for part in piece.parts if part.notes and not part.percussion),
        tuple(_player(part) for part in piece.parts if part is not violin and part.notes and not part.percussion),
        tuple(chord for _, chord in sorted(piece.chords.items())),
        tuple((start, end) for end, start in sorted(piece.fermatas.items())),
        tuple(sorted(piece.tempo_words.items())),
        0.0 in piece.tempos,
    )
