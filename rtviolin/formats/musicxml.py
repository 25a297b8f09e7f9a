"""MusicXML as a piece in playing order: repeats unfolded and ties joined."""

from collections import defaultdict
from dataclasses import fields, replace
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter

from rtviolin.formats.directions import obey_directions
from rtviolin.formats.movements import Movement, find_movements
from rtviolin.formats.musicxml_bars import PartReader, number
from rtviolin.formats.parts import MOST_BARS, MOST_NOTES, Part, Piece, too_long
from rtviolin.formats.performance import pedal_spans, with_dynamics
from rtviolin.formats.printed import PrintedBar, PrintedNote
from rtviolin.formats.repeats import Signs, playing_order
from rtviolin.formats.xml_document import Element, measures_by_part, parse
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Bar, ChordSymbol, ScoreNote
from rtviolin_engine.tempo_words import is_about_tempo

_GRACE_QUARTERS = 1 / 64
_TICKS = 2**8 * 3**2 * 5 * 7  # in a quarter
_MARKS = attrgetter(*(field.name for field in fields(ScoreNote)[3:]))
_LONGEST_BAR_QUARTERS = 10_000


def read_musicxml(xml: bytes) -> Piece:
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
    title = " ".join((root.findtext("work/work-title") or root.findtext("movement-title") or "").split())
    movements = find_movements(printed, signs)
    piece = Piece(parts, [], {}, title, xml, movements=[movement.title for movement in movements])
    order = _order_movements(printed, signs, movements, piece)
    if sum(len(bars[index].notes) + 1 for bars in printed for index, _ in order if index < len(bars)) > MOST_NOTES:
        raise too_long()
    starts = _lay_out(printed, order, piece)
    for part, bars in zip(parts, printed, strict=True):
        played = [(start, bars[index]) for start, (index, _) in zip(starts, order, strict=True) if index < len(bars)]
        part.notes = _unfold(played)
        _perform(played, part, piece)
    return piece


def _perform(bars: list[tuple[Fraction, PrintedBar]], part: Part, piece: Piece) -> None:
    """Dynamics and pedal are the part's own. Fermatas, tempo words and chord symbols hold for all."""
    marks = [(_sum(start, offset), mark) for start, bar in bars for offset, mark in bar.marks]
    marks.sort(key=lambda placed: placed[0])
    part.notes, part.pedal = with_dynamics(part.notes, marks), pedal_spans(marks)
    piece.chords |= {at: replace(mark, quarter=at) for at, mark in marks if isinstance(mark, ChordSymbol)}
    for start, bar in bars:
        for offset, length in bar.fermatas:  # of several that end together, the last to begin is the one held
            end = _sum(start, offset + length)
            piece.fermatas[end] = max(piece.fermatas.get(end, 0.0), _sum(start, offset))
        for direction in bar.directions:
            if is_about_tempo(direction.words):
                piece.tempo_words.setdefault(_sum(start, direction.offset), direction.words)


def _order_movements(
    printed: list[list[PrintedBar]], signs: list[Signs], movements: list[Movement], piece: Piece
) -> list[tuple[int, int]]:
    """Each played bar's index and movement. No sign and no word reaches beyond its movement."""
    order: list[tuple[int, int]] = []
    edges = [*(movement.first_bar for movement in movements), len(signs)]
    for movement, (first, end) in enumerate(pairwise(edges), 1):
        played, doubtful = playing_order(signs[first:end])
        order += [(first + index, movement) for index in played]
        if len(order) > MOST_BARS:
            raise too_long()
        for index in doubtful:
            name = Bar(0.0, max(printed, key=len)[first + index].number).name
            piece.doubtful_bars.append(f"movement {movement}, {name}" if len(movements) > 1 else name)
        for bars in printed:
            obey_directions(bars[first:end])
    return order


def _describe(root: Element, identifier: str, index: int) -> Part:
    listed = root.findall("part-list/score-part")
    entries = [entry for entry in listed if entry.get("id") == identifier] or listed[index : index + 1]
    part = Part(f"Part {index + 1}")
    for entry in entries[:1]:
        names = (" ".join((entry.findtext(path) or "").split()) for path in ("part-name", ".//instrument-name"))
        part.name = next(filter(None, names), part.name)
        part.other_names = [
            each.text or "" for each in entry.iter("part-abbreviation", "instrument-name", "display-text")
        ]
        part.sound = (entry.findtext(".//instrument-sound") or "").strip()
        if program := round(number(entry.findtext(".//midi-program"))):
            part.program = program - 1
        part.percussion = (entry.findtext(".//midi-channel") or "").strip() == "10" and part.program in (None, 0)
    return part


