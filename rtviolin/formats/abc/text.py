"""ABC's text: its encodings, and its ways to spell a letter that ASCII lacks."""

import codecs
import html
import re
import unicodedata
from contextlib import suppress

from rtviolin.formats.files import decode_text

_ACCENTS = dict(
    zip("`'^~\"cuvH=.;", "\u0300\u0301\u0302\u0303\u0308\u0327\u0306\u030c\u030b\u0304\u0307\u0328", strict=True)
)
_LETTERS = {"ss": "ß", "AE": "Æ", "ae": "æ", "OE": "Œ", "oe": "œ", "AA": "Å", "aa": "å", "oA": "Å", "oa": "å"}
_LETTERS |= {"/O": "Ø", "/o": "ø", "/L": "Ł", "/l": "ł", "DH": "Ð", "dh": "ð", "TH": "Þ", "th": "þ"}
_ESCAPE = re.compile(
    rf"\\u(?P<code>[0-9a-fA-F]{{4}})|\\(?P<letter>{'|'.join(_LETTERS)})"
    rf"|\\(?P<accent>[{re.escape(''.join(_ACCENTS))}])(?P<base>[A-Za-z])|\\(?P<itself>[\\%&\"])|&#?\w{{1,10}};"
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufeff\ufffe\uffff]")


def lines_of(data: bytes) -> list[str]:
    """Books are pasted together from many files, so each line may have an encoding and a byte order mark of its own."""
    if b"\0" in data[:4] or data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        lines = decode_text(data).split("\n")
    else:
        stated = re.search(rb"abc-charset +(iso-8859-(?:[2-9]|1[03-6]))\b", data, re.IGNORECASE)
        other_encoding = stated[1].decode() if stated else "cp1252"
        lines = [_decoded(line, other_encoding) for line in data.replace(b"\r\r\n", b"\n").splitlines()]
    return [_NOT_IN_XML.sub("", line).strip() for line in lines]


def _decoded(line: bytes, other_encoding: str) -> str:
    with suppress(UnicodeDecodeError):
        return line.decode()
    return line.decode(other_encoding, errors="replace")


def plain_text(written: str) -> str:
    return " ".join(_NOT_IN_XML.sub("", _ESCAPE.sub(_unescaped, written)).split())


def _unescaped(found: re.Match[str]) -> str:
    if found["code"]:
        return chr(int(found["code"], 16))
    if found["accent"]:
        return unicodedata.normalize("NFC", found["base"] + _ACCENTS[found["accent"]])
    return _LETTERS.get(found["letter"]) or found["itself"] or html.unescape(found[0])
