"""A recorded take: a WAV file, its events as JSON Lines, and a small JSON file that says what was played, and when."""

import hashlib
import json
import math
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

import platformdirs

from rtviolin.formats.audio import recordings_in as sounds_in
from rtviolin.formats.files import PathLike, decode_text, read_bytes, replacing, require_version
from rtviolin.formats.scores import MOST_FILE_BYTES, load_score
from rtviolin.notices import notify
from rtviolin_engine.errors import Error
from rtviolin_engine.events import EVENT_TYPES, FIELD_NAMES, Event
from rtviolin_engine.score import Score

TAKE_VERSION = 2
_FORMAT = "rtviolin take"
_LARGEST = {"pitch": 128, "finger": 5, "id": 1e9, "index": 1e9}  # of the fields that are whole numbers
_TAIL_BYTES = 2**16
_SAME_A_CENTS = 1.0
_COPIES = "scores"  # a folder beside the takes


@dataclass(frozen=True)
class ScoreFile:
    """A score's file as it was when it was opened."""

    path: Path
    part: str
    data: bytes = field(repr=False)

    @staticmethod
    def read(path: PathLike, part: str = "") -> "ScoreFile":
        return ScoreFile(Path(path).absolute(), part, read_bytes(path, "score", MOST_FILE_BYTES))

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()[:12]

    def load(self) -> Score:
        return load_score(self.path, self.part or None)


@dataclass(frozen=True)
class TakeFile:
    """What a take's JSON file says. Version 1 knew no more than its sound and its events."""

    path: Path
    audio: Path
    events: Path
    started: datetime
    score: Path | None = None  # where it was then
    score_copy: Path | None = None
    part: str = ""
    title: str = ""
    a4_hz: float | None = None
    violin: str = ""
    piece: str = ""  # see piece_id
    beats: tuple[float, ...] = ()  # the metronome's, in seconds
    a4_is_latest: bool = True  # whether the A was saved as the take went on

    def load_score(self) -> Score | None:
        """The copy comes first, as the original may have been moved or edited."""
        for path in (self.score_copy, self.score):
            if path and path.is_file():
                return load_score(path, self.part or None)
        return None

    def save(self) -> None:
        stored = {
            "format": _FORMAT,
            "version": TAKE_VERSION,
            "audio": self.audio.name,
            "events": self.events.name,
            "started": self.started.isoformat(timespec="seconds"),
            "score": self.score and str(self.score),
            "score_copy": self.score_copy and self.score_copy.relative_to(self.path.parent).as_posix(),
            "part": self.part,
            "title": self.title,
            "a4_hz": self.a4_hz,
            "violin": self.violin,
            "piece": self.piece,
            "beats": self.beats,
            "a4_is_latest": self.a4_is_latest,
        }
        with replacing(self.path) as draft:
            draft.write_text(json.dumps(stored, indent=2) + "\n", "utf-8")


def piece_id(score: Score | None) -> str:
    """The same for the same notes, however their file was moved, fingered or exported again."""
    notes = [(round(note.quarter, 3), note.pitch) for note in score.notes] if score else None
    return hashlib.sha256(repr(notes).encode()).hexdigest()[:16] if notes else ""


def default_takes_folder() -> Path:
    return platformdirs.user_music_path() / "rtviolin"


def begin_take(folder: Path) -> TakeFile:
    """Under a name that no other take has."""
    folder.mkdir(parents=True, exist_ok=True)
    started = datetime.now()
    stamp = started.strftime("take-%Y-%m-%d-%H%M%S")
    stem = next(stem for n in count(1) if not any(folder.glob((stem := stamp + f"-{n}" * (n > 1)) + ".*")))
    (folder / f"{stem}.json").touch(exist_ok=False)
    return TakeFile(folder / f"{stem}.json", folder / f"{stem}.wav", folder / f"{stem}.jsonl", started)


def keep_copy(score: ScoreFile, folder: Path) -> Path:
    """One copy serves all the folder's takes of that score."""
    copy = folder / _COPIES / score.digest / score.path.name
    if not copy.is_file():
        copy.parent.mkdir(parents=True, exist_ok=True)
        with replacing(copy) as draft:
            draft.write_bytes(score.data)
    return copy


