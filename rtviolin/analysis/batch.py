"""Many recordings at once. Each is written to scratch files first, so a failure harms no other and no old file."""

import csv
import json
import os
import shutil
import signal
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TextIO

from rich.console import Console
from rich.progress import Progress

from rtviolin.analysis import afterwards
from rtviolin.analysis.accompanied import Duo, a4_of, require_sound_format, write_accompanied
from rtviolin.analysis.take import Job, analyze_take
from rtviolin.analysis.voices import NAMES, make_folder, write_voices
from rtviolin.analysis.written import Notation, write_notation
from rtviolin.api import Engine
from rtviolin.devices.helper import CONTEXT, interrupts_held
from rtviolin.formats.audio import Recording
from rtviolin.formats.files import Draft, PathLike, as_text_cell, readable, refuse_overwriting, replacing, text_file
from rtviolin.formats.takes import TakeFile, read_events, take_of
from rtviolin.notices import notify
from rtviolin.outputs.files import FIRST_COLUMNS
from rtviolin.report.figures import Take, read_played_take
from rtviolin.report.page import Report, page_of
from rtviolin.report.pages import piece_of
from rtviolin_engine.accompanying.parts import NEEDS_A_SCORE, require_sensible
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Accompany

Outcome = tuple[bool, str]  # whether there is a result, and a message if anything went wrong
_shares: Any = None  # in a pool's process: the share of each recording that is done


@dataclass(frozen=True)
class Destinations:
    events: str | None = None
    csv: str | None = None
    midi_file: Path | None = None
    notation: Notation = field(default_factory=Notation)
    alignment: Path | None = None
    report: Path | None = None
    every_note: bool = False
    voices: Path | None = None
    accompanied: Path | None = None


def _each(destination: Path | None, audio: list[Path]) -> list[Path]:
    """One file for each recording: with several, its name gains the recording's."""
    if destination is None or len(audio) == 1:
        return [destination] if destination else []
    stems = [path.stem for path in audio]
    labels = [stem if stems.count(stem) == 1 else f"{stem}-{index + 1}" for index, stem in enumerate(stems)]
    return [destination.with_stem(f"{destination.stem}-{label}") for label in labels]


def analyze_all(audio: list[Path], job: Job, to: Destinations, other_inputs: list[PathLike | None]) -> bool:
    """Whether every recording was read to its end."""
    jobs = [job.for_recording(path) for path in audio]
    if to.alignment and not all(each.score for each in jobs):
        raise Error("--alignment needs a score. Add --score FILE.")
    if (asked := job.config.accompaniment).play or asked.clock:
        for score in (each.score for each in jobs):
            if not score:
                raise Error(NEEDS_A_SCORE)
            require_sensible(asked, score)
    for mix in (mixes := _each(to.accompanied, audio)):
        require_sound_format(mix)
    joined = {name: target for name, target in (("events", to.events), ("csv", to.csv)) if target}
    midi_files, voices, alignments = (_each(target, audio) for target in (to.midi_file, to.voices, to.alignment))
    notations = {kind: _each(path, audio) for kind, path in to.notation.files.items()}
    scores = [*(path for paths in notations.values() for path in paths), *(each / n for each in voices for n in NAMES)]
    files = [path for path in (to.events, to.csv, to.report, *midi_files, *scores, *alignments, *mixes) if path]
    if not files and not job.config.outputs:
        joined["list"] = "-"
    refuse_overwriting([*audio, *other_inputs], [*files, *job.config.outputs.values()])
    for each in voices:
        make_folder(each)
    for file in (file for file in files if file != "-"):  # fail now, not after the work
        Draft(file).discard()
    names = {*joined, *["midi-file"] * bool(midi_files), *["events"] * bool(scores or to.report or mixes)}
    with TemporaryDirectory(prefix="rtviolin-") as folder:
        scratch = [{name: os.path.join(folder, f"{i}.{name}") for name in names} for i in range(len(audio))]
        outcomes = _run(audio, jobs, scratch)
        done = [index for index, (has_result, _) in enumerate(outcomes) if has_result]
        for message in (message for _, message in outcomes if message):
            notify(readable(message))
        for name, target in joined.items() if done else ():
            with text_file(target) as out:
                for index in done:
                    _append(
                        name,
                        scratch[index][name],
                        readable(audio[index]) if len(audio) > 1 else None,
                        index == done[0],
                        out,
                    )
        takes = {i: _played(audio[i], Path(scratch[i]["events"]), jobs[i]) for i in done if scores or to.report}
        for index in done:
            if midi_files:
                with replacing(midi_files[index]) as draft, open(scratch[index]["midi-file"], "rb") as part:
                    draft.write_bytes(part.read())
            if notations:
                notation = replace(to.notation, files={kind: paths[index] for kind, paths in notations.items()})
                try:
                    write_notation(audio[index], takes[index].notes, jobs[index], notation, to.every_note)
                except Error as error:  # the other recordings are still written
                    outcomes[index] = (True, f"{audio[index]}: {error}")
                    notify(readable(outcomes[index][1]))
            if voices:
                write_voices(Recording(audio[index], job.channel), takes[index].notes, voices[index])
            if alignments:
                afterwards.write_alignment(audio[index], jobs[index], alignments[index])
            if mixes:
                _write_mix(audio[index], Path(scratch[index]["events"]), jobs[index], mixes[index])
        if to.report and takes:
            _write_report([(take, jobs[index]) for index, take in takes.items()], to.report)
    return not any(message for _, message in outcomes)


