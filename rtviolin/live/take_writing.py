"""Writing a take down, exporting it, and taking its lines apart. These run in a child process."""

from functools import lru_cache
from pathlib import Path

from rtviolin.analysis import afterwards
from rtviolin.analysis.take import Job
from rtviolin.analysis.voices import write_voices
from rtviolin.formats.audio import Recording
from rtviolin.formats.files import refuse_overwriting
from rtviolin.formats.takes import TakeFile, read_events
from rtviolin.messages.corrections import Corrections
from rtviolin.messages.news import FingeredPiece, WrittenTake
from rtviolin.messages.requests import Export
from rtviolin.report import exports
from rtviolin.report.pages import engravable_text
from rtviolin.writing.attacks import sounds_of
from rtviolin.writing.edition import Edition, edition_of, edition_of_playing
from rtviolin.writing.metre import Metre
from rtviolin.writing.midi import aligned_midi
from rtviolin.writing.transcription import Draft, corrected, draft_of
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.played import NoteCollector, PlayedNote


@lru_cache(maxsize=1)
def _notes(take: TakeFile) -> list[PlayedNote]:
    return NoteCollector().take_all(read_events(take.events))


@lru_cache(maxsize=4)
def _draft(take: TakeFile, metre: str) -> Draft:
    return draft_of(sounds_of(_notes(take)), Metre.parse(metre) if metre else None, None, take.beats)


def _edition(take: TakeFile, corrections: Corrections, instrument: Instrument, title: str = "") -> Edition:
    title = title or f"Played on {take.started.day} {take.started:%B %Y, %H:%M}"
    return edition_of_playing(corrected(_draft(take, corrections.metre), corrections, title), _notes(take), instrument)


def written_take(take: TakeFile, corrections: Corrections, instrument: Instrument) -> WrittenTake:
    if not _notes(take):
        return WrittenTake()
    edition, starts = _edition(take, corrections, instrument), {note.on.id: note.on.time for note in _notes(take)}
    xml, seconds = engravable_text(edition.score, edition.marks), tuple(starts[each] for each in edition.ids)
    return WrittenTake(edition.score, xml, edition.ids, seconds, str(edition.part.measures[0].metre), corrections)


def export_free_play(take: TakeFile, corrections: Corrections, instrument: Instrument, request: Export) -> None:
    """Its title is the name that the player gave the file."""
    refuse_overwriting([take.path, take.audio, take.events], [request.path])
    edition = _edition(take, corrections, instrument, Path(request.path).stem)
    exports.export(edition, request.path, request.has_tablature, _notes(take))


def export_piece(piece: FingeredPiece, request: Export) -> None:
    assert piece.score
    edition = edition_of(piece.score, dict(enumerate(piece.hands)), piece.settings.instrument)
    exports.export(edition, request.path, request.has_tablature)


def export_take_of_piece(take: TakeFile, job: Job, request: Export) -> None:
    """With the fingering that was heard, or as MIDI, the playing in the piece's bars."""
    edition = afterwards.heard_edition(_notes(take), job, every_note=False)
    if Path(request.path).suffix.lower() in (".mid", ".midi"):
        exports.save_bytes(
            aligned_midi(edition, _notes(take), afterwards.aligned_seconds(take.audio, job)), request.path
        )
    else:
        exports.export(edition, request.path, request.has_tablature)


def separate_lines(take: TakeFile, folder: Path) -> None:
    write_voices(Recording(take.audio), _notes(take), folder)
