"""Brings .venv up to date with this folder. run.sh and run.cmd call it with that environment's Python.

    .venv/bin/python -S prepare_environment.py [EXTRAS]

It uses only the standard library, and -S keeps a damaged environment from stopping it.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SOURCES = (ROOT, ROOT / "engine", ROOT / "ui")
PYTHON = "python{}.{}".format(*sys.version_info)
SITE = VENV / "Lib/site-packages" if sys.platform == "win32" else VENV / "lib" / PYTHON / "site-packages"


def python_succeeds(*arguments: str, quietly: bool = False) -> bool:
    output = subprocess.DEVNULL if quietly else sys.stderr
    return subprocess.run([sys.executable, *arguments], stdout=output, stderr=output, cwd=VENV).returncode == 0


def make_paths_relative() -> None:
    """pip writes absolute ones. They break when the folder moves, and before Python 3.13 on any letter beyond ASCII."""
    relative = "".join(os.path.relpath(source, SITE) + "\n" for source in SOURCES).encode()
    for path in SITE.glob("*rtviolin*.pth"):
        if path.read_bytes() != relative:
            path.write_bytes(relative)


def install(extras: str) -> None:
    stamp, wanted = VENV / f"installed{extras}", (ROOT / "pyproject.toml").read_bytes()
    if stamp.is_file() and stamp.read_bytes() == wanted and any(SITE.glob("*rtviolin*.pth")):
        return
    print(f"Installing rtviolin into {VENV} ...", file=sys.stderr)
    if not (SITE / "pip").is_dir():
        python_succeeds("-m", "ensurepip", quietly=True)
    options = ("--quiet", "--disable-pip-version-check", "--prefer-binary")
    if not python_succeeds("-m", "pip", "install", *options, "--editable", f"{ROOT}{extras}"):
        sys.exit("The installation failed. Check the internet connection and the room on the disk, and run this again.")
    make_paths_relative()
    for each in (stamp, VENV / "installed"):
        each.write_bytes(wanted)
    if not extras:
        print("Installed. The command `shortcut` puts rtviolin on the desktop.", file=sys.stderr)


def follow_a_move(was_installed: bool) -> None:
    """The shortcut follows the folder, but not a copy of it."""
    record = VENV / "place"
    place = Path(os.fsdecode(record.read_bytes())) if record.is_file() else None
    if place == ROOT:
        return
    if was_installed and not (place and (place / ".venv").is_dir()):
        python_succeeds("-c", "from rtviolin.devices.shortcut import mend_shortcut; mend_shortcut()", quietly=True)
    record.write_bytes(os.fsencode(ROOT))


def main() -> None:
    try:
        was_installed = any(VENV.glob("installed*"))
        make_paths_relative()
        install("".join(sys.argv[1:]))
        follow_a_move(was_installed)
    except OSError as error:
        sys.exit(f"Cannot write in {VENV}: {error.strerror}. Move this folder to a place where you may write.")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
