"""Open a score, whatever its format."""

from dataclasses import replace
from pathlib import Path

from rtviolin.formats.files import PathLike, read_bytes
from rtviolin.formats.midi_score import is_midi, read_midi
from rtviolin.formats.parts import score_of
from rtviolin.notices import notify
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Score

MOST_FILE_BYTES = 64 * 2**20


def load_score(path: PathLike, part: str | int | None = None) -> Score:
    """Read a score and find its violin part. `part` overrides that choice, by name or by number."""
    data = read_bytes(path, "score", MOST_FILE_BYTES)
    try:
        if not is_midi(data):
            raise Error("this is not a MIDI file. Export the score as MIDI.")
        score = score_of(read_midi(data), part)
    except Error as error:
        raise Error(f"{path}: {error}") from None
    if part is None and score.accompaniment:
        notify(f'{Path(path).name}: using the part "{score.part}". Choose another with --part.')
    return replace(score, title=score.title or Path(path).stem)
