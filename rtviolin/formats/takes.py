"""A recorded take: a WAV file, its events as JSON Lines, and a small JSON file that names both."""

import json
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from rtviolin.formats.files import decode_text, read_bytes, require_version
from rtviolin_engine.errors import Error
from rtviolin_engine.events import EVENT_TYPES, Event

TAKE_VERSION = 1
_FORMAT = "rtviolin take"


def begin_take(folder: Path) -> tuple[Path, Path]:
    """The paths for the sound and the events, under a name that no other take has."""
    folder.mkdir(parents=True, exist_ok=True)
    stamp = time.strftime("take-%Y-%m-%d-%H%M%S")
    stem = next(stem for n in count(1) if not any(folder.glob((stem := stamp + f"-{n}" * (n > 1)) + ".*")))
    with open(folder / f"{stem}.json", "x", encoding="utf-8") as file:
        json.dump(
            {"format": _FORMAT, "version": TAKE_VERSION, "audio": f"{stem}.wav", "events": f"{stem}.jsonl"},
            file,
            indent=2,
        )
    return folder / f"{stem}.wav", folder / f"{stem}.jsonl"


def recordings_in(path: Path) -> list[Path]:
    """A folder stands for the takes in it, and a take's JSON file for its sound. Any other path stands for itself."""
    if path.is_dir():
        return [audio for take in sorted(path.glob("take-*.json")) for audio in recordings_in(take)] or [path]
    if path.suffix.lower() != ".json":
        return [path]
    try:
        take = json.loads(decode_text(read_bytes(path, "take", 2**20)))
        if take["format"] == _FORMAT:
            require_version(path, take["version"], TAKE_VERSION)
        return [path.parent / take["audio"]]
    except (ValueError, KeyError, TypeError):
        raise Error(f"{path}: this is not a take, or it is damaged. Name the take's WAV file instead.") from None


def read_events(path: Path) -> Iterator[Event]:
    """A last line that was cut off is left out."""
    with open(path, encoding="utf-8") as lines:
        for fields in (json.loads(line) for line in lines if line.endswith("\n")):
            yield EVENT_TYPES[fields.pop("type")](**fields)
