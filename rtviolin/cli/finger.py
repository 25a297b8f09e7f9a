import csv
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from rtviolin.cli import options
from rtviolin_engine.errors import Error

if TYPE_CHECKING:
    from rtviolin_engine.fingering.hands import Hand
    from rtviolin_engine.score import Score, ScoreNote

_COLUMNS = ("bar", "beat", "quarter", "pitch", "note", "string", "finger", "position", "remark", "movement")


def finger(
    score_file: Annotated[Path, Argument(metavar="SCORE", help="A MIDI or MusicXML score.")],
    csv_file: Annotated[str | None, Option("--csv", metavar="FILE|-", help="Write a row for each note.")] = None,
    musicxml: Annotated[Path | None, Option(metavar="FILE", help="Write a copy of the score with fingerings.")] = None,
    pdf: options.PdfFile = None,
    abc: options.AbcFile = None,
    tablature: options.Tablature = False,
    paper: options.Paper = None,
    part_only: Annotated[bool, Option("--part-only", help="In --musicxml, leave out the other parts.")] = False,
    every_note: options.EveryNote = False,
    style: Annotated[str | None, Option(metavar="NAME", help="default, beginner or pedagogical.")] = None,
    objective: Annotated[
        str | None, Option(metavar="sum|minimax|P", help="Ease the whole, the hardest move, or an Lp norm.")
    ] = None,
    highest_position: Annotated[int | None, Option(metavar="N", help="Go no higher than this position.")] = None,
    part: options.PartName = None,
    instrument: options.InstrumentName = None,
    config: options.ConfigName = None,
    level: Annotated[
        str | None, Option(metavar="NAME", help="first, third or advanced. Without it, the piece decides.")
    ] = None,
    movement: Annotated[int | None, Option(metavar="N", help="List this movement only.")] = None,
) -> None:
    """Suggest fingerings for a score."""
    from rtviolin.api import plan_fingering
    from rtviolin.formats.files import as_text_cell, refuse_overwriting, text_file
    from rtviolin.formats.marks import save_marked
    from rtviolin.formats.scores import load_score
    from rtviolin.notices import notify
    from rtviolin.report import exports
    from rtviolin.writing.edition import edition_of

    style = options.one_of("style", style, "default", "beginner", "pedagogical")
    level = options.one_of("level", level, "auto", "first", "third", "advanced")
    settings = options.settings_from(config, instrument=instrument)
    settings = options.override(
        settings,
        "fingering",
        style=style,
        objective=_objective(objective),
        highest_position=highest_position,
        level=level,
    )
    paper = options.one_of("paper", paper, "a4", "letter")
    options.require_staves(tablature, pdf, musicxml)
    refuse_overwriting([score_file, config], [csv_file, musicxml, pdf, abc])
    score = load_score(score_file, part)
    score.quarter_of_bar(None, movement)
    hands = {
        index: hand
        for index, hand in enumerate(plan_fingering(score, None, settings))
        if movement in (None, score.bar_at(score.notes[index].quarter).movement)
    }
    rows = [_row(score, score.notes[index], hand) for index, hand in hands.items()]
    if musicxml or pdf or abc:
        edition = edition_of(score, hands, settings.instrument, every_note)
        if musicxml and (tablature or part_only):
            exports.save_part(edition, musicxml, tablature)
        elif musicxml:
            save_marked(edition.score, edition.marks, musicxml)
        if pdf:
            exports.save_pdf(edition, pdf, tablature, paper)
        if abc:
            exports.save_abc(edition, abc)
    if csv_file:
        table: list[list[object]] = [[*_COLUMNS], *([as_text_cell(cell) for cell in row] for row in rows)]
        if settings.instrument.fretted:
            frets = [settings.instrument.stop_of(score.notes[i].pitch, hand.string) for i, hand in hands.items()]
            table = [[*row, fret] for row, fret in zip(table, ["fret", *frets], strict=True)]
        with text_file(csv_file) as file:
            csv.writer(file).writerows(table)
    if not (csv_file or musicxml or pdf or abc):
        _print_table(score, rows)
    if unplayable := [score.notes[index] for index, hand in hands.items() if hand.string is None]:
        first = score.bar_name(unplayable[0].quarter)
        notify(f"{len(unplayable)} notes cannot be played, the first in {first}. They have no fingering.")


def _row(score: "Score", note: "ScoreNote", hand: "Hand") -> list[Any]:
    return [
        *score.bar_and_beat(note.quarter),
        note.quarter,
        note.pitch,
        score.name_of(note),
        hand.string,
        hand.finger,
        hand.position,
        "unplayable" if hand.string is None else "harmonic" * hand.harmonic,
        score.bar_at(note.quarter).movement,
    ]


def _print_table(score: "Score", rows: list[list[Any]]) -> None:
    shown = None
    for bar, beat, _, _, *rest, movement in [_COLUMNS, *rows]:
        if len(score.movements) > 1 and isinstance(movement, int) and movement != shown:
            print(f"movement {movement}: {score.movements[movement - 1]}".rstrip(": "))
        cells, shown = (bar or "pickup", f"{beat:.4g}" if isinstance(beat, float) else beat, *rest), movement
        print("".join(f"{'-' if cell is None else cell!s:<9}" for cell in cells).rstrip())


def _objective(text: str | None) -> str | float | None:
    if text is None or text.lower() in ("sum", "minimax"):
        return text and text.lower()
    try:
        return float(text)
    except ValueError:
        raise Error(f'--objective is "{text}"; give sum, minimax or a number from 1 to 64.') from None
