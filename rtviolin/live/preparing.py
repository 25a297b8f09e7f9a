"""Builds an engine and its plan. That can take seconds, so the session has it done as an errand."""

from dataclasses import dataclass

from rtviolin.api import SteeredEngine
from rtviolin.formats import choices
from rtviolin.formats.files import refuse_overwriting
from rtviolin.formats.marks import choose_marks, save_marked, with_finger
from rtviolin.formats.takes import piece_id
from rtviolin.live.setup import Setup
from rtviolin.report.pages import piece_of
from rtviolin_engine.errors import Error
from rtviolin_ui.messages import Notice, Piece, SetFinger


@dataclass(frozen=True)
class Prepared:
    """The thread that built the engine lets go of it with this."""

    setup: Setup
    engine: SteeredEngine
    piece: Piece
    piece_id: str


def prepare(setup: Setup, rate_hz: int, with_teachers_fingers: bool = True) -> Prepared:
    score, piece = setup.score, piece_id(setup.score)
    for index, (finger, string) in choices.fingers_of(piece).items() if with_teachers_fingers else ():
        if score and index < len(score.notes) and string <= len(setup.config.instrument.strings):
            score = with_finger(score, index, finger, string)
    return Prepared(
        setup, SteeredEngine(rate_hz, score, setup.profile, setup.config), piece_of(score, setup.config), piece
    )


def with_new_finger(setup: Setup, wanted: SetFinger) -> Setup:
    """A teacher's fingers are remembered with the piece. Its file is not touched."""
    fingers = choices.fingers_of(piece := piece_id(setup.score))
    fingers.pop(wanted.index, None)
    if wanted.finger is not None and wanted.string is not None:
        fingers[wanted.index] = wanted.finger, wanted.string
    choices.remember_fingers(piece, fingers)
    return setup


def save_fingering(prepared: Prepared, path: str) -> Notice:
    piece, original = prepared.piece, prepared.setup.score_file
    if not (piece.score and piece.score.musicxml):
        raise Error("Fingerings are saved into notation, and a MIDI file has none. Open the piece as MusicXML.")
    refuse_overwriting([original.path if original else None], [path])
    marks = choose_marks(piece.score, dict(enumerate(piece.hands)), piece.settings.instrument, every_note=False)
    save_marked(piece.score, marks, path)
    return Notice(f"Saved {path}")
