"""Tunes as heard notes, and checks of what is written."""

import os
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
from lxml import etree

from rtviolin.messages.corrections import Corrections
from rtviolin.writing.attacks import sounds_of
from rtviolin.writing.edition import edition_of_playing
from rtviolin.writing.transcription import corrected, draft_of
from rtviolin_engine.events import NoteOn
from rtviolin_engine.played import PlayedNote
from tests.helpers import VIOLIN

# "Amazing Grace" in G, with its pickup: pitches and quarter notes.
HYMN = [
    (62, 1), (67, 2), (71, 0.5), (67, 0.5), (71, 2), (69, 1), (67, 2), (64, 1), (62, 2), (62, 1), (67, 2), (71, 0.5),
    (67, 0.5), (71, 2), (69, 1), (74, 5), (71, 1), (74, 2), (71, 0.5), (67, 0.5), (71, 2), (69, 1), (67, 2), (64, 1),
    (62, 2), (62, 1), (67, 2), (71, 0.5), (67, 0.5), (71, 2), (69, 1), (67, 3),
]  # fmt: skip


def heard(*spans, slurred=()):
    """Each span is a start, seconds and a pitch."""
    ons = [NoteOn(float(span[0]), i, span[2], 80, "G", 1, 1, i in slurred) for i, span in enumerate(spans)]
    return [PlayedNote(on, on, on.time + float(span[1])) for on, span in zip(ons, spans, strict=True)]


def timed(tune, quarter_seconds=0.6, slowing=0.0):
    """Spans, a little uneven. The last quarter note is longer than the first by the share `slowing`."""
    seconds = np.array([length for _, length in tune]) * quarter_seconds * np.linspace(1, 1 + slowing, len(tune))
    starts = 1 + np.cumsum(seconds) - seconds + np.random.default_rng(0).normal(0, 0.012, len(tune))
    return [(start, 0.95 * length, pitch) for start, length, (pitch, _) in zip(starts, seconds, tune, strict=True)]


def written(notes, corrections=None, title="Tune", **hints):
    part = corrected(draft_of(sounds_of(notes), **hints), corrections or Corrections(), title)
    return edition_of_playing(part, notes, VIOLIN)


def values(edition):
    return (np.diff([chord.tick for chord in edition.part.chords]) / 48).tolist()


@cache
def _schema():
    path = Path(os.environ.get("RTVIOLIN_CORPUS", ".")).parent / "scores/musicxml.xsd"
    if not path.is_file():
        return None
    schema = etree.parse(path)
    for each in schema.iter("{*}import"):  # it names web addresses, and the files lie beside it
        each.set("schemaLocation", each.get("schemaLocation").rpartition("/")[2])
    return etree.XMLSchema(schema)


def check_musicxml(xml):
    """Each note's value is its length, and brackets and slurs close. The schema is used where the corpus has it."""
    root = etree.fromstring(xml)
    if schema := _schema():
        schema.assertValid(root)
    quarters = {
        name: Fraction(4, 2**i) for i, name in enumerate(("whole", "half", "quarter", "eighth", "16th", "32nd", "64th"))
    }
    divisions = int(root.findtext(".//divisions"))
    for note in root.xpath("//note[type and duration]"):
        value = quarters[note.findtext("type")] * (Fraction(3, 2) if note.find("dot") is not None else 1)
        value *= Fraction(2, 3) if note.find("time-modification") is not None else 1
        assert value * divisions == int(note.findtext("duration"))
    for sign in ("tuplet", "slur"):
        kinds = root.xpath(f"//{sign}/@type")
        assert kinds == ["start", "stop"] * (len(kinds) // 2)
    return root
