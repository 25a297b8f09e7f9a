import csv
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rtviolin.cli import options
from rtviolin_engine.errors import Error

_COLUMNS = ("bar", "beat", "quarter", "pitch", "note", "string", "finger", "position", "remark")


def finger(
    score_file: Annotated[Path, Argument(metavar="SCORE", help="A MIDI or MusicXML score.")],
    csv_file: Annotated[str | None, Option("--csv", metavar="FILE|-", help="Write a row for each note.")] = None,
    musicxml: Annotated[Path | None, Option(metavar="FILE", help="Write a copy of the score with fingerings.")] = None,
    every_note: options.EveryNote = False,
    style: Annotated[str | None, Option(metavar="NAME", help="default, beginner or pedagogical.")] = None,
    objective: Annotated[
        str | None, Option(metavar="sum|minimax|P", help="Ease the whole, the hardest move, or an Lp norm.")
    ] = None,
    highest_position: Annotated[int | None, Option(metavar="N", help="Go no higher than this position.")] = None,
    part: options.PartName = None,
    instrument: options.InstrumentName = None,
    config: options.ConfigName = None,
) -> None:
    """Suggest fingerings for a score."""
    from rtviolin.api import plan_fingering
    from rtviolin.formats.files import as_text_cell, refuse_overwriting, text_file
    from rtviolin.formats.marks import choose_marks, require_musicxml, save_marked
    from rtviolin.formats.scores import load_score
    from rtviolin.notices import notify
    from rtviolin_engine.pitch import note_name

    style = options.one_of("style", style, "default", "beginner", "pedagogical")
    settings = options.settings_from(config, instrument=instrument)
    settings = options.override(
        settings, "fingering", style=style, objective=_objective(objective), highest_position=highest_position
    )
    refuse_overwriting([score_file, config], [csv_file, musicxml])
    score = load_score(score_file, part)
    if musicxml:
        require_musicxml(score)
    hands = plan_fingering(score, None, settings)
    rows = [
        [
            *score.bar_and_beat(note.quarter),
            note.quarter,
            note.pitch,
            note_name(note.pitch),
            hand.string,
            hand.finger,
            hand.position,
            "unplayable" if hand.string is None else "harmonic" * hand.harmonic,
        ]
        for note, hand in zip(score.notes, hands, strict=True)
    ]
    if musicxml:
        save_marked(score, choose_marks(score, dict(enumerate(hands)), settings.instrument, every_note), musicxml)
    if csv_file:
        with text_file(csv_file) as file:
            csv.writer(file).writerows([_COLUMNS, *([as_text_cell(cell) for cell in row] for row in rows)])
    if not csv_file and not musicxml:
        for bar, beat, _, _, *rest in [_COLUMNS, *rows]:
            cells = (bar, f"{beat:.4g}" if isinstance(beat, float) else beat, *rest)
            print("".join(f"{'-' if cell is None else cell!s:<9}" for cell in cells).rstrip())
    if unplayable := [row[0] for row in rows if row[-1] == "unplayable"]:
        notify(f"{len(unplayable)} notes cannot be played, the first in bar {unplayable[0]}. They have no fingering.")


def _objective(text: str | None) -> str | float | None:
    if text is None or text.lower() in ("sum", "minimax"):
        return text and text.lower()
    try:
        return float(text)
    except ValueError:
        raise Error(f'--objective is "{text}"; give sum, minimax or a number from 1 to 64.') from None
