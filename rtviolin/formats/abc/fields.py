"""The values of the fields that change how notes are read. Each raises ValueError for what makes no sense."""

import re
from fractions import Fraction

from rtviolin.formats.abc.music import COMMON_TIME, SHARPS_ORDER, Clef, Metre, Signature, Staff, Tempo, signature_alters
from rtviolin.formats.abc.text import plain_text
from rtviolin.formats.parts import MOST_BARS

ACCIDENTAL = r"\^\^|__|=|[\^_](?:\d{0,3}/\d{0,3})?"
_WHOLE_ALTERS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
# Sharps, beside the major key on the same tonic.
_MODES = {"lydian": 1, "major": 0, "mixolydian": -1, "dorian": -2, "minor": -3, "phrygian": -4, "locrian": -5}
_MODE_WORDS = {name[:3]: name for name in _MODES} | {"": "major", "ion": "major", "m": "minor", "aeo": "minor"}
_KEY = re.compile(
    rf"([A-Ga-g]) ?([#b]?) *((?i:{'|'.join(filter(None, _MODE_WORDS))})(?:(?<=\w{{3}})[A-Za-z]*)?)?(?![A-Za-z#])"
)
_CLEFS = {"treble": ("G", 2), "alto": ("C", 3), "tenor": ("C", 4), "bass": ("F", 4), "baritone": ("F", 3)}
_CLEFS |= {"soprano": ("C", 1), "mezzosoprano": ("C", 2), "perc": ("percussion", 3)}
_CLEFS |= {"g": ("G", 2), "c": ("C", 3), "f": ("F", 4)}
_CLEF = re.compile(r"([a-z]+)([1-5]?)([+-]8)?")
_PROPERTY = re.compile(r'\b([A-Za-z]{2,12}|[mt]) ?= ?("[^"]*"|\S+)')
_PROPERTY_NAMES = frozenset(
    ("clef", "octave", "transpose", "t", "name", "nm", "subname", "sname", "snm", "middle", "m", "stafflines", "stem")
)


def length_factor(written: str) -> Fraction:
    """Such as "3/2", "/" or "//"."""
    top, *bottoms = written.split("/")
    factor = Fraction(int(top or 1))
    for bottom in bottoms:
        if not int(bottom or 2):
            raise ValueError(written)
        factor /= int(bottom or 2)
    return factor


def alter_of(accidental: str) -> float:
    if accidental in _WHOLE_ALTERS:
        return _WHOLE_ALTERS[accidental]
    return _WHOLE_ALTERS[accidental[0]] * min(2.0, float(length_factor(accidental[1:])))


def unit_quarters(written: str) -> Fraction:
    if not re.fullmatch(r"[1-9]\d{0,2}(/\d{1,4})?", written := written.replace(" ", "")):
        raise ValueError(written)
    return 4 * length_factor(written)


def metre_of(written: str) -> Metre | None:
    written = written.replace(" ", "").lower()
    if written in ("", "none"):
        return None
    if written in ("c", "c|"):
        return COMMON_TIME if written == "c" else Metre(2, 2, "cut")
    if not (found := re.fullmatch(r"\(?([1-9]\d?(?:\+\d\d?){0,8})\)?/([1-9]\d{0,2})", written)):
        raise ValueError(written)
    return Metre(sum(map(int, found[1].split("+"))), int(found[2]))


def tempo_of(written: str, unit: Fraction) -> Tempo:
    """The old forms, "120" and "C2=120", count unit lengths."""
    words = plain_text(" ".join(re.findall(r'"([^"]*)"', written)))
    beats, _, count = re.sub(r'"[^"]*"', "", written).strip().rpartition("=")
    if not count and not beats:
        return Tempo(words)
    if not (found := re.match(r" *([1-9]\d{0,3})(?![\d/])", count)):
        raise ValueError(written)
    if old := re.fullmatch(r"(?:[CL]([1-9]?))? *", beats):
        return Tempo(words, unit * int(old[1] or 1), int(found[1]))
    return Tempo(words, sum(map(unit_quarters, beats.split()), Fraction(0)), int(found[1]))


