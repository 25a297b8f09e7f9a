"""The store's tables. Its version is the number of migrations that it has had."""

import sqlite3
from contextlib import closing
from itertools import chain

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


def has_its_tables(database: sqlite3.Connection) -> bool:
    """Whether they are those of its version. A later release's cannot be known."""
    with closing(sqlite3.connect(":memory:")) as model:
        version = version_of(database)
        for statement in chain(*MIGRATIONS[: max(version, 0)]):
            model.execute(statement)
        return version > len(MIGRATIONS) or _columns_of(database) == _columns_of(model)


def _columns_of(database: sqlite3.Connection) -> set[tuple[object, ...]]:
    query = """SELECT tables.name, columns.* FROM sqlite_master AS tables, pragma_table_info(tables.name) AS columns
        WHERE tables.type = 'table' AND tables.name NOT LIKE 'sqlite%'"""
    return set(database.execute(query))


def migrate(database: sqlite3.Connection) -> None:
    """Inside the caller's transaction, so that it happens whole or not at all."""
    if version_of(database) > len(MIGRATIONS):
        raise LaterVersionError
    for version in range(version_of(database), len(MIGRATIONS)):
        for statement in MIGRATIONS[version]:
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {version + 1}")
