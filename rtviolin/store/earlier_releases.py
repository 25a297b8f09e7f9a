"""Takes in choices.json and the violins' profiles, which releases before the store kept in its folder.

The files stay, so those releases still work. The store remembers what it took from each, and so takes only what such
a release has changed since.
"""

import hashlib
import json
import re
import sqlite3
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from urllib.parse import unquote
from uuid import uuid4

from rtviolin.formats.files import decode_text, readable
from rtviolin.formats.profiles import profile_from_text
from rtviolin.messages.preferences import Preferences
from rtviolin.store.database import Store, set_aside
from rtviolin.store.fingers import ChosenFinger, put_finger
from rtviolin.store.preferences import put_preference, put_recent_scores
from rtviolin.store.profiles import SavedProfile, ViolinKey, put_profile
from rtviolin.store.set_list import edit_set_list, new_entry
from rtviolin_engine.errors import Error

_CHOICES = "choices.json"
_TEXT = r'"(?:[^"\\\n]|\\.)*"'
_FINGERS = "fingers "
_QUERY = "SELECT json FROM imported WHERE source = ?"


def import_earlier_releases(store: Store, folder: Path) -> None:
    for path in (folder / _CHOICES, *sorted(folder.glob("*s/*.profile"))):
        try:
            data = path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError as error:
            store.warn(f"{path} cannot be read: {(error.strerror or '').lower()}. Allow reading it, and start again.")
            continue
        if path.name == _CHOICES:
            _import_choices(store, path, decode_text(data))
        else:
            _import_profile(store, path, data)


def read_choices(text: str) -> tuple[dict[str, str], bool]:
    """And whether the text is whole. From a damaged one come all the pairs that can still be made out."""
    with suppress(ValueError, AttributeError, RecursionError):
        return {name: value for name, value in json.loads(text).items() if isinstance(value, str)}, True
    choices = {}
    for name, value in re.findall(rf'("[\w ]+")\s*:\s*({_TEXT})', text):
        with suppress(ValueError):
            choices[json.loads(name)] = json.loads(value, strict=False)
    return choices, False


def _import_choices(store: Store, path: Path, text: str) -> None:
    choices, is_whole = read_choices(text)

    def change(database: sqlite3.Connection) -> None:
        before = _taken_before(database.execute(_QUERY, (_CHOICES,)).fetchall(), choices)
        for name, value in choices.items():
            if value != before.get(name):
                _put_choice(database, name, choices, before.get(name, ""))
        _note_import(database, _CHOICES, before | choices)

    if not choices.items() <= _taken_before(store.read(_QUERY, _CHOICES), choices).items():
        store.write(change)
    if not is_whole:
        _name_damaged(store, path, "All that could be read from it is kept. Check your fingerings and your set list.")


def _taken_before(rows: list[tuple[str]], choices: dict[str, str]) -> dict[str, str]:
    """If that record is damaged, all counts as taken, so that old choices cannot replace newer work."""
    taken, is_whole = read_choices(rows[0][0]) if rows else ({}, True)
    return taken if is_whole else choices


def _put_choice(database: sqlite3.Connection, name: str, choices: dict[str, str], before: str) -> None:
    value, defaults = choices[name], asdict(Preferences())
    if name.startswith(_FINGERS):
        for note, chosen in _fingers_in(value).items() - _fingers_in(before).items():
            put_finger(database, name.removeprefix(_FINGERS), note, chosen)
    elif name == "set_list":
        # Only the open score's part or tune was kept.
        parts = {choices.get("score"): choices.get("part", "")}
        paths = [path for path in value.split("\n") if path and path not in before.split("\n")]
        edit_set_list(database, lambda entries: entries + [new_entry(path, parts.get(path, "")) for path in paths])
    elif name == "recent":
        put_recent_scores(database, value.split("\n"))
    elif name in defaults:
        put_preference(database, name, value or defaults[name])  # numbers stay text, and are parsed when read


def _fingers_in(text: str) -> dict[int, ChosenFinger]:
    found = re.findall(r"(\d{1,9}):([0-4]):([1-8])", text)
    return {int(note): ChosenFinger(int(finger), int(string)) for note, finger, string in found}


def _import_profile(store: Store, path: Path, data: bytes) -> None:
    source = ascii(f"{path.parent.name}/{path.name}")
    digest = hashlib.sha256(data).hexdigest()
    if (json.dumps(digest),) in store.read(_QUERY, source):
        return
    try:
        saved = SavedProfile(uuid4().hex, profile_from_text(decode_text(data), path))
    except Error:
        return _name_damaged(store, path, "Restore it from a backup, or calibrate that violin again.")
    instrument, name = (readable(unquote(each)) for each in (path.parent.name.removesuffix("s"), path.stem))
    violin = ViolinKey.of(instrument, saved.profile.open_pitches, name)

    def change(database: sqlite3.Connection) -> None:
        if database.execute(_QUERY, (source,)).fetchone() != (json.dumps(digest),):  # another window may have it now
            put_profile(database, violin, saved, "taken from an earlier release")
            _note_import(database, source, digest)

    store.write(change)


def _note_import(database: sqlite3.Connection, source: str, content: object) -> None:
    database.execute("INSERT OR REPLACE INTO imported VALUES (?, ?)", (source, json.dumps(content)))


def _name_damaged(store: Store, path: Path, advice: str) -> None:
    """It moves only once what it held is safe in the store."""
    fate = "is left as it is"
    if store.is_saved:
        with suppress(OSError):
            fate = f"is set aside as {set_aside(path).name}"
    store.warn(f"{path} is damaged, and {fate}. {advice}")
