"""A score as it is shown: the player's part alone, fingered, with an id on each note."""

from lxml import etree

from rtviolin.api import plan_fingering
from rtviolin.formats.marks import choose_marks, marked
from rtviolin.formats.stacks import stack_marks
from rtviolin.formats.xml_document import measures_by_part, numbered_notes
from rtviolin.messages.news import FingeredPiece
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_ui.notation import NOTE_ID, TIED_ID


def piece_of(score: Score | None, settings: EngineSettings) -> FingeredPiece:
    return FingeredPiece(score, settings, tuple(plan_fingering(score, None, settings)) if score else ())


def to_engrave(piece: FingeredPiece) -> str | None:
    if not (score := piece.score) or score.musicxml is None:
        return None
    root = marked(score, choose_marks(score, dict(enumerate(piece.hands)), piece.settings.instrument, every_note=False))
    stack_marks(root, score)
    sources, struck = {note.source for note in score.notes}, dict[tuple[str | None, ...], int]()
    for source, note in enumerate(numbered_notes(root, score.part_index)):
        line = note.findtext("pitch/step"), note.findtext("pitch/octave")
        is_tied = source not in sources and line in struck and note.find("tie[@type='stop']") is not None
        note.set("id", TIED_ID.format(struck[line], source) if is_tied else NOTE_ID.format(source))
        if not is_tied:
            struck[line] = source
    ours = measures_by_part(root)[score.part_index][0]
    others = [part for part in root.iter("part", "score-part") if part.get("id", "") != ours]
    for element in [*others, *root.iter("part-group", "part-abbreviation", "print", "credit")]:
        if (parent := element.getparent()) is not None:
            parent.remove(element)
    for name in root.iter("part-name"):
        name.text = ""
    return etree.tostring(root, encoding="unicode")