def read_take(path: Path) -> TakeFile:
    try:
        stored = json.loads(decode_text(read_bytes(path, "take", 2**20)))
        if stored["format"] == _FORMAT and stored["version"] not in (1, "1"):
            require_version(path, stored["version"], TAKE_VERSION)
        audio, a4_hz = path.parent / stored["audio"], stored.get("a4_hz")
        score, copy = (path.parent / stored[key] if stored.get(key) else None for key in ("score", "score_copy"))
        part, title, violin, piece = (str(stored.get(key) or "") for key in ("part", "title", "violin", "piece"))
        beats, started = tuple(sorted(map(float, stored.get("beats", ())))), _started(path, stored)
        events = path.parent / stored.get("events", audio.with_suffix(".jsonl").name)
        a4_hz = float(a4_hz) if isinstance(a4_hz, int | float) and 380 <= a4_hz <= 480 else None
        is_latest = stored.get("a4_is_latest") is True
        return TakeFile(path, audio, events, started, score, copy, part, title, a4_hz, violin, piece, beats, is_latest)
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise Error(f"{path}: this is not a take, or it is damaged. Name the take's WAV file instead.") from None


def _started(path: Path, stored: dict[str, Any]) -> datetime:
    if "started" in stored:
        return datetime.fromisoformat(stored["started"]).replace(tzinfo=None)
    if stamp := re.search(r"\d{4}-\d\d-\d\d-\d{6}", path.name):
        return datetime.strptime(stamp[0], "%Y-%m-%d-%H%M%S")
    return datetime.fromtimestamp(path.stat().st_mtime)


def takes_in(folder: Path, complain: Callable[[str], None] | None = None) -> list[TakeFile]:
    """The oldest first. One that cannot be read is left as it is, and named to `complain`."""
    takes = []
    for path in folder.glob("take-*.json"):
        try:
            takes.append(read_take(path))
        except Error as error:
            if complain and path.with_suffix(".wav").exists() and path.exists():  # else it is just beginning, or gone
                complain(str(error))
    return sorted(takes, key=lambda take: (take.started, len(take.path.name), take.path.name))


def take_of(audio: Path) -> TakeFile | None:
    """The take to which a recording belongs, if it is one of ours."""
    with suppress(Error, ValueError):
        if (take := read_take(audio.with_suffix(".json"))).audio == audio:
            return take if take.a4_is_latest else replace(take, a4_hz=_last_a4_hz(take))
    return None


def _last_a4_hz(take: TakeFile) -> float | None:
    """Earlier releases saved the A only as a take began and ended, so one that was killed has the wrong one.

    A note's frequency and its cents give the A that was in use, but for whole semitones.
    """
    if not take.a4_hz:
        return None
    with suppress(OSError, ValueError, OverflowError), open(take.events, "rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        for hz, cents in re.findall(rb'"hz": ([\d.]+), "cents": ([-\d.e]+),', file.read())[-1:]:
            moved_cents = math.remainder(1200 * math.log2(float(hz) / take.a4_hz) - float(cents), 100)
            a4_hz = round(take.a4_hz * 2 ** (moved_cents / 1200), 2)
            if abs(moved_cents) > _SAME_A_CENTS and 380 <= a4_hz <= 480:
                return a4_hz
    return take.a4_hz


def recordings_in(path: Path) -> list[Path]:
    """A folder stands for the takes and other recordings in it, and a take's JSON file for its sound."""
    if path.is_dir():
        found = [*(take.audio for take in takes_in(path, notify)), *sounds_in(path)]
        if not found:
            raise Error(f"{path}: there is no recording in this folder. Name the folder that holds them, or a file.")
        return list(dict.fromkeys(found))
    return [read_take(path).audio] if path.suffix.lower() == ".json" else [path]


def _checked(name: str, value: Any) -> Any:
    """Of a field of an event. Whatever is not text is a number of a sane size, or several, or missing."""
    if isinstance(value, list):
        return tuple(_checked(name, each) for each in value)
    is_text = name in ("string", "technique", "verdict", "name", "part")
    if value is None or (isinstance(value, str) if is_text else abs(value) < _LARGEST.get(name, 1e9)):
        return int(value) if name in _LARGEST and value is not None else value
    raise ValueError(value)


def read_events(path: Path, kinds: tuple[str, ...] = ()) -> Iterator[Event]:
    """A last line that was cut off is left out, and so is whatever a later release has added.

    With `kinds`, it reads only events of those types, which is much quicker.
    """
    is_wanted = re.compile("|".join(f'"{kind}"' for kind in kinds)).search
    try:
        with open(path, encoding="utf-8") as lines:
            for fields in (json.loads(line) for line in lines if line.endswith("\n") and is_wanted(line)):
                if (kind := fields["type"]) in EVENT_TYPES:
                    yield EVENT_TYPES[kind](
                        **{key: _checked(key, fields[key]) for key in FIELD_NAMES[kind] if key in fields}
                    )
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        raise Error(f"{path}: the take's events are missing or damaged. Run `rtviolin analyze` on its sound.") from None
