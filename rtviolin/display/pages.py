"""A score as the window shows it: the player's part alone, fingered, with an id on each note."""

from lxml import etree

from rtviolin.api import plan_fingering
from rtviolin.formats.marks import choose_marks, marked
from rtviolin.formats.xml_document import measures_by_part, numbered_notes
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.score import Score
from rtviolin_ui.engraving import NOTE_ID
from rtviolin_ui.messages import Piece
from rtviolin_ui.state import Page


def page_for(piece: Piece, engraves: bool = True) -> Page:
    score, instrument = piece.score, piece.settings.instrument
    if score is None:
        return Page(instrument)
    hands = plan_fingering(score, None, piece.settings)
    return Page(instrument, score, tuple(hands), to_engrave(score, hands, instrument) if engraves else None)


def to_engrave(score: Score, hands: list[Hand], instrument: Instrument) -> str | None:
    if score.musicxml is None:
        return None
    root = marked(score, choose_marks(score, dict(enumerate(hands)), instrument, every_note=False))
    for source, note in enumerate(numbered_notes(root, score.part_index)):
        note.set("id", NOTE_ID.format(source))
    ours = measures_by_part(root)[score.part_index][0]
    others = [part for part in root.iter("part", "score-part") if part.get("id", "") != ours]
    for element in [*others, *root.iter("part-group", "part-abbreviation", "print", "credit")]:
        if (parent := element.getparent()) is not None:
            parent.remove(element)
    for name in root.iter("part-name"):
        name.text = ""
    return etree.tostring(root, encoding="unicode")
