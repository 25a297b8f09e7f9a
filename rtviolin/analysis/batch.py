"""Many recordings at once. Each is written to scratch files first, so a failure harms no other and no old file."""

import csv
import json
import os
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TextIO

from rich.console import Console
from rich.progress import Progress

from rtviolin.analysis.take import Job, analyze_take
from rtviolin.api import warm_up
from rtviolin.formats.audio import Recording
from rtviolin.formats.files import Draft, PathLike, as_text_cell, refuse_overwriting, replacing
from rtviolin.live.helper import CONTEXT
from rtviolin.notices import notify
from rtviolin_engine.errors import Error

_shares: Any = None  # in a pool's process: the share of each recording that is done


@dataclass(frozen=True)
class Destinations:
    events: str | None = None
    csv: str | None = None
    midi_file: Path | None = None


def _each(destination: Path | None, audio: list[Path]) -> list[Path]:
    """One file for each recording: with several, its name gains the recording's."""
    if destination is None or len(audio) == 1:
        return [destination] if destination else []
    stems = [path.stem for path in audio]
    labels = [stem if stems.count(stem) == 1 else f"{stem}-{index + 1}" for index, stem in enumerate(stems)]
    return [destination.with_stem(f"{destination.stem}-{label}") for label in labels]


def analyze_all(audio: list[Path], job: Job, to: Destinations, other_inputs: list[PathLike | None]) -> bool:
    """Whether every recording was read."""
    joined = {name: target for name, target in (("events", to.events), ("csv", to.csv)) if target}
    separate = {name: paths for name, target in (("midi-file", to.midi_file),) if (paths := _each(target, audio))}
    if not joined and not separate and not job.config.outputs:
        joined["list"] = "-"
    files: list[PathLike] = [
        *(t for t in joined.values() if t != "-"),
        *(p for paths in separate.values() for p in paths),
    ]
    refuse_overwriting([*audio, *other_inputs], [*files, *job.config.outputs.values()])
    for file in files:  # fail now, not after the work
        Draft(file).discard()
    with TemporaryDirectory(prefix="rtviolin-") as folder:
        scratch = [
            {name: os.path.join(folder, f"{i}.{name}") for name in [*joined, *separate]} for i in range(len(audio))
        ]
        done = _run(audio, job, scratch)
        for name, paths in separate.items():
            for index in done:
                with (
                    replacing(paths[index]) as draft,
                    open(scratch[index][name], "rb") as part,
                    open(draft, "wb") as whole,
                ):
                    shutil.copyfileobj(part, whole)
        for name, target in joined.items() if done else ():
            with _text_file(target) as out:
                for index in done:
                    _append(
                        name, scratch[index][name], str(audio[index]) if len(audio) > 1 else None, index == done[0], out
                    )
    return len(done) == len(audio)


@contextmanager
def _text_file(target: str) -> Iterator[TextIO]:
    if target == "-":
        yield sys.stdout
    else:
        with replacing(target) as draft, open(draft, "w", encoding="utf-8", errors="replace", newline="") as file:
            yield file


def _append(kind: str, path: str, label: str | None, first: bool, out: TextIO) -> None:
    """With several recordings, each event or row says which one it is from."""
    with open(path, encoding="utf-8", newline="") as part:
        if label is None:
            shutil.copyfileobj(part, out)
        elif kind == "events":
            out.writelines(f'{line[:-2]}, "file": {json.dumps(label)}}}\n' for line in part)
        elif kind == "csv":
            rows, writer = csv.reader(part), csv.writer(out)
            writer.writerows([[*next(rows), "file"]][:first])
            writer.writerows([*row, as_text_cell(label)] for row in rows)
        else:
            out.write(f"{label}\n")
            shutil.copyfileobj(part, out)


def _start_process(shares: Any) -> None:
    global _shares
    _shares = shares
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _attempt(index: int, path: Path, job: Job, targets: dict[str, str]) -> str | None:
    def advance(share: float) -> None:
        _shares[index] += share

    try:
        analyze_take(path, job, targets, advance)
    except Error as error:
        return str(error)
    return None


def _run(audio: list[Path], job: Job, scratch: list[dict[str, str]]) -> list[int]:
    """The indices of the recordings that succeeded."""
    if len(audio) == 1:
        Recording(audio[0], job.channel)  # refuse a wrong file before compiling
    warm_up()
    console = Console(stderr=True)
    with ExitStack() as stack:
        progress = stack.enter_context(Progress(console=console, transient=True, disable=not console.is_terminal))
        bar = progress.add_task("Listening", total=len(audio))
        if len(audio) == 1:
            analyze_take(audio[0], job, scratch[0], lambda share: progress.advance(bar, share))
            return [0]
        shares = CONTEXT.RawArray("d", len(audio))
        pool = stack.enter_context(CONTEXT.Pool(min(len(audio), os.cpu_count() or 1), _start_process, (shares,)))
        results = pool.starmap_async(_attempt, [(i, path, job, scratch[i]) for i, path in enumerate(audio)], 1)
        while not results.ready():
            results.wait(0.1)
            progress.update(bar, completed=sum(shares))
    for failure in filter(None, results.get()):
        notify(failure)
    return [index for index, failure in enumerate(results.get()) if not failure]