def part_order(written: str) -> str:
    """ "(AB)2.C" is "ABABC"."""
    groups, last = [""], ""
    if not re.fullmatch(r"[A-Z\d(). ]*", written):
        raise ValueError(written)
    for token in re.findall(r"[A-Z()]|\d{1,3}", written):
        if token == "(":
            groups.append(last := "")
        elif token.isdigit():
            groups[-1] += last * (int(token) - 1)
        elif token == ")" and len(groups) == 1:
            raise ValueError(written)
        else:
            last = groups.pop() if token == ")" else token
            groups[-1] += last
        if len(groups[-1]) > MOST_BARS:
            raise ValueError(written)
    if len(groups) > 1:
        raise ValueError(written)
    return groups[0]


def properties_in(written: str) -> tuple[dict[str, str], str]:
    """Those of a K: or V: field, and what else it says. In "Dmix=c", the sign is an accidental."""
    properties = {}

    def take(found: re.Match[str]) -> str:
        if found[1].lower() not in _PROPERTY_NAMES or (
            found[1] == "m" and re.search(r"^\w[#b]? $", written[: found.start()])
        ):
            return found[0]
        properties[found[1].lower()] = found[2].strip('"')
        return ""

    words = _PROPERTY.sub(take, written).split()
    clefs = [word for word in words if (found := _CLEF.fullmatch(word.lower())) and found[1] in _CLEFS and found[1][1:]]
    if clefs:
        properties.setdefault("clef", clefs[0])
    return properties, " ".join(word for word in words if word not in clefs)


def with_properties(staff: Staff, properties: dict[str, str]) -> Staff:
    if (found := _CLEF.fullmatch(properties.get("clef", "").lower())) and found[1] in _CLEFS:
        sign, line = _CLEFS[found[1]]
        staff = staff._replace(clef=Clef(sign, int(found[2] or line), int(found[3] or 0) // 8))
    octaves = int(properties.get("octave", staff.octaves))
    semitones = int(properties.get("transpose", properties.get("t", staff.transpose_semitones)))
    if abs(octaves) > 5 or abs(semitones) > 60:
        raise ValueError(properties)
    return staff._replace(octaves=octaves, transpose_semitones=semitones)


def signature_of(written: str, before: Signature) -> tuple[Signature, str]:
    """With the words that were not understood."""
    written = written.replace("♯", "#").replace("♭", "b")
    written = re.sub(r"(?i)(?<=^[a-g])[ -]?(sharp|flat)", lambda found: "#" if len(found[1]) == 5 else "b", written)
    tonic, base = None, before
    if written[:2].lower() == "hp":  # the Highland pipes' scale
        written = f"Amix {written[2:]}"
    if written[:4].lower() == "none":
        base, written = Signature(), written[4:]
    elif key := _KEY.match(re.sub(r"(?i)exp\b", "   ", written)):
        tonic = SHARPS_ORDER.index(key[1].upper()) - 1 + {"#": 7, "b": -7, "": 0}[key[2]]
        mode = _MODE_WORDS[(key[3] or "")[:3].lower()]
        sharps = tonic + _MODES[mode]
        base = Signature(min(max(sharps, -7), 7), mode, signature_alters(sharps))
        written = " exp " * ("exp" in written.lower()) + written[key.end() :]
    elif written[:1].isalpha() and not written.startswith("exp"):
        raise ValueError(written)
    written, is_explicit = re.subn(r"(?i)\bexp\w*", "", written)
    alters = list[float](signature_alters(0) if is_explicit else base.alters)
    for accidental, letter in re.findall(stated := rf"({ACCIDENTAL})([A-Ga-g])[,']*", written):
        alters[SHARPS_ORDER.index(letter.upper())] = alter_of(accidental)
    return _printed(base._replace(alters=tuple(alters)), tonic), re.sub(stated, "", written).strip()


def _printed(signature: Signature, tonic: int | None) -> Signature:
    """ "D =c" is printed as D mixolydian. Where no usual signature fits, notes get accidentals."""
    for sharps in range(-7, 8):
        if sharps != signature.sharps and signature_alters(sharps) == signature.alters:
            modes = (name for name, offset in _MODES.items() if tonic is not None and tonic + offset == sharps)
            return Signature(sharps, next(modes, ""), signature.alters)
    return signature
