"""The table that says which recording was played on which string."""

import csv
import io
import os
import re
from contextlib import suppress
from pathlib import Path

from rtviolin.formats.files import decode_text, read_bytes
from rtviolin.notices import listing
from rtviolin_engine.errors import Error
from rtviolin_engine.instrument import Instrument

_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii")
_CODE_PAGES = (
    *(f"cp{number}" for number in (1252, 1251, 1250, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949, 950)),
    *("mac_roman", "mac_cyrillic", "cp850", "cp852", "cp866", "koi8_r", "iso8859_2", "euc_jp"),
)
_CURE = 'Its first row must name the columns "audio" and "string".'


def read_labels(path: Path, instrument: Instrument) -> list[tuple[Path, int]]:
    """Each recording, and its string counted from the lowest. A relative path starts at the table's folder."""
    data = read_bytes(path, "label table", 2**24)
    labels = _labels_in(decode_text(data), path, instrument)
    if _is_unicode(data):
        return labels
    # A legacy table does not name its code page. The right one is that in which its files exist.
    foreign = [
        index for index, (audio, _) in enumerate(labels) if not str(audio).removeprefix(str(path.parent)).isascii()
    ]
    for code_page in _CODE_PAGES:
        with suppress(UnicodeDecodeError, Error):
            read = _labels_in(re.sub(r"\r\n?", "\n", data.decode(code_page)), path, instrument)
            if len(read) == len(labels) and all(os.path.exists(read[index][0]) for index in foreign):
                return read
    raise Error(
        f"{path}: its encoding is not UTF-8, and in none that was tried do its names match files beside it. "
        'Save it as "CSV UTF-8", and check the names.'
    )


def _is_unicode(data: bytes) -> bool:
    try:
        return 0 in data[:4] or data.decode() is not None
    except UnicodeDecodeError:
        return False


def _labels_in(text: str, path: Path, instrument: Instrument) -> list[tuple[Path, int]]:
    # A title, or Excel's hint "sep=;", may stand above the header.
    lines = text.split("\n")
    worded = ({cell.strip(' "') for cell in re.split("[,;\t]", line.lower())} for line in lines)
    above = next((index for index, words in enumerate(worded) if {"audio", "string"} <= words), 0)
    text = "\n".join(lines[above:])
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
    for number, row in enumerate(rows[1:], above + 2):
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
