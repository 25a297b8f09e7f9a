"""The pieces of a concert. It is changed entry by entry, so two windows keep each other's changes."""

import os
import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import replace
from uuid import uuid4

from rtviolin.messages.state import SetListEntry
from rtviolin.store.database import Store

Entries = list[SetListEntry]
_QUERY = "SELECT id, path, part FROM set_list ORDER BY place"


def new_entry(path: str, part: str = "") -> SetListEntry:
    return SetListEntry(uuid4().hex, path, part)


def edit_set_list(database: sqlite3.Connection, edit: Callable[[Entries], Entries]) -> None:
    entries = edit(_entries_in(database.execute(_QUERY)))
    rows = [(entry.id, place, os.fsencode(entry.path), entry.part) for place, entry in enumerate(entries)]
    database.execute("DELETE FROM set_list")
    database.executemany("INSERT OR IGNORE INTO set_list VALUES (?, ?, ?, ?)", rows)


def _entries_in(rows: Iterable[tuple[str, bytes, str]]) -> Entries:
    """Paths are kept as bytes, as a file's name need not be Unicode."""
    return [SetListEntry(entry_id, os.fsdecode(path), part) for entry_id, path, part in rows]


class SetListTable:
    def __init__(self, store: Store) -> None:
        self._store = store

    def read(self) -> tuple[SetListEntry, ...]:
        return tuple(_entries_in(self._store.read(_QUERY)))

    def add(self, added: Entries) -> None:
        self._edit(lambda entries: entries + added)

    def move(self, entry_id: str, steps: int) -> None:
        def moved(entries: Entries) -> Entries:
            ids = [entry.id for entry in entries]
            if entry_id in ids:
                place = ids.index(entry_id)
                entries.insert(max(place + steps, 0), entries.pop(place))
            return entries

        self._edit(moved)

    def set_part(self, entry_id: str, part: str) -> None:
        self._edit(lambda entries: [replace(each, part=part) if each.id == entry_id else each for each in entries])

    def remove(self, entry_ids: tuple[str, ...]) -> dict[int, SetListEntry]:
        """Returns them by their places, for `put_back`."""
        removed = {place: entry for place, entry in enumerate(self.read()) if entry.id in entry_ids}
        self._edit(lambda entries: [entry for entry in entries if entry.id not in entry_ids])
        return removed

    def put_back(self, removed: dict[int, SetListEntry]) -> None:
        def restored(entries: Entries) -> Entries:
            for place, entry in removed.items():
                entries.insert(place, entry)
            return entries

        self._edit(restored)

    def _edit(self, edit: Callable[[Entries], Entries]) -> None:
        self._store.write(lambda database: edit_set_list(database, edit))
