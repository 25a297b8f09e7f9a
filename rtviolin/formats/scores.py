"""Open a score, whatever its format."""

from dataclasses import replace
from pathlib import Path

from rtviolin.formats.files import PathLike, read_bytes
from rtviolin.formats.midi_score import is_midi, read_midi
from rtviolin.formats.musicxml import read_musicxml
from rtviolin.formats.parts import is_violin, score_of
from rtviolin.formats.xml_document import EXPORT_HINT
from rtviolin.notices import notify
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Score

MOST_FILE_BYTES = 64 * 2**20
_MOST_NAMED_BARS = 8
_NOT_SCORES = {
    b"%PDF": (
        "a PDF, which only pictures the notes",
        "Export MusicXML from the program that made it, or scan it with one.",
    ),
    b"\x0fSIBELIUS": ("a Sibelius file", EXPORT_HINT),
    b"ENIGMA": ("a Finale file", EXPORT_HINT),
}


def load_score(path: PathLike, part: str | int | None = None) -> Score:
    """Read a score and find its violin part. `part` overrides that choice, by name or by number."""
    data = read_bytes(path, "score", MOST_FILE_BYTES)
    try:
        for mark, (kind, cure) in _NOT_SCORES.items():
            if data.startswith(mark):
                raise Error(f"this is {kind}. {cure}")
        piece = read_midi(data) if is_midi(data) else read_musicxml(data)
        score = score_of(piece, part)
    except Error as error:
        raise Error(f"{path}: {error}") from None
    name = Path(path).name
    if part is None and score.accompaniment:
        guess = "" if is_violin(piece, score.part_index) else "no part is named as a violin, so "
        notify(f'{name}: {guess}using the part "{score.part}". Choose another with --part.')
    if piece.doubtful_bars:
        more = "; and more" * (len(piece.doubtful_bars) > _MOST_NAMED_BARS)
        places = "; ".join(piece.doubtful_bars[:_MOST_NAMED_BARS]) + more
        notify(f"{name}: the repeat signs do not fit together at {places}, so it is played straight through there.")
    return replace(score, title=score.title or Path(path).stem)
