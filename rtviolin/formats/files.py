"""Reading and writing users' files, with plain messages and without ever leaving half a file."""

import codecs
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from rtviolin_engine.errors import Error

PathLike = str | os.PathLike[str]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: PathLike, kind: str, most_bytes: int, whole: bool = True) -> bytes:
    """`kind` is what the file should be, such as "score". Unless `whole`, a larger file gives its beginning."""
    try:
        with open(path, "rb") as file:
            data = file.read(most_bytes + 1)
    except FileNotFoundError:
        raise Error(f"{path}: there is no such file. Check the name of the {kind}.") from None
    except (OSError, ValueError) as error:
        raise Error(f"{path}: {_reason(error)}. Name a {kind} file that you may read.") from None
    if not data:
        raise Error(f"{path}: the file is empty. Save or export the {kind} again.")
    if whole and len(data) > most_bytes:
        raise Error(
            f"{path}: it is over {most_bytes // 2**20} MB, too large for a {kind}. Check that it is the right file."
        )
    return data


def decode_text(data: bytes) -> str:
    """Text as editors and spreadsheets save it, with plain line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def readable(name: PathLike) -> str:
    """A file's name as text that can be printed and stored. One from an old disk or archive may be in Latin-1."""
    return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) % 256]).decode("cp1252", "replace"), str(name))


def native(path: PathLike) -> str | bytes:
    """For libsndfile, whose binding refuses a name that is not in the system's encoding."""
    return os.fspath(path) if sys.platform == "win32" else os.fsencode(path)


def require_version(path: PathLike, found: object, known: int) -> None:
    if found not in (known, str(known)):
        raise Error(f"{path}: its version is {found!r}, and this rtviolin reads version {known}. Upgrade rtviolin.")


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def write_failure(path: PathLike, error: OSError) -> Error:
    cure = "Choose a folder that exists and has room."
    if isinstance(error, PermissionError):
        in_use = "Close it in the program that has it open, such as Excel, or choose another name."
        cure = in_use if os.path.isfile(path) else "Choose a folder that you may write in."
    return Error(f"Cannot write {path}: {_reason(error)}. {cure}")


class Draft:
    """A file written beside its destination, which it replaces only once it is whole."""

    def __init__(self, destination: PathLike) -> None:
        self._name = destination
        self._destination = self.path = Path(destination)
        try:
            if self.path.is_dir():
                raise Error(f"{destination} is a folder. Name a file in it.")
            if self.path.is_file() or not self.path.exists():  # a device or a pipe is written in place
                self._destination = self.path.resolve()
                self.path = self._destination.with_name(f".rtviolin-{uuid.uuid4().hex[:12]}.part")
                self.path.touch()
        except OSError as error:
            raise write_failure(destination, error) from None

    def commit(self) -> None:
        if self.path != self._destination:
            with open(self.path, "rb+") as file:
                os.fsync(file.fileno())
            if self._destination.exists():
                shutil.copymode(self._destination, self.path)
            self.path.replace(self._destination)

    def discard(self) -> None:
        if self.path != self._destination:
            self.path.unlink(missing_ok=True)


@contextmanager
def replacing(destination: PathLike) -> Iterator[Path]:
    """Yield a path to write to; the destination changes only if the block succeeds."""
    draft = Draft(destination)
    try:
        yield draft.path
        draft.commit()
    except OSError as error:
        raise write_failure(destination, error) from None
    finally:
        draft.discard()


@contextmanager
def text_file(target: PathLike) -> Iterator[TextIO]:
    """Like `replacing`; "-" is stdout."""
    if target == "-":
        yield sys.stdout
    else:
        with replacing(target) as draft, open(draft, "w", encoding="utf-8", errors="replace", newline="") as file:
            yield file


def refuse_overwriting(inputs: Iterable[PathLike | None], outputs: Iterable[PathLike | None]) -> None:
    def identity(path: PathLike) -> object:
        return ((found := os.stat(path)).st_dev, found.st_ino) if os.path.isfile(path) else os.path.realpath(path)

    taken = {identity(path): "one of the inputs" for path in inputs if path}
    for path in outputs:
        if path and path != "-" and (os.path.isfile(path) or not os.path.exists(path)):
            if identity(path) in taken:
                raise Error(f"{path} is also {taken[identity(path)]}. Choose another name for the output.")
            taken[identity(path)] = "another output"


def as_text_cell(value: object) -> object:
    """Keep a spreadsheet from running a user's words as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
