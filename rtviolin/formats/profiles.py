"""Profiles as JSON: the taught notes themselves, so that a later model can learn from them again."""

import json
import os
from typing import Any

from rtviolin.formats.files import PathLike, decode_text, read_bytes, replacing, require_version
from rtviolin_engine.errors import Error
from rtviolin_engine.strings.profile import Profile, TaughtNote
from rtviolin_engine.timbre.colour import COLOUR_SIZE
from rtviolin_engine.timbre.harmonic_fit import PARTIALS

PROFILE_VERSION = 1
_FORMAT = "rtviolin profile"
_MOST_NOTES = 2000
_CURE = "Make one with `rtviolin calibrate`."


def save_profile(profile: Profile, path: PathLike) -> None:
    head = {"format": _FORMAT, "version": PROFILE_VERSION, "open_pitches": profile.open_pitches, "fresh": profile.fresh}
    with replacing(path) as draft:
        draft.write_text(json.dumps(head | {"notes": [note._asdict() for note in profile.notes]}) + "\n", "utf-8")


def require_profile_or_nothing(path: PathLike) -> None:
    """A new profile may replace an old one, but no other file."""
    if (
        os.path.isfile(path)
        and os.path.getsize(path)
        and _FORMAT not in decode_text(read_bytes(path, "profile", 4096, False))
    ):
        raise Error(f"{path} exists and is not a profile. Choose another name for --output.")


def load_profile(path: PathLike) -> Profile:
    """A violin's profile, as `rtviolin calibrate` wrote it."""
    text = decode_text(read_bytes(path, "profile", 2**23))
    if _FORMAT not in text:
        raise Error(f"{path}: this is not a profile. {_CURE}")
    try:
        stored = json.loads(text)
        require_version(path, stored["version"], PROFILE_VERSION)
        open_pitches = tuple(_within(pitch, int, 0, 127) for pitch in stored["open_pitches"])
        notes = tuple(_note(entry, len(open_pitches)) for entry in stored["notes"])
        _within(len(notes), int, 1, _MOST_NOTES)
        return Profile(open_pitches, notes, bool(stored["fresh"]))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise Error(
            f"{path}: the profile is damaged or cut off. Restore it from a backup, or calibrate again."
        ) from None


def _note(entry: dict[str, Any], strings: int) -> TaughtNote:
    colour = tuple(float(_within(value, (int, float), -1000, 1000)) for value in entry["colour"])
    _within(len(colour), int, PARTIALS, COLOUR_SIZE)
    return TaughtNote(_within(entry["string"], int, 0, strings - 1), _within(entry["pitch"], int, 0, 127), colour)


def _within(value: Any, kind: type | tuple[type, ...], lowest: int, highest: int) -> Any:
    if not (isinstance(value, kind) and lowest <= value <= highest):  # type: ignore[operator]
        raise ValueError(value)
    return value
