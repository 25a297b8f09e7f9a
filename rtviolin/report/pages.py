"""A score as it is shown: the player's part alone, fingered, with an id on each note."""

from collections.abc import Mapping

from lxml import etree

from rtviolin.api import plan_fingering
from rtviolin.formats.marks import Mark, choose_marks, marked
from rtviolin.formats.stacks import stack_marks
from rtviolin.formats.xml_document import Element, keep_only_part, measures_by_part, numbered_notes
from rtviolin.messages.news import FingeredPiece
from rtviolin.writing.beams import add_beams
from rtviolin.writing.edition import with_notation
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_ui.notation import NOTE_ID, TIED_ID


def piece_of(score: Score | None, settings: EngineSettings) -> FingeredPiece:
    if not score:
        return FingeredPiece(None, settings)
    hands = tuple(plan_fingering(score, None, settings))
    return FingeredPiece(with_notation(score, settings.instrument), settings, hands)


def to_engrave(piece: FingeredPiece) -> str | None:
    if not (score := piece.score) or score.musicxml is None:
        return None
    return engravable_text(score, choose_marks(score, dict(enumerate(piece.hands)), piece.settings.instrument, False))


def engravable_text(score: Score, marks: Mapping[int, Mark]) -> str:
    return etree.tostring(engravable(score, marks), encoding="unicode")


def engravable(score: Score, marks: Mapping[int, Mark]) -> Element:
    root = marked(score, marks)
    stack_marks(root, score)
    sources, struck = {note.source for note in score.notes}, dict[tuple[str | None, ...], int]()
    for source, note in enumerate(numbered_notes(root, score.part_index)):
        line = note.findtext("pitch/step"), note.findtext("pitch/octave")
        is_tied = source not in sources and line in struck and note.find("tie[@type='stop']") is not None
        note.set("id", TIED_ID.format(struck[line], source) if is_tied else NOTE_ID.format(source))
        if not is_tied:
            struck[line] = source
    add_beams(measures_by_part(root)[score.part_index][1])
    keep_only_part(root, score.part_index)
    etree.strip_elements(root, "part-group", "part-abbreviation", "print", "credit")
    for name in root.iter("part-name"):
        name.text = ""
    return root
