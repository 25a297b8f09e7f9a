"""MusicXML as a piece in playing order: repeats unfolded and ties joined."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from rtviolin.formats.musicxml_bars import PartReader, PrintedBar, PrintedNote, number
from rtviolin.formats.parts import MOST_BARS, MOST_NOTES, Part, Piece, too_long
from rtviolin.formats.repeats import Signs, playing_order
from rtviolin.formats.xml_document import Element, measures_by_part, parse, plain_xml
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Bar, ScoreNote

_GRACE_QUARTERS = 1 / 64
_LONGEST_BAR_QUARTERS = 10_000


def read_musicxml(data: bytes) -> Piece:
    xml = plain_xml(data)
    root = parse(xml)
    written = measures_by_part(root)
    count = max((len(measures) for _, measures in written), default=0)
    if count > MOST_BARS or xml.count(b"<pitch>") > MOST_NOTES:
        raise too_long()
    signs = [Signs() for _ in range(count)]
    parts, printed = [], []
    for index, (identifier, measures) in enumerate(written):
        reader, bars = PartReader(), list[PrintedBar]()
        try:
            parts.append(_describe(root, identifier, index))
            for measure, bar_signs in zip(measures, signs, strict=False):
                bars.append(reader.read(measure, bar_signs))
                if bars[-1].length > _LONGEST_BAR_QUARTERS:
                    raise ValueError("the bar is too long")
        except (ValueError, KeyError):
            raise Error(
                f"part {index + 1} has a value that makes no sense near bar {len(bars) + 1}. Export it again."
            ) from None
        parts[-1].percussion |= reader.has_percussion and not any(bar.notes for bar in bars)
        printed.append(bars)
    order = playing_order(signs)
    if sum(len(bars[index].notes) + 1 for bars in printed for index in order if index < len(bars)) > MOST_NOTES:
        raise too_long()
    piece = Piece(
        parts,
        [],
        {},
        " ".join((root.findtext("work/work-title") or root.findtext("movement-title") or "").split()),
        xml,
    )
    starts = _lay_out(printed, order, piece)
    for part, bars in zip(parts, printed, strict=True):
        part.notes = _unfold(
            [(start, bars[index]) for start, index in zip(starts, order, strict=True) if index < len(bars)]
        )
    return piece


def _describe(root: Element, identifier: str, index: int) -> Part:
    listed = root.findall("part-list/score-part")
    entries = [entry for entry in listed if entry.get("id") == identifier] or listed[index : index + 1]
    part = Part(f"Part {index + 1}")
    for entry in entries[:1]:
        names = (" ".join((entry.findtext(path) or "").split()) for path in ("part-name", ".//instrument-name"))
        part.name = next(filter(None, names), part.name)
        if program := round(number(entry.findtext(".//midi-program"))):
            part.program = program - 1
        part.percussion = (entry.findtext(".//midi-channel") or "").strip() == "10" and part.program in (None, 0)
    return part


def _lay_out(printed: list[list[PrintedBar]], order: list[int], piece: Piece) -> list[Fraction]:
    """Fill in the piece's bars and tempos, and return where each played bar starts."""
    starts, now, short_by = [], Fraction(0), Fraction(0)
    for place, index in enumerate(order):
        across = [bars[index] for bars in printed if index < len(bars)]
        first = across[0]
        length = max(bar.length for bar in across) or first.full_length
        is_pickup = length < first.full_length and (length == short_by or (place == 0 and len(order) > 1))
        missing = first.full_length - length
        piece.bars.append(
            Bar(float(now), first.number, first.beat_quarters, 1 + is_pickup * float(missing) / first.beat_quarters)
        )
        piece.tempos |= {float(now + offset): bpm for bar in across for offset, bpm in bar.tempos.items()}
        starts.append(now)
        now, short_by = now + length, Fraction(0) if is_pickup else missing
    return starts


def _grace_leads(notes: list[PrintedNote]) -> dict[int, int]:
    """For each grace note, how many small steps before its beat it comes."""
    runs: dict[tuple[Fraction, str], list[int]] = defaultdict(list)
    for index, printed in enumerate(notes):
        if printed.note.grace:
            runs[printed.offset, printed.voice].append(index)
    leads = {}
    for run in runs.values():
        lead = 1
        for index in reversed(run):
            leads[index] = lead
            lead += not notes[index].in_chord
    return leads


def _unfold(bars: list[tuple[Fraction, PrintedBar]]) -> list[ScoreNote]:
    notes: list[ScoreNote] = []
    ends: dict[tuple[int, Fraction], int] = {}
    for start, bar in bars:
        leads = _grace_leads(bar.notes)
        for index, printed in sorted(enumerate(bar.notes), key=lambda entry: entry[1].offset):
            begins, pitch = start + printed.offset, printed.note.pitch
            if index in leads:
                quarter = max(0.0, float(begins) - leads[index] * _GRACE_QUARTERS)
                notes.append(replace(printed.note, quarter=quarter, length=_GRACE_QUARTERS))
            elif printed.tied_from_last and (pitch, begins) in ends:
                held = ends[pitch, begins + printed.length] = ends.pop((pitch, begins))
                notes[held] = replace(notes[held], length=notes[held].length + float(printed.length))
            else:
                ends[pitch, begins + printed.length] = len(notes)
                notes.append(replace(printed.note, quarter=float(begins), length=float(printed.length)))
    return notes
