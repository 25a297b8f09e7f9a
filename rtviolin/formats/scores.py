"""Open a score, whatever its format."""

from dataclasses import replace
from pathlib import Path

from rtviolin.formats.files import PathLike, read_bytes
from rtviolin.formats.midi_score import is_midi, read_midi
from rtviolin.formats.musicxml import read_musicxml
from rtviolin.formats.parts import score_of
from rtviolin.formats.xml_document import EXPORT_HINT
from rtviolin.notices import notify
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Score

MOST_FILE_BYTES = 64 * 2**20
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
        score = score_of(read_midi(data) if is_midi(data) else read_musicxml(data), part)
    except Error as error:
        raise Error(f"{path}: {error}") from None
    if part is None and score.accompaniment:
        notify(f'{Path(path).name}: using the part "{score.part}". Choose another with --part.')
    return replace(score, title=score.title or Path(path).stem)
