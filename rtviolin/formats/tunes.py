"""Tune books in ABC. lytk turns a tune into MusicXML, which is then read and unfolded like any other."""

import re
from dataclasses import dataclass

from lxml import etree

from rtviolin.formats.engravable import make_engravable
from rtviolin.formats.files import decode_text
from rtviolin.formats.parts import MOST_NOTES, distinct, pick, too_long
from rtviolin.formats.xml_document import MOST_UNPACKED_BYTES, parse
from rtviolin_engine.errors import Error

# lytk drops these signs, and keeps words.
_SIGNS = {"segno": "segno", "s": "segno", "coda": "𝄌", "o": "𝄌", "fine": "Fine", "dacapo": "D.C.", "dacoda": "To Coda"}
_JUMP = re.compile(r"(?i)fine$|d\. ?[cs]\b|da capo|dal segno|to coda")
_SIGN = re.compile(r'"[_^]?([^"]*)"|\[[A-Za-z]:[^\]]*\]|%.*|!([^!\s]+)!|\+([^+\s]+)\+|([SO])')
_FIELD = re.compile(r"[A-Za-z+]:(?![|:])")
_LAST_NOTE = r"(?:\[[^\[\]|:]{1,40}\]|[_^=]{0,2}[A-Ga-gzx][,']{0,4})[\d/)\s-]{0,12}"
_WORDS = r'(?:"\^(?!segno)[^"]{1,40}"\s?){1,4}'
_ENDS_A_BAR = re.compile(rf"({_LAST_NOTE})(?:({_WORDS})(?=\s*(?::*\||::|$))|([:|\]\s]{{1,6}})({_WORDS})$)")


@dataclass(frozen=True)
class Tune:
    number: str
    title: str
    text: str


def is_abc(data: bytes) -> bool:
    text = decode_text(data[: 2**16 + len(data) % 4])
    return not text.lstrip().startswith("<") and bool(re.search(r"(?m)^\s*(X: *\d|K: *[A-GH]|%abc)", text))


def tunes_in(data: bytes) -> list[Tune]:
    head, *bodies = re.split(r"(?m)^(?=X:)", re.sub(r"(?m)^[ \t]+|[ \t]+$", "", decode_text(data)))
    shared = "".join(re.findall(r"(?m)^[LM]:.*\n", head)) if bodies else ""
    texts = [text for text in bodies or [f"X:1\n{head}"] if re.search(r"(?m)^K:", text)]
    if not texts:
        raise Error("this ABC file has no tune in it. Each needs a K: line with its key, and then its notes.")
    numbers = [_field("X", text) for text in texts]
    titles = distinct([_field("T", text) or f"Tune {number}" for text, number in zip(texts, numbers, strict=True)])
    return list(map(Tune, numbers, titles, (text.replace("\n", f"\n{shared}", 1) for text in texts)))


def _field(letter: str, text: str) -> str:
    found = re.search(rf"(?m)^{letter}:([^%\n]*)", text)
    return " ".join(found[1].split()) if found else ""


def choose_tune(tunes: list[Tune], wanted: str | int | None) -> Tune:
    """By title, by its X: number, or by its place in the book."""
    if wanted is None:
        return tunes[0]
    numbered = [tune for tune in tunes if str(wanted).strip() in (tune.number, tune.title)]
    return numbered[0] if numbered else tunes[pick([tune.title for tune in tunes], wanted, "tune")]


def to_musicxml(tune: Tune) -> bytes:
    import lytk  # slow to import

    if len(tune.text) > MOST_NOTES:
        raise too_long()
    try:
        xml = lytk.to_musicxml(lytk.from_abc_string(_with_signs_as_words(tune.text))).encode()
    except lytk.LytkError as error:
        cause = str(error).partition(": ")[2].partition(";")[0][:120]
        raise Error(f'the tune "{tune.title}" cannot be read: {cause}. Correct its ABC.') from None
    if len(xml) > MOST_UNPACKED_BYTES:
        raise too_long()
    root = parse(xml)
    make_engravable(root)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True)


def _with_signs_as_words(text: str) -> str:
    def as_words(found: re.Match[str]) -> str:
        sign = found[2] or found[3] or found[4] or ""
        words = _SIGNS.get(sign.lower()) or (found[1] or sign if _JUMP.match(found[1] or sign) else "")
        return f'"^{words}"' if words else found[0]

    def mend(line: str) -> str:
        # Words wait for the next note, so those that end a bar are moved before its last.
        return _ENDS_A_BAR.sub(r"\2\4\1\3", _SIGN.sub(as_words, line))

    lines = re.sub(r"(?ms)(^K:[^\n]*\n)\n+", r"\1", text, count=1).partition("\n\n")[0].split("\n")
    body = next((index for index, line in enumerate(lines) if line.startswith("K:")), 0)
    return "\n".join(line if index <= body or _FIELD.match(line) else mend(line) for index, line in enumerate(lines))
