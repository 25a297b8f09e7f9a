"""What was last chosen in the window."""

import json
import re
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from rtviolin.formats.files import replacing, write_failure
from rtviolin_engine.errors import Error

CHOICES_VERSION = 1


def _folder() -> Path:
    return platformdirs.user_config_path("rtviolin")


def remembered() -> dict[str, str]:
    """A file that cannot be read counts as empty: the choices are quickly made again."""
    try:
        stored = json.loads((_folder() / "choices.json").read_bytes())
        return {name: value for name, value in stored.items() if isinstance(value, str)}
    except (OSError, ValueError, AttributeError):
        return {}


def remember(name: str, value: str) -> None:
    with suppress(Error, OSError):
        _folder().mkdir(parents=True, exist_ok=True)
        with replacing(_folder() / "choices.json") as draft:
            draft.write_text(json.dumps({"version": CHOICES_VERSION} | remembered() | {name: value}, indent=2), "utf-8")


def new_profile_path(instrument: str) -> Path:
    try:
        _folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_failure(_folder(), error) from None
    return _folder() / (re.sub(r"\W", "-", instrument) + time.strftime("-%Y-%m-%d-%H%M%S.profile"))
