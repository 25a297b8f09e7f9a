"""Finds the tunes in a file, and each one's lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

from rtviolin.formats.abc.text import lines_of, plain_text
from rtviolin.formats.parts import distinct, pick
from rtviolin_engine.errors import Error

# "c:|" is a note before a repeat sign.
_FIELD = re.compile(r"(?![A-Ga-gxzXZ]:[|:\]])([A-Za-z+]):(.*)")
_COMMENT = re.compile(r"(?<!\\)%.*")
_MUSIC = re.compile(r"[A-Ga-gz][,'\d/)\] ]{0,8}:{0,2}\|")
_SHARED_FIELDS = frozenset("CILMUm")  # those of the file's header, which hold for every tune


class Line(NamedTuple):
    number: int
    field: str  # its letter; empty for music, and for a blank line
    text: str


@dataclass(frozen=True)
class Tune:
    number: str
    title: str
    header: list[Line]  # up to and with the key
    body: list[Line]
    remarks: list[str]  # about lines that were left out


def is_abc(data: bytes) -> bool:
    text = "\n".join(lines_of(data[: 2**16 + len(data) % 4]))
    return not text.lstrip().startswith("<") and bool(re.search(r"(?m)^(X: *\d|K: *[A-GH]|%abc)", text))


def tunes_in(data: bytes) -> tuple[list[Tune], list[str]]:
    """With remarks about the book as a whole."""
    sections: list[list[Line]] = [[]]
    for line in _lines(data):
        if line.field == "X":
            sections.append([])
        sections[-1].append(line)
    shared: list[Line] = []
    if len(sections) > 1 and not (_has_key(sections[0]) and _first_music(sections[0])):
        shared = [line for line in sections[0] if line.field in _SHARED_FIELDS]
        sections[0] = [line for line in sections[0] if not line.field]
    tunes = [_tune(lines, shared) for lines in sections if _has_key(lines)]
    if not tunes:
        raise Error("this ABC file has no tune in it. Each needs a K: line with its key, and then its notes.")
    keyless = [music for lines in sections if not _has_key(lines) and (music := _first_music(lines))]
    remarks = [f"the music at line {line.number} is left out, as no K: line gives its key." for line in keyless[:3]]
    titles = distinct([tune.title for tune in tunes])
    return [replace(tune, title=title) for tune, title in zip(tunes, titles, strict=True)], remarks


def choose_tune(tunes: list[Tune], wanted: str | int | None) -> Tune:
    """By title, by its X: number, or by its place in the book."""
    if wanted is None:
        return tunes[0]
    name = plain_text(str(wanted)).rstrip("\\")  # older takes hold the title with its escapes
    named = [tune for tune in tunes if name in (tune.number, tune.title)]
    return named[0] if named else tunes[pick([tune.title for tune in tunes], name, "tune")]


def _lines(data: bytes) -> list[Line]:
    """Without comments and blocks of text. A directive is an I: field, and a continued field is one line."""
    lines: list[Line] = []
    for number, written in _outside_blocks(lines_of(data)):
        text = _COMMENT.sub("", re.sub("^%%", "I: ", written)).strip()
        field = _FIELD.match(text)
        if field and field[1] == "+":
            if lines and lines[-1].field:
                lines[-1] = lines[-1]._replace(text=f"{lines[-1].text} {field[2].strip()}")
        elif field:
            lines.append(Line(number, field[1], field[2].strip()))
        elif text or not written:
            lines.append(Line(number, "", text))
    return lines


def _outside_blocks(lines: list[str]) -> Iterator[tuple[int, str]]:
    """A block that is never closed ends with its tune. Its first line then stays, for the reader to remark on."""
    opening: tuple[int, str] | None = None
    for number, line in enumerate(lines, 1):
        if opening and re.match(r"X: *\d", line):
            yield opening
            opening = None
        if opening:
            opening = None if line.startswith("%%end") else opening
        elif line.startswith("%%begin"):
            opening = number, line
        else:
            yield number, line
    if opening:
        yield opening


def _has_key(lines: list[Line]) -> bool:
    return any(line.field == "K" for line in lines)


def _first_music(lines: list[Line]) -> Line | None:
    return next((line for line in lines if not line.field and _MUSIC.search(line.text)), None)


def _tune(lines: list[Line], shared: list[Line]) -> Tune:
    """A blank line ends a tune, but not before its first note."""
    end_of_header = 1 + next(index for index, line in enumerate(lines) if line.field == "K")
    header, rest = lines[:end_of_header], lines[end_of_header:]
    first_music = next((index for index, line in enumerate(rest) if line.text and not line.field), len(rest))
    body = rest[:first_music] + list(takewhile(lambda line: line.field or line.text, rest[first_music:]))
    remarks = []
    if early := _first_music(header):
        remarks.append(f"the music at line {early.number} is left out, as it comes before the K: line.")
    if late := _first_music(rest[len(body) :]):
        remarks.append(
            f"the blank line {rest[len(body)].number} ends the tune, so the music that follows at line {late.number} "
            "is left out. Delete the blank line, or begin a new tune with X:."
        )
    number = next((line.text for line in header if line.field == "X"), "1")
    title = next((plain_text(line.text) for line in header + body if line.field == "T"), "")
    fields = [line for line in shared + header if line.field]
    return Tune(number, title or f"Tune {number}", fields, body, remarks)
