"""The store's file. A damaged one is set aside and named, and a failed save is said and tried again."""

import sqlite3
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

import platformdirs

from rtviolin.store import schema
from rtviolin_engine.errors import Error

Result = TypeVar("Result")
Change = Callable[[sqlite3.Connection], Result]
FILE_NAME, BACKUP_NAME = "work.sqlite", "work-backup.sqlite"
_LOCK_SECONDS = 5.0  # another window may be writing
_FAILURES = (sqlite3.Error, OSError, Error)


def default_folder() -> Path:
    return platformdirs.user_config_path("rtviolin")


def set_aside(path: Path) -> Path:
    """Renames a damaged file, to a name that no other has."""
    stem = f"{path.name}.damaged-{time.strftime('%Y-%m-%d')}"
    names = (path.with_name(stem if number == 1 else f"{stem}-{number}") for number in count(1))
    return path.rename(next(name for name in names if not name.exists()))


class Store:
    """Use it from one thread at a time. Several programs may share its file. With no folder it keeps nothing.

    While the file cannot be written, the run goes on with a copy in memory. The changes wait, and are made again on
    the file with each later change and at the end. So a change must do the same whenever it is made.
    """

    def __init__(self, folder: Path | None, warn: Callable[[str], None]) -> None:
        self.folder, self.warn = folder, warn
        self._file: sqlite3.Connection | None = None
        self._memory: sqlite3.Connection | None = None
        self._unsaved: list[Change[Any]] = []
        if folder:
            self.read("SELECT 1")
            self._back_up()

    @property
    def is_saved(self) -> bool:
        return not self._unsaved

    def read(self, query: str, *values: object) -> list[Any]:
        if self.folder and not self._memory:
            try:
                return self._on_file(self.folder, lambda file: file.execute(query, values).fetchall())
            except _FAILURES as error:
                self.warn(f"Your work in {self.folder / FILE_NAME} cannot be opened: {_explain(error)}")
        return self._in_memory().execute(query, values).fetchall()

    def write(self, change: Change[Result], is_routine: bool = False) -> Result:
        """In one transaction. A routine change is not the user's own work, and only its first failure is said."""
        if self.folder:
            try:
                return self._save(self.folder, [*self._unsaved, change])
            except _FAILURES as error:
                if self.is_saved or not is_routine:
                    self.warn(
                        f"Your changes are not saved, and last only until rtviolin closes. "
                        f"Cannot write {self.folder / FILE_NAME}: {_explain(error)}"
                    )
                self._unsaved.append(change)
        return _in_transaction(self._in_memory(), [change])

    def close(self) -> None:
        if self.folder and self._unsaved:
            try:
                self._save(self.folder, self._unsaved)
            except _FAILURES as error:
                self.warn(f"Your latest changes were not saved in {self.folder / FILE_NAME}: {_explain(error)}")
        self._back_up()
        for database in filter(None, (self._file, self._memory)):
            database.close()

    def _save(self, folder: Path, changes: Sequence[Change[Any]]) -> Any:
        result = self._on_file(folder, lambda file: _in_transaction(file, changes))
        if self._unsaved:
            self.warn("Saving works again, and all your changes are saved.")
        self._unsaved, self._memory = [], None
        return result

    def _on_file(self, folder: Path, work: Change[Result]) -> Result:
        """After a failure the file is opened afresh, which finds out whether it is damaged or has been replaced."""
        if file := self._file:
            try:
                return work(file)
            except sqlite3.Error as error:
                file.close()
                self._file = None
                if _code(error) == sqlite3.SQLITE_BUSY:
                    raise
        self._file = self._open(folder)
        return work(self._file)

    def _open(self, folder: Path) -> sqlite3.Connection:
        path, backup = folder / FILE_NAME, folder / BACKUP_NAME
        folder.mkdir(parents=True, exist_ok=True)
        damage = ""
        if path.exists() and _is_damaged(path):
            damage = f"Your saved work was damaged, and is set aside as {set_aside(path)}. "
        file = _connect(path)
        try:
            if schema.version_of(file) == 0 and _is_usable(backup):
                with closing(_connect(backup)) as source:
                    _copy(source, file)
                saved = time.strftime("%d %b %Y, %H:%M", time.localtime(backup.stat().st_mtime))
                self.warn(f"{damage or f'{path} was missing or empty. '}Its backup of {saved} is used.")
            elif damage:
                self.warn(f"{damage}There is no backup, so a new file is begun.")
            if schema.version_of(file) != len(schema.MIGRATIONS):
                _in_transaction(file, [])
        except _FAILURES:
            file.close()
            raise
        return file

    def _in_memory(self) -> sqlite3.Connection:
        """It starts with all that can still be read from the disk."""
        if not self._memory:
            self._memory = _connect(":memory:")
            paths = (self.folder / FILE_NAME, self.folder / BACKUP_NAME) if self.folder else ()
            if path := next(filter(_is_usable, paths), None):
                with suppress(*_FAILURES), closing(_connect(path)) as source:
                    _copy(source, self._memory)
            _in_transaction(self._memory, [])
        return self._memory

    def _back_up(self) -> None:
        """A backup that fails loses nothing, and the older one stays. A damaged file never replaces it."""
        if self.folder and self._file and _is_usable(self.folder / FILE_NAME):
            path = self.folder / BACKUP_NAME
            with suppress(*_FAILURES):
                if path.exists() and _is_damaged(path):
                    self.warn(f"The backup of your work was damaged, and is set aside as {set_aside(path)}.")
                with closing(_connect(path)) as backup:
                    _copy(self._file, backup)


def _connect(path: Path | str) -> sqlite3.Connection:
    database = sqlite3.connect(path, _LOCK_SECONDS, isolation_level=None, check_same_thread=False)
    database.text_factory = lambda data: data.decode(errors="replace")  # a damaged value must not hide its table
    return database


def _in_transaction(database: sqlite3.Connection, changes: Sequence[Change[Any]]) -> Any:
    """Returns what the last change returned."""
    result = None
    database.execute("BEGIN IMMEDIATE")
    with database:
        schema.migrate(database)
        for change in changes:
            result = change(database)
    return result


def _copy(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    """In one transaction of the target's."""

    def give_up_if_locked(status: int, *_: int) -> None:  # or it would try for ever
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise Error("another program holds it locked")

    source.backup(target, progress=give_up_if_locked)


def _is_damaged(path: Path) -> bool:
    """A file that is only locked or forbidden is not damaged: that failure is raised."""
    try:
        with closing(_connect(path)) as database:
            database.execute("BEGIN")  # or another window could migrate it between two of these questions
            is_whole = database.execute("PRAGMA integrity_check(1)").fetchone()[0] == "ok"
            return not (is_whole and schema.has_its_tables(database))
    except UnicodeDecodeError:  # SQLite's complaint quotes the damaged bytes
        return True
    except sqlite3.Error as error:
        if _code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            return True
        raise


def _is_usable(path: Path) -> bool:
    with suppress(*_FAILURES):
        if path.is_file() and not _is_damaged(path):
            with closing(_connect(path)) as database:
                return 0 < schema.version_of(database) <= len(schema.MIGRATIONS)
    return False


def _code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _explain(error: Exception) -> str:
    """The cause and the cure."""
    if isinstance(error, schema.LaterVersionError):
        return "a later rtviolin wrote it. Upgrade rtviolin."
    if _code(error) == sqlite3.SQLITE_BUSY:
        return "another program holds it locked. Close that program."
    cause = getattr(error, "strerror", None) or str(error)
    return f"{cause[:1].lower()}{cause[1:]}. Make room on that disk, and check that you may write there."
