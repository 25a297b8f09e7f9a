"""The fingers that a teacher or player has set. The score's own file is never touched."""

import sqlite3
from typing import NamedTuple

from rtviolin.store.database import Store


class ChosenFinger(NamedTuple):
    finger: int
    string: int  # from 1, the highest


def put_finger(database: sqlite3.Connection, piece_id: str, note: int, chosen: ChosenFinger | None) -> None:
    if chosen:
        database.execute("INSERT OR REPLACE INTO fingers VALUES (?, ?, ?, ?)", (piece_id, note, *chosen))
    else:
        database.execute("DELETE FROM fingers WHERE piece = ? AND note = ?", (piece_id, note))


class FingerTable:
    """A piece is known by `formats.takes.piece_id`, and a note by its index."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def read(self, piece_id: str) -> dict[int, ChosenFinger]:
        rows = self._store.read("SELECT note, finger, string FROM fingers WHERE piece = ?", piece_id)
        return {note: ChosenFinger(finger, string) for note, finger, string in rows}

    def set(self, piece_id: str, note: int, chosen: ChosenFinger | None) -> ChosenFinger | None:
        """Returns the one that it replaces."""
        before = self.read(piece_id).get(note)
        self._store.write(lambda database: put_finger(database, piece_id, note, chosen))
        return before
