"""The table that says which recording was played on which string."""

import csv
import io
from pathlib import Path

from rtviolin.formats.files import decode_text, read_bytes
from rtviolin.notices import listing
from rtviolin_engine.errors import Error
from rtviolin_engine.instrument import Instrument

_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii")
_CURE = 'Its first row must name the columns "audio" and "string".'


def read_labels(path: Path, instrument: Instrument) -> list[tuple[Path, int]]:
    """Each recording, and its string counted from the lowest. A relative path starts at the table's folder."""
    text = decode_text(read_bytes(path, "label table", 2**24)).lstrip("\n")
    if text.lower().startswith("sep="):  # Excel's hint
        text = text.partition("\n")[2]
    try:
        rows = list(
            csv.reader(
                io.StringIO(text), delimiter=max(",;\t", key=text.partition("\n")[0].count), skipinitialspace=True
            )
        )
    except csv.Error:
        raise Error(f"{path}: this is not a CSV table. {_CURE}") from None
    header = [cell.strip().lower() for cell in rows[0]] if rows else []
    if not {"audio", "string"} <= set(header):
        raise Error(f"{path}: a column is missing. {_CURE}")
    names = dict(zip(_NUMERALS, reversed(range(len(instrument.strings))), strict=False))
    names |= {name.lower(): index for index, name in enumerate(instrument.strings)}
    labels = []
    for number, row in enumerate(rows[1:], 2):
        cells = {name: cell.strip() for name, cell in zip(header, row, strict=False)}
        audio, string = cells.get("audio", ""), cells.get("string", "")
        if audio or string:
            if not audio or string.lower() not in names:
                raise Error(
                    f'{path}, row {number}: the string of "{audio}" is "{string}". '
                    f"Give a file and one of {listing(list(instrument.strings))}."
                )
            labels.append((path.parent / audio, names[string.lower()]))
    if not labels:
        raise Error(f"{path}: it lists no recording. Add a row for each, with its string.")
    return labels
