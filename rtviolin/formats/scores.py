"""Open a score, whatever its format."""

import re
from dataclasses import replace
from pathlib import Path

from rtviolin.formats import musescore
from rtviolin.formats.abc.book import choose_tune, is_abc, tunes_in
from rtviolin.formats.abc.reader import to_musicxml
from rtviolin.formats.files import PathLike, read_bytes, readable
from rtviolin.formats.midi_score import is_midi, read_midi
from rtviolin.formats.musicxml import read_musicxml
from rtviolin.formats.parts import Piece, is_violin, score_of
from rtviolin.formats.xml_document import EXPORT_HINT, plain_xml
from rtviolin.notices import notify
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Score

MOST_FILE_BYTES = 64 * 2**20
_MOST_NAMED_BARS = 8
_SCAN = "Find the piece as MusicXML, MuseScore, ABC or MIDI, or have a program such as Audiveris scan it to MusicXML."
_NOT_SCORES = {
    rb"\s{0,9}%PDF": (
        "a PDF, which only pictures the notes",
        f"Export MusicXML from the program that made it. {_SCAN}",
    ),
    rb"\xff\xd8\xff|\x89PNG|GIF8|II\*\0|MM\0\*|BM....\0\0|RIFF....WEBP|....ftyp(hei[cx]|mif1|avif)": (
        "a photo or a picture, and its notes cannot be read",
        _SCAN,
    ),
    rb"RIFF....WAVE|fLaC|OggS|ID3|....ftyp": (
        "a recording, not a score",
        "Give a MusicXML, MuseScore, ABC or MIDI file.",
    ),
    rb"\x0fSIBELIUS": ("a Sibelius file", EXPORT_HINT),
    rb"ENIGMA": ("a Finale file", EXPORT_HINT),
}


def load_score(path: PathLike, part: str | int | None = None) -> Score:
    """Read a score and find its violin part. `part` overrides that choice, or picks a tune, by name or by number."""
    data, name = read_bytes(path, "score", MOST_FILE_BYTES), readable(Path(path).name)
    try:
        for mark, (kind, cure) in _NOT_SCORES.items():
            if re.match(mark, data, re.DOTALL):
                raise Error(f"this is {kind}. {cure}")
        if not is_midi(data) and not data.startswith(b"PK") and (name.lower().endswith(".abc") or is_abc(data)):
            score, remarks = _tune_in(data, part)
        else:
            score, remarks = _part_in(read_midi(data) if is_midi(data) else read_musicxml(_musicxml(data)), part)
    except Error as error:
        raise Error(f"{path}: {error}") from None
    for remark in remarks:
        notify(f"{name}: {remark}")
    return replace(score, title=score.title or readable(Path(path).stem))


def _musicxml(data: bytes) -> bytes:
    xml = plain_xml(data)
    return plain_xml(musescore.to_musicxml(xml)) if musescore.is_musescore(xml) else xml


def _part_in(piece: Piece, part: str | int | None) -> tuple[Score, list[str]]:
    """With what the user should be told."""
    score, remarks = score_of(piece, part), []
    if part is None and score.accompaniment:
        guess = "" if is_violin(piece, score.part_index) else "no part is named as a violin, so "
        remarks.append(f'{guess}using the part "{score.part}". Choose another with --part.')
    if piece.doubtful_bars:
        more = "; and more" * (len(piece.doubtful_bars) > _MOST_NAMED_BARS)
        places = "; ".join(piece.doubtful_bars[:_MOST_NAMED_BARS]) + more
        remarks.append(f"the repeat signs do not fit together at {places}, so it is played straight through there.")
    return score, remarks


def _tune_in(data: bytes, wanted: str | int | None) -> tuple[Score, list[str]]:
    """In a file of one tune, `wanted` may name one of its voices."""
    book, about_book = tunes_in(data)
    tune = choose_tune(book, wanted if len(book) > 1 else None)
    xml, about_tune = to_musicxml(tune)
    piece = read_musicxml(xml)
    if len(book) == 1 and len(piece.parts) > 1:
        score, remarks = _part_in(piece, wanted)
        return score, remarks + about_book + about_tune
    choose_tune(book, wanted)
    score, remarks = _part_in(piece, None)
    remarks = remarks[bool(score.accompaniment) :] + about_book + about_tune
    if wanted is None and len(book) > 1:
        remarks.insert(0, f'using the tune "{tune.title}", the first of {len(book)}. Choose another with --part.')
    return replace(score, part=tune.title, parts=tuple(each.title for each in book)), remarks
