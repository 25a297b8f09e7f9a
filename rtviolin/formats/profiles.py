"""Profiles as JSON: the notes themselves, so that a later model can learn from them again."""

import json
import os
from typing import Any

import numpy as np

from rtviolin.formats.files import PathLike, decode_text, read_bytes, replacing, require_version
from rtviolin_engine.errors import Error
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.strings.colour import MOST_PARTIALS, TEXTURES, Colour
from rtviolin_engine.strings.profile import Profile, TaughtNote

PROFILE_VERSION = 2
_FORMAT = "rtviolin profile"
_MOST_NOTES = 2000
_MOST_TEXTURES = 4
_CURE = "Make one with `rtviolin calibrate`."
# Version 1 holds the DCT of ten partials' levels, then a noise level for each band that the recording reached.
_OLD_PARTIALS = 10
_OLD_BAND_TOPS_HZ = (3400, 3400, 3400, 3400, 3400, 3400, 4400, 5600, 7200, 9000, 11500, 14500)
_OLD_SECONDS = 1.0


def save_profile(profile: Profile, path: PathLike) -> None:
    with replacing(path) as draft:
        draft.write_text(profile_to_text(profile), "utf-8")


def profile_to_text(profile: Profile) -> str:
    head = {"format": _FORMAT, "version": PROFILE_VERSION, "open_pitches": profile.open_pitches, "fresh": profile.fresh}
    lists = {
        name: [{"string": string, "pitch": pitch, **colour._asdict()} for string, pitch, colour in notes]
        for name, notes in (("notes", profile.notes), ("learned", profile.learned))
    }
    return json.dumps(head | lists) + "\n"


def require_profile_or_nothing(path: PathLike) -> None:
    """A new profile may replace an old one, but no other file."""
    if (
        os.path.isfile(path)
        and os.path.getsize(path)
        and _FORMAT not in decode_text(read_bytes(path, "profile", 4096, False))
    ):
        raise Error(f"{path} exists and is not a profile. Choose another name for --output.")


def load_profile(path: PathLike) -> Profile:
    """A violin's profile, as `rtviolin calibrate` or the window wrote it."""
    return profile_from_text(decode_text(read_bytes(path, "profile", 2**23)), path)


def profile_from_text(text: str, path: PathLike) -> Profile:
    """`path` names it in a message."""
    if _FORMAT not in text:
        raise Error(f"{path}: this is not a profile. {_CURE}")
    try:
        stored = json.loads(text)
        if (version := stored["version"]) != 1:
            require_version(path, version, PROFILE_VERSION)
        open_pitches = tuple(_within(pitch, int, 0, 127) for pitch in stored["open_pitches"])
        notes, learned = (
            tuple(_note(entry, len(open_pitches), version) for entry in entries)
            for entries in (stored["notes"], stored["learned"] if version > 1 else [])
        )
        _within(len(notes + learned), int, 1, 2 * _MOST_NOTES)
        return Profile(open_pitches, notes, bool(stored["fresh"]), learned)
    except (ValueError, KeyError, TypeError, RecursionError):
        raise Error(
            f"{path}: the profile is damaged or cut off. Restore it from a backup, or calibrate again."
        ) from None


def _note(entry: dict[str, Any], strings: int, version: int) -> TaughtNote:
    string, pitch = _within(entry["string"], int, 0, strings - 1), _within(entry["pitch"], int, 0, 127)
    return TaughtNote(string, pitch, _colour(entry) if version > 1 else _old_colour(entry, pitch))


def _colour(entry: dict[str, Any]) -> Colour:
    hz, seconds, vibrato_cents = (
        float(_within(entry[name], (int, float), lowest, highest))
        for name, lowest, highest in (("hz", 8, 16000), ("seconds", 0.001, 60), ("vibrato_cents", 0, 1200))
    )
    levels_db = _numbers(entry["levels_db"], -1000, 1000, range(1, MOST_PARTIALS + 1))
    noise_shares = _numbers(entry["noise_shares"], 0, 1, range(len(levels_db), len(levels_db) + 1))
    texture = _numbers(entry["texture"], -1000, 1000, range(_MOST_TEXTURES + 1))
    texture = texture if len(texture) == TEXTURES else ()  # any other set of measures cannot be compared
    return Colour(
        hz,
        seconds,
        vibrato_cents,
        levels_db,
        noise_shares,
        texture,
        float(_within(entry["louder_db"], (int, float), -500, 500)),
    )


def _old_colour(entry: dict[str, Any], pitch: int) -> Colour:
    values = _numbers(entry["colour"], -1000, 1000, range(_OLD_PARTIALS, _OLD_PARTIALS + len(_OLD_BAND_TOPS_HZ)))
    orders, hz = np.arange(_OLD_PARTIALS), to_hz(pitch)
    cosines = np.cos(np.pi / _OLD_PARTIALS * np.outer(orders, orders + 0.5))
    levels_db = values[:_OLD_PARTIALS] @ (cosines * np.sqrt(np.where(orders, 2, 1) / _OLD_PARTIALS)[:, None])
    levels_db = levels_db[: max(1, int(min(_OLD_BAND_TOPS_HZ[len(values) - _OLD_PARTIALS], 11500) / hz))]
    noise_shares = 0.9 * np.clip((-45 - levels_db) / 15, 0, 1)  # its fit lost the faintest partials in the noise
    return Colour(
        round(hz, 2), _OLD_SECONDS, 0.0, tuple(levels_db.round(1).tolist()), tuple(noise_shares.round(2).tolist())
    )


def _numbers(values: Any, lowest: float, highest: float, counts: range) -> tuple[float, ...]:
    if len(values) not in counts:
        raise ValueError(values)
    return tuple(float(_within(value, (int, float), lowest, highest)) for value in values)


def _within(value: Any, kind: type | tuple[type, ...], lowest: float, highest: float) -> Any:
    if not (isinstance(value, kind) and lowest <= value <= highest):  # type: ignore[operator]
        raise ValueError(value)
    return value
