"""The outputs that need a whole take, and not only its events as they come."""

import csv
from collections.abc import Sequence
from pathlib import Path

from rtviolin.analysis.take import Job
from rtviolin.api import plan_fingering
from rtviolin.formats.audio import Recording
from rtviolin.formats.files import text_file
from rtviolin.formats.marks import choose_marks
from rtviolin.report.figures import Take
from rtviolin.writing.edition import Edition, with_notation
from rtviolin_engine.events import Fingering
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.following.alignment import align, recording_chroma
from rtviolin_engine.pitch import CONCERT_A_HZ
from rtviolin_engine.played import PlayedNote


def heard_edition(notes: Sequence[PlayedNote], job: Job, every_note: bool) -> Edition:
    """A passage that was played several times gets the fingering of the last. What was only assumed is set apart."""
    assert job.score
    score, instrument = job.score, job.config.instrument
    played = {index: note.fingering for index, note in Take("", list(notes)).right_notes()}
    reached = {score.notes[index].quarter for index in played}
    # The plan stands in for the notes of a chord that went unheard.
    plan = plan_fingering(score, None, job.config)
    hands = {index: hand for index, hand in enumerate(plan) if score.notes[index].quarter in reached}
    hands |= {index: Hand(f.string, f.finger, f.position, plan[index].harmonic) for index, f in played.items()}
    heard = {index for index, said in played.items() if isinstance(said, Fingering) and said.is_heard(instrument)}
    marks = {
        index: mark._replace(assumed=index not in heard)
        for index, mark in choose_marks(score, hands, instrument, every_note).items()
    }
    return Edition(with_notation(score, instrument), instrument, dict(enumerate(plan)) | hands, marks)


def aligned_seconds(audio: Path, job: Job) -> list[float | None]:
    assert job.score
    recording, a4 = Recording(audio, job.channel), job.config.notes.a4
    return align(
        recording_chroma(recording.blocks(), recording.rate_hz, CONCERT_A_HZ if a4 == "auto" else a4), job.score
    )


def write_alignment(audio: Path, job: Job, destination: Path) -> None:
    assert job.score
    score, times = job.score, aligned_seconds(audio, job)
    with text_file(destination) as file:
        writer = csv.writer(file)
        writer.writerow(["score_index", "bar", "beat", "quarter", "pitch", "note", "seconds", "movement"])
        for index, (note, seconds) in enumerate(zip(score.notes, times, strict=True)):
            place, movement = score.bar_and_beat(note.quarter), score.bar_at(note.quarter).movement
            writer.writerow([index, *place, note.quarter, note.pitch, score.name_of(note), seconds, movement])
