"""A take's corrections, kept in a small JSON file beside it."""

import json
from dataclasses import asdict
from pathlib import Path

from rtviolin.formats.files import decode_text, read_bytes, replacing, require_version
from rtviolin.messages.corrections import MOST_DOUBLINGS, Corrections
from rtviolin.writing.metre import WHOLE
from rtviolin_engine.errors import Error

_VERSION = 1
_FORMAT = "rtviolin corrections"


def corrections_path(take: Path) -> Path:
    return take.with_suffix(".corrections")


def save_corrections(take: Path, corrections: Corrections) -> None:
    with replacing(corrections_path(take)) as draft:
        draft.write_text(json.dumps({"format": _FORMAT, "version": _VERSION, **asdict(corrections)}) + "\n", "utf-8")


def read_corrections(take: Path) -> Corrections:
    if not (path := corrections_path(take)).exists():
        return Corrections()
    try:
        stored = json.loads(decode_text(read_bytes(path, "list of corrections", 2**22)))
        require_version(path, stored["version"], _VERSION)
        pitches = tuple((int(note), None if pitch is None else int(pitch)) for note, pitch in stored["pitches"])
        lengths = tuple((int(note), int(length)) for note, length in stored["lengths"])
        doublings, downbeat = int(stored["doublings"]), None if stored["downbeat"] is None else int(stored["downbeat"])
        if (
            abs(doublings) > MOST_DOUBLINGS
            or any(pitch is not None and not 12 <= pitch < 128 for _, pitch in pitches)
            or any(length % 2 or not 0 < length <= 2 * WHOLE for _, length in lengths)
        ):
            raise ValueError(stored)
        return Corrections(str(stored["metre"]), str(stored["key"]), doublings, downbeat, pitches, lengths)
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise Error(
            f"{path}: these corrections are damaged. Move the file away to start from what was heard."
        ) from None
