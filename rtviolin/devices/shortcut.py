"""A desktop shortcut that opens the window. It runs in a terminal, where a message about a fault can be read."""

import os
import re
import shlex
import sys
import sysconfig
from pathlib import Path

import platformdirs

from rtviolin.formats.files import replacing, write_failure
from rtviolin_engine.errors import Error

_FOLDER = Path(__file__).resolve().parents[2]
_MOVED = "rtviolin was moved or removed. Start it once from its new folder, and this shortcut works again."


def make_shortcut() -> Path:
    if sys.platform == "win32":
        return _link(_on_desktop())
    if sys.platform == "darwin":  # Terminal can ask for the microphone, which an unsigned bundle cannot
        return _write(_on_desktop(), _launcher())
    entry = desktop_entry(str(_write(platformdirs.user_data_path("rtviolin") / "start", _launcher())))
    _write(_in_menu(), entry)
    return _write(_on_desktop(), entry) if _on_desktop().parent.is_dir() else _in_menu()


def mend_shortcut() -> None:
    """After the folder has moved. None is made for a user who has none."""
    if os.path.lexists(_on_desktop()) or (sys.platform == "linux" and _in_menu().exists()):
        make_shortcut()


def _on_desktop() -> Path:
    suffix = {"win32": "lnk", "darwin": "command"}.get(sys.platform, "desktop")
    return platformdirs.user_desktop_path() / f"rtviolin.{suffix}"


def _in_menu() -> Path:
    return platformdirs.user_data_path("applications") / "rtviolin.desktop"


def _own_script() -> Path | None:
    """run.sh or run.cmd, if that made this installation. Started through it, the program is brought up to date."""
    script = _FOLDER / ("run.cmd" if sys.platform == "win32" else "run.sh")
    return script if script.is_file() and Path(sys.prefix).resolve() == _FOLDER / ".venv" else None


def _launcher() -> str:
    script = _own_script()
    command = ["bash", str(script)] if script else [sys.executable, "-m", "rtviolin"]
    return (
        f'#!/bin/sh\n[ -e {shlex.quote(str(script or sys.executable))} ] && exec {shlex.join(command)} "$@"\n'
        f'echo "{_MOVED} Press Enter." >&2\n[ -t 0 ] && read -r _\nexit 1\n'
    )


def desktop_entry(program: str) -> str:
    # The specification escapes twice: once within the quotes, and once as any string.
    quoted = re.sub(r'(["`$\\])', r"\\\1", program).replace("\\", "\\\\").replace("%", "%%")
    return (
        "[Desktop Entry]\nType=Application\nName=rtviolin\nComment=Listens to your violin\n"
        f'Exec="{quoted}"\nIcon=audio-input-microphone\nTerminal=true\nCategories=AudioVideo;Audio;Music;\n'
    )


def _write(path: Path, text: str) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(os.fsencode(text))
        path.chmod(0o755)
    except OSError as error:
        raise write_failure(path, error) from None
    return path


def _link(path: Path) -> Path:
    from PySide6.QtCore import QFile

    folders = (sysconfig.get_path("scripts"), sysconfig.get_path("scripts", "nt_user"))
    installed = (each for folder in folders if (each := Path(folder, "rtviolin.exe")).exists())
    if not (program := _own_script() or next(installed, None)):
        raise Error("There is no rtviolin.exe for a shortcut to open. Install rtviolin again.")
    path.unlink(missing_ok=True)
    if not QFile.link(str(program), str(path)):
        raise Error(f"Cannot write {path}. Drag {program} to the desktop with Alt held down instead.")
    return path