def _write_mix(audio: Path, events: Path, job: Job, destination: Path) -> None:
    notes = [event for event in read_events(events, ("accompany",)) if isinstance(event, Accompany)]
    if job.score:
        write_accompanied(Duo(audio, job.score, notes, a4_of(read_events(events)), job.channel), destination)
    if not notes:
        notify(f"{readable(audio)}: none of the score was heard in it, so nothing accompanies it. Check --score.")


def _played(audio: Path, events: Path, job: Job) -> Take:
    """A recording that is not one of our takes is dated by its file."""
    take = take_of(audio) or TakeFile(audio, audio, events, datetime.fromtimestamp(audio.stat().st_mtime))
    return read_played_take(
        replace(take, events=events), job.score, job.config.instrument, job.config.practice.standard
    )


def _write_report(takes: list[tuple[Take, Job]], destination: Path) -> None:
    """Takes of one piece stand side by side. One in which nothing was played is left out, unless all are so."""
    pieces: list[tuple[Job, list[Take]]] = []
    for take, job in [each for each in takes if each[0].notes] or takes:
        if not any(other.score == job.score for other, _ in pieces):
            pieces.append((job, []))
        next(group for other, group in pieces if other.score == job.score).append(take)
    with text_file(destination) as file:
        file.write(page_of([Report(group, piece_of(job.score, job.config)) for job, group in pieces]))


def _append(kind: str, path: str, label: str | None, first: bool, out: TextIO) -> None:
    """With several recordings, each event or row says which one it is from."""
    with open(path, encoding="utf-8", newline="") as part:
        if label is None:
            shutil.copyfileobj(part, out)
        elif kind == "events":
            out.writelines(f'{line[:-2]}, "file": {json.dumps(label)}}}\n' for line in part)
        elif kind == "csv":
            rows, writer, at = csv.reader(part), csv.writer(out), len(FIRST_COLUMNS)
            header = next(rows)
            writer.writerows([[*header[:at], "file", *header[at:]]][:first])
            writer.writerows([*row[:at], as_text_cell(label), *row[at:]] for row in rows)
        else:
            out.write(f"{label}\n")
            shutil.copyfileobj(part, out)


def _start_process(shares: Any) -> None:
    global _shares
    _shares = shares
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _attempt(index: int, path: Path, job: Job, targets: dict[str, str]) -> Outcome:
    def advance(share: float) -> None:
        _shares[index] += share

    try:
        return True, analyze_take(path, job, targets, advance)
    except Error as error:
        return False, str(error)
    except Exception as error:  # whatever one recording does to a library, the others' work is kept
        return False, f"{path}: it could not be analysed ({type(error).__name__}: {error}). Convert it to WAV."


def _run(audio: list[Path], jobs: list[Job], scratch: list[dict[str, str]]) -> list[Outcome]:
    job = jobs[0]
    if len(audio) == 1:
        Recording(audio[0], job.channel)  # refuse a wrong file before compiling
    Engine(48000, None, job.profile, job.config)  # compiles once for all processes, and checks what they share
    console = Console(stderr=True)
    with ExitStack() as stack:
        progress = stack.enter_context(Progress(console=console, transient=True, disable=not console.is_terminal))
        bar = progress.add_task("Listening", total=len(audio))
        if len(audio) == 1:
            return [(True, analyze_take(audio[0], job, scratch[0], lambda share: progress.advance(bar, share)))]
        shares = CONTEXT.RawArray("d", len(audio))
        with interrupts_held():
            pool = stack.enter_context(CONTEXT.Pool(min(len(audio), os.cpu_count() or 1), _start_process, (shares,)))
        results = pool.starmap_async(_attempt, [(i, path, jobs[i], scratch[i]) for i, path in enumerate(audio)], 1)
        while not results.ready():
            results.wait(0.1)
            progress.update(bar, completed=sum(shares))
    return results.get()
