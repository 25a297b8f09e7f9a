"""A desktop shortcut that opens the window. It runs in a terminal, where a message about a fault can be read."""

import re
import shlex
import sys
import sysconfig
from pathlib import Path

import platformdirs

from rtviolin.formats.files import replacing, write_failure
from rtviolin_engine.errors import Error


def make_shortcut() -> Path:
    desktop = platformdirs.user_desktop_path()
    if sys.platform == "win32":
        return _link(desktop / "rtviolin.lnk")
    if sys.platform == "darwin":  # Terminal can ask for the microphone, which an unsigned bundle cannot
        return _write(desktop / "rtviolin.command", f"#!/bin/sh\nexec {shlex.quote(sys.executable)} -m rtviolin\n")
    entry = desktop_entry(sys.executable)
    in_menu = _write(platformdirs.user_data_path("applications") / "rtviolin.desktop", entry)
    return _write(desktop / in_menu.name, entry) if desktop.is_dir() else in_menu


def desktop_entry(python: str) -> str:
    # The specification escapes twice: once within the quotes, and once as any string.
    quoted = re.sub(r'(["`$\\])', r"\\\1", python).replace("\\", "\\\\").replace("%", "%%")
    return (
        "[Desktop Entry]\nType=Application\nName=rtviolin\nComment=Listens to your violin\n"
        f'Exec="{quoted}" -m rtviolin\nIcon=audio-input-microphone\nTerminal=true\nCategories=AudioVideo;Audio;Music;\n'
    )


def _write(path: Path, text: str) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_text(text, "utf-8")
        path.chmod(0o755)
    except OSError as error:
        raise write_failure(path, error) from None
    return path


def _link(path: Path) -> Path:
    from PySide6.QtCore import QFile

    folders = (sysconfig.get_path("scripts"), sysconfig.get_path("scripts", "nt_user"))
    if not (program := next((each for f in folders if (each := Path(f, "rtviolin.exe")).exists()), None)):
        raise Error("There is no rtviolin.exe for a shortcut to open. Install rtviolin again.")
    path.unlink(missing_ok=True)
    if not QFile.link(str(program), str(path)):
        raise Error(f"Cannot write {path}. Drag {program} to the desktop with Alt held down instead.")
    return path
