"""What is known of each violin, by its name. A profile that is replaced or forgotten is retired, never deleted."""

import sqlite3
from datetime import datetime
from typing import NamedTuple
from uuid import uuid4

from rtviolin.formats.profiles import profile_from_text, profile_to_text
from rtviolin.store.database import Store
from rtviolin_engine.errors import Error
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.strings.profile import Profile

_OF_THE_VIOLIN = "instrument = ? AND open_pitches = ? AND violin = ?"
_IN_USE = f"{_OF_THE_VIOLIN} AND retired_at IS NULL"
_DAMAGED = "damaged"


class ViolinKey(NamedTuple):
    """One name has a profile for each tuning of its strings."""

    instrument: str
    open_pitches: str
    name: str

    @staticmethod
    def of(instrument: str, open_pitches: tuple[int, ...], name: str) -> "ViolinKey":
        return ViolinKey(instrument, " ".join(map(str, open_pitches)), name)


class SavedProfile(NamedTuple):
    id: str
    profile: Profile


def retire_profile(database: sqlite3.Connection, violin: ViolinKey, because: str) -> None:
    now = datetime.now().isoformat()
    database.execute(
        f"UPDATE profiles SET retired_at = ?, retired_because = ? WHERE {_IN_USE}", (now, because, *violin)
    )


def put_profile(database: sqlite3.Connection, violin: ViolinKey, saved: SavedProfile, rival_is: str) -> None:
    """If the violin has a profile in use already, that stays, and this one is retired at once as `rival_is`."""
    has_one = database.execute(f"SELECT 1 FROM profiles WHERE {_IN_USE}", violin).fetchone()
    retired = (datetime.now().isoformat(), rival_is) if has_one else (None, None)
    row = (saved.id, *violin, profile_to_text(saved.profile), *retired)
    database.execute("INSERT INTO profiles VALUES (?, ?, ?, ?, ?, ?, ?)", row)


class ProfileTable:
    def __init__(self, store: Store, instrument: Instrument) -> None:
        self._store, self._instrument = store, instrument

    def names(self) -> list[str]:
        query = "SELECT DISTINCT violin FROM profiles WHERE instrument = ? AND open_pitches = ?"
        return [name for (name,) in self._store.read(query, *self._key("")[:2])]

    def in_use(self, name: str) -> SavedProfile | None:
        for profile_id, text in self._store.read(f"SELECT id, json FROM profiles WHERE {_IN_USE}", *self._key(name)):
            try:
                return SavedProfile(profile_id, profile_from_text(text, name))
            except Error:
                self.retire(name, _DAMAGED)
                self._store.warn(f'What was learned of "{name}" is damaged, and is set aside. Calibrate again.')
        return None

    def retired(self, name: str) -> tuple[tuple[str, str], ...]:
        """Each with its id and a label; the newest first."""
        query = f"""SELECT id, retired_at, retired_because FROM profiles
            WHERE {_OF_THE_VIOLIN} AND retired_because != ? ORDER BY retired_at DESC"""
        return tuple(
            (profile_id, f"{because.capitalize()} on {datetime.fromisoformat(when):%d %b %Y, %H:%M}")
            for profile_id, when, because in self._store.read(query, *self._key(name), _DAMAGED)
        )

    def replace(self, name: str, profile: Profile) -> SavedProfile:
        saved = SavedProfile(uuid4().hex, profile)

        def change(database: sqlite3.Connection) -> None:
            retire_profile(database, self._key(name), "replaced")
            put_profile(database, self._key(name), saved, "")

        self._store.write(change)
        return saved

    def save_learning(self, name: str, before: SavedProfile | None, profile: Profile) -> SavedProfile:
        """Into the profile that it grew from, so that it cannot undo what another window has done meanwhile."""
        saved = SavedProfile(before.id if before else uuid4().hex, profile)

        def change(database: sqlite3.Connection) -> None:
            update = "UPDATE profiles SET json = ? WHERE id = ?"
            if not database.execute(update, (profile_to_text(profile), saved.id)).rowcount:
                put_profile(database, self._key(name), saved, "learned in another window")

        self._store.write(change, is_routine=True)
        return saved

    def retire(self, name: str, because: str) -> None:
        self._store.write(lambda database: retire_profile(database, self._key(name), because))

    def restore(self, name: str, profile_id: str) -> None:
        def change(database: sqlite3.Connection) -> None:
            retire_profile(database, self._key(name), "replaced")
            database.execute(
                "UPDATE profiles SET retired_at = NULL, retired_because = NULL WHERE id = ?", (profile_id,)
            )

        self._store.write(change)

    def _key(self, name: str) -> ViolinKey:
        return ViolinKey.of(self._instrument.name, self._instrument.open_pitches, name)
