"""What was last chosen in the window, and the recent scores."""

import json
import sqlite3
from contextlib import suppress
from typing import Any, get_type_hints

from pydantic import TypeAdapter

from rtviolin.messages.preferences import Preferences
from rtviolin.store.database import Store

_RECENT = "recent"
_MOST_RECENT_SCORES = 8


def put_preference(database: sqlite3.Connection, name: str, value: object) -> None:
    database.execute("INSERT OR REPLACE INTO preferences VALUES (?, ?)", (name, json.dumps(value)))


def put_recent_scores(database: sqlite3.Connection, paths: list[str]) -> tuple[str, ...]:
    """They go before those that are there. Returns them all, the newest first."""
    earlier = []
    for (text,) in database.execute("SELECT json FROM preferences WHERE name = ?", (_RECENT,)):
        with suppress(ValueError, TypeError):
            earlier = [path for path in json.loads(text) if isinstance(path, str)]
    recent = tuple(dict.fromkeys(filter(None, paths + earlier)))[:_MOST_RECENT_SCORES]
    if list(recent) != earlier:
        put_preference(database, _RECENT, recent)
    return recent


class PreferenceTable:
    """Each is a row, so two windows overwrite only what both have chosen."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def read(self) -> dict[str, Any]:
        """By the fields of Preferences. One that makes no sense is left out: it is quickly chosen again."""
        kinds, chosen = get_type_hints(Preferences), dict[str, Any]()
        for name, text in self._store.read("SELECT name, json FROM preferences"):
            with suppress(ValueError, KeyError):
                value, kind = json.loads(text), kinds[name]
                is_text = kind is str and isinstance(value, str)  # pydantic refuses a path that is not Unicode
                chosen[name] = value if is_text else TypeAdapter(kind).validate_python(value)
        return chosen

    def save(self, chosen: dict[str, Any]) -> None:
        def change(database: sqlite3.Connection) -> None:
            for name, value in chosen.items():
                put_preference(database, name, value)

        self._store.write(change, is_routine=True)

    def add_recent_score(self, path: str) -> tuple[str, ...]:
        """Returns all the recent ones. An empty path adds none."""
        return self._store.write(lambda database: put_recent_scores(database, [path]), is_routine=True)
