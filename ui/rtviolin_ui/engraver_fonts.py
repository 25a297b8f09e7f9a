"""verovio opens its fonts in Windows' old code page, and so cannot reach them under C:\\Users\\José."""

import ctypes
import os
import shutil
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import verovio


def by_plain_path(folder: Path, shelter: Path) -> Path:
    """The folder under a path that is all ASCII: its own, its short name, or else that of a copy."""
    if sys.platform == "win32" and not str(folder).isascii():
        short = ctypes.create_unicode_buffer(1024)
        if ctypes.windll.kernel32.GetShortPathNameW(str(folder), short, len(short)) and short.value.isascii():
            return Path(short.value)
    if str(folder).isascii():
        return folder
    if not (done := shelter / "copied").exists():
        shutil.copytree(folder, shelter, dirs_exist_ok=True)
        done.touch()
    return shelter


@cache
def use_reachable_fonts() -> None:
    if sys.platform == "win32":
        shelter = Path(os.environ.get("PROGRAMDATA", r"C:\ProgramData"), "rtviolin", f"verovio-{version('verovio')}")
        with suppress(OSError):
            verovio.setDefaultResourcePath(str(by_plain_path(Path(verovio.__file__).with_name("data"), shelter)))
