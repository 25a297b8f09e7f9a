"""The outputs that need a whole take, and not only its events as they come."""

import csv
from pathlib import Path

from rtviolin.analysis.take import Job
from rtviolin.formats.audio import Recording
from rtviolin.formats.files import text_file
from rtviolin.formats.marks import choose_marks, save_marked
from rtviolin.formats.takes import read_events
from rtviolin.outputs.notes import NoteCollector
from rtviolin.report.figures import Take
from rtviolin.report.page import Report
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.following.alignment import align, recording_chroma
from rtviolin_engine.pitch import CONCERT_A_HZ, note_name


def take_from(name: str, events: Path) -> Take:
    return Take(name, list(NoteCollector().take(read_events(events))))


def write_report(takes: list[Take], job: Job, destination: Path) -> None:
    page = Report(takes, job.score, job.config).html()
    with text_file(destination) as file:
        file.write(page)


def write_heard_fingering(take: Take, job: Job, every_note: bool, destination: Path) -> None:
    """A passage that was played several times gets the fingering of the last."""
    assert job.score
    hands = {
        index: Hand(n.fingering.string, n.fingering.finger, n.fingering.position) for index, n in take.right_notes()
    }
    save_marked(job.score, choose_marks(job.score, hands, job.config.instrument, every_note), destination)


def write_alignment(audio: Path, job: Job, destination: Path) -> None:
    assert job.score
    recording, a4 = Recording(audio, job.channel), job.config.notes.a4
    heard = recording_chroma(recording.blocks(), recording.rate_hz, CONCERT_A_HZ if a4 == "auto" else a4)
    with text_file(destination) as file:
        writer = csv.writer(file)
        writer.writerow(["score_index", "bar", "beat", "quarter", "pitch", "note", "seconds"])
        for index, (note, seconds) in enumerate(zip(job.score.notes, align(heard, job.score), strict=True)):
            writer.writerow(
                [index, *job.score.bar_and_beat(note.quarter), note.quarter, note.pitch, note_name(note.pitch), seconds]
            )
