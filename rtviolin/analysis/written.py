"""A recording's notation: its score with the fingering that was heard, or with no score, the playing written down."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from rtviolin.analysis import afterwards
from rtviolin.analysis.take import Job
from rtviolin.formats.files import readable
from rtviolin.formats.marks import save_marked
from rtviolin.formats.takes import take_of
from rtviolin.messages.corrections import Corrections
from rtviolin.notices import notify
from rtviolin.report import exports
from rtviolin.writing.attacks import sounds_of
from rtviolin.writing.corrections_file import read_corrections
from rtviolin.writing.edition import Edition, edition_of_playing
from rtviolin.writing.metre import Metre
from rtviolin.writing.midi import aligned_midi, to_midi
from rtviolin.writing.transcription import NOTHING_HEARD, corrected, draft_of
from rtviolin_engine.errors import Error
from rtviolin_engine.played import PlayedNote
from rtviolin_engine.score import Key


@dataclass(frozen=True)
class Notation:
    """Which notation is wanted, and how. The metre, key and tempo help where there is no score."""

    files: dict[str, Path] = field(default_factory=dict)  # by "musicxml", "abc", "pdf" or "midi_score"
    metre: Metre | None = None
    key: Key | None = None
    beats_a_minute: float | None = None
    tablature: bool = False
    paper: str | None = None


def write_notation(audio: Path, notes: Sequence[PlayedNote], job: Job, wanted: Notation, every_note: bool) -> None:
    files = wanted.files
    if job.score:
        edition = afterwards.heard_edition(notes, job, every_note)
    else:
        edition = _written_down(audio, notes, job, wanted, every_note)
    if path := files.get("musicxml"):
        if wanted.tablature:
            exports.save_part(edition, path, tablature=True)
        else:
            save_marked(edition.score, edition.marks, path)
    if path := files.get("abc"):
        exports.save_abc(edition, path)
    if path := files.get("pdf"):
        exports.save_pdf(edition, path, wanted.tablature, wanted.paper)
    if path := files.get("midi_score"):
        if not notes:
            raise Error(NOTHING_HEARD)
        times = afterwards.aligned_seconds(audio, job) if job.score else None
        exports.save_bytes(aligned_midi(edition, notes, times) if times else to_midi(edition, notes), path)
    if (path := files.get("musicxml") or files.get("pdf")) and any(mark.assumed for mark in edition.marks.values()):
        notify(f"{path}: the fingerings in grey italics were assumed; the sound did not tell their string.")


def _written_down(audio: Path, notes: Sequence[PlayedNote], job: Job, wanted: Notation, every_note: bool) -> Edition:
    """One of our takes brings its metronome, and what the player corrected of its metre, key and values.

    Corrections of single notes are left out: they name the notes as they were heard live, and these are heard afresh.
    """
    take = take_of(audio)
    kept = read_corrections(take.path) if take else Corrections()
    corrections = Corrections(key=wanted.key.name if wanted.key else kept.key, doublings=kept.doublings)
    if wanted.beats_a_minute or wanted.metre:
        corrections = replace(corrections, doublings=0)
    metre = wanted.metre or (Metre.parse(kept.metre) if kept.metre else None)
    draft = draft_of(sounds_of(notes), metre, wanted.beats_a_minute, take.beats if take else ())
    part = corrected(draft, corrections, readable(audio.stem))
    return edition_of_playing(part, notes, job.config.instrument, every_note)
