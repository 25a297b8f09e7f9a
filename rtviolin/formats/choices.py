"""What was last chosen in the window."""

import json
import re
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

import platformdirs

from rtviolin.formats.files import replacing, write_failure
from rtviolin_engine.errors import Error

CHOICES_VERSION = 1
_RECENT_SCORES = 8


def _folder() -> Path:
    return platformdirs.user_config_path("rtviolin")


def remembered() -> dict[str, str]:
    """A file that cannot be read counts as empty: the choices are quickly made again."""
    try:
        stored = json.loads((_folder() / "choices.json").read_bytes())
        return {name: value for name, value in stored.items() if isinstance(value, str)}
    except (OSError, ValueError, AttributeError, RecursionError):
        return {}


def remember(name: str, value: str) -> None:
    with suppress(Error, OSError):
        _folder().mkdir(parents=True, exist_ok=True)
        with replacing(_folder() / "choices.json") as draft:
            draft.write_text(json.dumps({"version": CHOICES_VERSION} | remembered() | {name: value}, indent=2), "utf-8")


def recent_scores() -> tuple[str, ...]:
    """The newest first."""
    return tuple(filter(None, remembered().get("recent", "").split("\n")))


def remember_score(path: str) -> None:
    remember("recent", "\n".join([*dict.fromkeys([path, *recent_scores()])][:_RECENT_SCORES]))


def fingers_of(piece: str) -> dict[int, tuple[int, int]]:
    """A teacher's finger and string, by the index of the note."""
    found = re.findall(r"(\d{1,9}):([0-4]):([1-8])", remembered().get(f"fingers {piece}", ""))
    return {int(index): (int(finger), int(string)) for index, finger, string in found}


def remember_fingers(piece: str, fingers: dict[int, tuple[int, int]]) -> None:
    remember(f"fingers {piece}", " ".join(f"{index}:{finger}:{string}" for index, (finger, string) in fingers.items()))


def violin_path(instrument: str, name: str) -> Path:
    """Any name makes a safe file name, from which it can be read again."""
    return _folder() / f"{_as_file_name(instrument)}s" / f"{_as_file_name(name)}.profile"


def violins(instrument: str) -> list[str]:
    return [unquote(path.stem) for path in violin_path(instrument, "any").parent.glob("*.profile")]


def _as_file_name(name: str) -> str:
    return re.sub(r"[^\w -]", lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode(errors="replace")), name)


def new_profile_path(instrument: str) -> Path:
    try:
        _folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_failure(_folder(), error) from None
    return _folder() / (re.sub(r"\W", "-", instrument) + time.strftime("-%Y-%m-%d-%H%M%S.profile"))
