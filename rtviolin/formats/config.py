"""TOML configs, and the presets and instruments that ship with the package."""

import dataclasses
import difflib
import tomllib
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from rtviolin.formats.files import PathLike, decode_text, read_bytes, require_version
from rtviolin.notices import listing
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.instrument import Instrument

CONFIG_VERSION = 1
_PACKAGE = Path(__file__).parent.parent
SHIPPED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
_FREE_TEXT_KEYS = ("name", "device", "port", "virtual_name", "send", "control", "prefix")


def load_config(name_or_path: PathLike) -> Config:
    """A preset or an instrument by its name, or a TOML file. Whatever it leaves out keeps its default."""
    if isinstance(name_or_path, str) and name_or_path.lower() in _names(SHIPPED / "instruments"):
        return Config(load_instrument(name_or_path))
    path = _find(name_or_path, SHIPPED, "config")
    table = _read_table(path, "config")
    if isinstance(name := table.get("instrument"), str):
        beside = path.parent / name
        table["instrument"] = _read_table(
            _find(beside if beside.is_file() else name, SHIPPED / "instruments", "instrument"), "instrument"
        )
    try:
        return _validate(_tidy(table, Config, ""))
    except Error as error:
        raise Error(f"{path}: {error}") from None


def load_instrument(name_or_path: PathLike) -> Instrument:
    path = _find(name_or_path, SHIPPED / "instruments", "instrument")
    table = _read_table(path, "instrument")
    try:
        return _validate(_tidy({"instrument": table}, Config, "")).instrument
    except Error as error:
        raise Error(f"{path}: {error}") from None


def _names(folder: Path) -> list[str]:
    return sorted(file.stem for file in folder.glob("*.toml"))


def _find(name_or_path: PathLike, folder: Path, kind: str) -> Path:
    names, path = _names(folder), Path(name_or_path)
    if isinstance(name_or_path, str) and name_or_path.lower() in names:
        return folder / f"{name_or_path.lower()}.toml"
    if not path.suffix and len(path.parts) < 2 and not path.is_file():
        raise Error(f'There is no {kind} called "{name_or_path}". Name a TOML file, or one of {listing(names)}.')
    return path


def _read_table(path: Path, kind: str) -> dict[str, Any]:
    try:
        table = tomllib.loads(decode_text(read_bytes(path, kind, 2**20)))
    except (ValueError, RecursionError) as error:
        raise Error(f"{path}: this is not valid TOML: {error}. Correct that line, or start from a preset.") from None
    table = {key.lower(): value for key, value in table.items()}
    require_version(path, table.pop("version", CONFIG_VERSION), CONFIG_VERSION)
    return table


def _all_keys(kind: Any, prefix: str = "") -> list[str]:
    keys = []
    for name, inner in get_type_hints(kind).items():
        keys += [prefix + name, *(_all_keys(inner, f"{prefix}{name}.") if dataclasses.is_dataclass(inner) else [])]
    return keys


def _tidy(value: Any, kind: Any, prefix: str) -> Any:
    """Ignore letter case in keys and choices, and refuse keys that `kind` does not have."""
    if not isinstance(value, dict):
        return value
    if get_origin(kind) is dict:
        inner = get_args(kind)[1]
        return {key: _tidy(item, inner, f"{prefix}{key}.") for key, item in value.items()}
    if not isinstance(kind, type) or not dataclasses.is_dataclass(kind):
        return value
    known, tidied = get_type_hints(kind), {}
    for written, item in value.items():
        if (key := written.lower()) not in known:
            near = [prefix + name for name in difflib.get_close_matches(key, known, 1)]
            near = [name for name in _all_keys(Config) if name.rsplit(".", 1)[-1] == key][:1] or near
            cure = f'Did you mean "{near[0]}"?' if near else f"The keys here are {listing(list(known))}."
            raise Error(f'there is no setting "{prefix}{written}". {cure}')
        is_choice = isinstance(item, str) and key not in _FREE_TEXT_KEYS
        tidied[key] = item.lower() if is_choice else _tidy(item, known[key], f"{prefix}{key}.")
    return tidied


def _validate(table: dict[str, Any]) -> Config:
    import pydantic  # slow to import, and most runs have no config

    try:
        return pydantic.TypeAdapter(Config).validate_python(table)
    except pydantic.ValidationError as error:
        problems = error.errors()
        first = problems[0]
        key = ".".join(part for part in first["loc"] if isinstance(part, str) and "[" not in part and part != "float")
        wanted = ", or ".join(
            p["msg"].removeprefix("Input should be ") for p in problems if p["input"] is first["input"]
        )
        raise Error(f"{key} is {first['input']!r}; it should be {wanted}.") from None
