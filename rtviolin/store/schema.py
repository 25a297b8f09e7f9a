"""The store's tables. Its version is the number of migrations that it has had."""

import sqlite3

from rtviolin_engine.errors import Error

# Append only: a migration that has been released never changes.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE preferences (name TEXT PRIMARY KEY, json TEXT NOT NULL)",
        """CREATE TABLE fingers (
            piece TEXT NOT NULL, note INTEGER NOT NULL, finger INTEGER NOT NULL, string INTEGER NOT NULL,
            PRIMARY KEY (piece, note)
        )""",
        "CREATE TABLE set_list (id TEXT PRIMARY KEY, place INTEGER NOT NULL, path BLOB NOT NULL, part TEXT NOT NULL)",
        """CREATE TABLE profiles (
            id TEXT PRIMARY KEY, instrument TEXT NOT NULL, open_pitches TEXT NOT NULL, violin TEXT NOT NULL,
            json TEXT NOT NULL, retired_at TEXT, retired_because TEXT
        )""",
        "CREATE TABLE imported (source TEXT PRIMARY KEY, json TEXT NOT NULL)",
    ),
)


class LaterVersionError(Error):
    """The file is left as it is."""


def version_of(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


def migrate(database: sqlite3.Connection) -> None:
    """Inside the caller's transaction, so that it happens whole or not at all."""
    if version_of(database) > len(MIGRATIONS):
        raise LaterVersionError
    for version in range(version_of(database), len(MIGRATIONS)):
        for statement in MIGRATIONS[version]:
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {version + 1}")