def _lay_out(printed: list[list[PrintedBar]], order: list[tuple[int, int]], piece: Piece) -> list[Fraction]:
    """Fill in the piece's bars, tempos and keys, and return where each played bar starts."""
    starts, now, short_by = [], Fraction(0), Fraction(0)
    keys, tempos = _in_force(printed)
    last_index = -1
    for place, (index, movement) in enumerate(order):
        across = [bars[index] for bars in printed if index < len(bars)]
        first = across[0]
        length = max(bar.length for bar in across) or first.full_length
        opens = place == 0 or order[place - 1][1] != movement
        is_pickup = length < first.full_length and (length == short_by or (opens and len(order) > 1))
        missing, beat = first.full_length - length, first.beat_quarters
        beats = max(1, round(first.full_length / beat))
        piece.bars.append(Bar(float(now), first.number, beat, 1 + is_pickup * float(missing) / beat, movement, beats))
        if (key := keys[index]) and (opens or key != keys[last_index]):
            piece.signatures[float(now)] = key
        if index != last_index + 1 and (bpm := tempos[index]):
            piece.tempos[float(now)] = bpm
        piece.tempos |= {float(now + offset): bpm for bar in across for offset, bpm in bar.tempos.items()}
        starts.append(now)
        now, short_by, last_index = now + length, Fraction(0) if is_pickup else missing, index
    return starts


def _in_force(printed: list[list[PrintedBar]]) -> tuple[list[tuple[int, str] | None], list[float | None]]:
    """The key in each printed bar and the tempo before it, which a jump to it brings back."""
    keys: list[tuple[int, str] | None] = []
    tempos: list[float | None] = [None]
    for index in range(max(map(len, printed), default=0)):
        across = [bars[index] for bars in printed if index < len(bars)]
        keys.append(next((bar.key for bar in across if bar.key), keys[-1] if keys else None))
        changes = {offset: bpm for bar in across for offset, bpm in bar.tempos.items()}
        tempos.append(changes[max(changes)] if changes else tempos[-1])
    return keys, tempos


def _grace_leads(notes: list[PrintedNote]) -> dict[int, int]:
    """For each grace note, how many small steps before its beat it comes."""
    runs: dict[tuple[Fraction, int], list[int]] = defaultdict(list)
    for index, printed in enumerate(notes):
        if printed.note.grace:
            runs[printed.offset, printed.note.voice].append(index)
    leads = {}
    for run in runs.values():
        lead = 1
        for index in reversed(run):
            leads[index] = lead
            lead += not notes[index].in_chord
    return leads


def _unfold(bars: list[tuple[Fraction, PrintedBar]]) -> list[ScoreNote]:
    notes: list[ScoreNote] = []
    ends: dict[tuple[int, int], list[int]] = defaultdict(list)  # the notes that a tie could carry on, by pitch and tick
    for start, bar in bars:
        leads = _grace_leads(bar.notes)
        timed = [(_sum(start, printed.offset), index, printed) for index, printed in enumerate(bar.notes)]
        for begins, index, printed in sorted(timed):
            note, length = printed.note, printed.length.numerator / printed.length.denominator
            if index in leads:
                notes.append(_placed(note, max(0.0, begins - leads[index] * _GRACE_QUARTERS), _GRACE_QUARTERS))
                continue
            if printed.tied_from_last and (waiting := ends.get((note.pitch, round(begins * _TICKS)))):
                held = waiting.pop()
                notes[held] = _placed(notes[held], notes[held].quarter, notes[held].length + length)
            else:
                held = len(notes)
                notes.append(_placed(note, begins, length))
            ends[note.pitch, round((begins + length) * _TICKS)].append(held)
    return notes


def _sum(a: Fraction, b: Fraction) -> float:
    """Exactly float(a + b), in a tenth of the time."""
    return (a.numerator * b.denominator + b.numerator * a.denominator) / (a.denominator * b.denominator)


def _placed(note: ScoreNote, quarter: float, length: float) -> ScoreNote:
    return ScoreNote(quarter, note.pitch, length, *_MARKS(note))
