"""MuseScore's own files, which only MuseScore reads faithfully: an installed one converts them to MusicXML."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from rtviolin.formats.xml_document import MOST_UNPACKED_BYTES, parse
from rtviolin_engine.errors import Error

TIME_LIMIT_SECONDS = 90.0
_HOW_TO_EXPORT = "open it in MuseScore and choose File > Export > MusicXML"
_COMMANDS = ("musescore4", "mscore4", "mscore4portable", "musescore", "mscore", "musescore3", "mscore3")
_FLATPAK_ID = "org.musescore.MuseScore"
_FLATPAK = f"flatpak/exports/bin/{_FLATPAK_ID}"


def is_musescore(xml: bytes) -> bool:
    return b"<museScore" in xml[:2000]


def installed_programs(platform: str = sys.platform, environment: Mapping[str, str] = os.environ) -> list[Path]:
    """The newest first. The working folder is never searched: it may hold what came with the score."""
    home = Path(environment.get("HOME") or Path.home())
    if platform == "win32":
        roots = [environment.get(name) for name in ("ProgramFiles", "ProgramFiles(x86)", "LOCALAPPDATA")]
        places = [
            (Path(root), f"{under}MuseScore*/bin/MuseScore?.exe")
            for root in roots
            if root
            for under in ("", "Programs/")
        ]
    elif platform == "darwin":
        places = [(root, "Applications/MuseScore*.app/Contents/MacOS/mscore") for root in (Path("/"), home)]
    else:
        places = [(home / folder, "MuseScore*.AppImage") for folder in (".local/bin", "Applications")]
        places += [(home / ".local/share", _FLATPAK), (Path("/var/lib"), _FLATPAK)]
    found = [path for root, pattern in places for path in sorted(root.glob(pattern), reverse=True)]
    folders = [Path(folder) for folder in environment.get("PATH", "").split(os.pathsep) if os.path.isabs(folder)]
    named = (shutil.which(str(folder / command)) for command in _COMMANDS for folder in folders)
    return list({path.resolve(): path for path in [*found, *(Path(name) for name in named if name)]}.values())


@lru_cache(1)  # choosing another part opens the same file again
def to_musicxml(mscx: bytes) -> bytes:
    root = parse(mscx)
    version = (root.findtext("programVersion") or root.get("version") or "").strip()[:12]
    if not (programs := installed_programs()):
        raise Error(f"this is a MuseScore file, and MuseScore was not found. Install it, or {_HOW_TO_EXPORT}.")
    # Any MuseScore 3 reads the files of any other if it is forced to, but it makes nonsense of version 4's.
    force = ["--force"] if root.get("version", "")[:2] in ("1.", "2.", "3.") else []
    for program in programs:
        with tempfile.TemporaryDirectory(
            prefix="rtviolin-", dir=_folder_seen_by(program), ignore_cleanup_errors=True
        ) as folder:
            # Under a name of our own, the user's cannot become an option.
            source, target = Path(folder, "score.mscx"), Path(folder, "score.musicxml")
            source.write_bytes(mscx)
            if _succeeds([str(program), *force, "-o", str(target), str(source)], folder) and target.is_file():
                if target.stat().st_size > MOST_UNPACKED_BYTES:
                    raise Error("it is too large. Export the violin part alone as MusicXML.")
                return target.read_bytes()
    raise Error(
        f"the installed MuseScore cannot read this file, which MuseScore {version or '?'} saved. It may be too old "
        f"for it. Update MuseScore, or {_HOW_TO_EXPORT} on a computer where it opens."
    )


def _folder_seen_by(program: Path) -> Path | None:
    """A Flatpak or a Snap has a temporary folder of its own, but sees its part of the home. None is the system's."""
    if _FLATPAK_ID in (program.name, program.resolve().name):
        folder = Path.home() / ".var/app" / _FLATPAK_ID / "cache"
    elif program.parent.parts[-2:] == ("snap", "bin"):
        folder = Path.home() / "snap/musescore/common"
    else:
        return None
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else None


def _succeeds(command: list[str], folder: str) -> bool:
    headless = {"QT_QPA_PLATFORM": "offscreen", "MU_QT_QPA_PLATFORM": "offscreen"} if sys.platform == "linux" else {}
    ours = ("QT_", "QML")  # what our own Qt was told would mislead MuseScore's
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)} | headless
    nothing = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=nothing, stdout=nothing, stderr=nothing, start_new_session=True
        )
    except OSError:
        return False
    try:
        return process.wait(TIME_LIMIT_SECONDS) == 0
    except subprocess.TimeoutExpired:
        raise Error(
            f"MuseScore did not convert it within {TIME_LIMIT_SECONDS:g} s. Instead, {_HOW_TO_EXPORT}."
        ) from None
    finally:
        if process.poll() is None:
            with suppress(OSError):
                if sys.platform == "win32":
                    process.kill()
                else:  # an AppImage or a Flatpak is a script with the program under it
                    os.killpg(process.pid, signal.SIGKILL)
            process.wait()
