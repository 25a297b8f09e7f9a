"""A score's notes as one line in playing order: to engrave a MIDI file, and to write any piece as ABC or MIDI."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from rtviolin.writing.metre import EIGHTH, QUARTER, SIXTEENTH, WHOLE, Metre
from rtviolin.writing.part import Chord, Head, Measure, Part
from rtviolin.writing.tonality import spell
from rtviolin_engine.score import Bar, Score

_GRIDS = (48, 24, 12, 16, 8, 6, 4, 3)  # the plainest first
_SLACK_TICKS = 1.6
_LOOSE_SLACK_TICKS = 5.0  # a file that was played in
_SOUNDING_SHARE = 0.7  # sequencers shorten notes; one that fills this much of its room has no rest after it
_UNITS = (2, 4, 8, 16, 32, 64)


def part_of(score: Score) -> Part:
    """A head's id is its index in the score. Voices are merged, and a chord ends where the next begins."""
    ticks, spellings = _on_grid(score), _spellings(score)
    heads, graces = defaultdict[int, list[int]](list), defaultdict[int, list[Head]](list)
    for index, note in enumerate(score.notes):
        if note.grace:
            graces[ticks[index]].append(Head(index, note.pitch, spellings[index]))
        else:
            heads[ticks[index]].append(index)
    chords, starts = list[Chord](), sorted(heads)
    for tick, following in pairwise([*starts, 2**40]):
        notes = [score.notes[index] for index in heads[tick]]
        held = max(note.quarter + note.length for note in notes) * QUARTER - tick
        step = EIGHTH if tick % 3 or held > EIGHTH else SIXTEENTH
        step = QUARTER if held > 2 * QUARTER or (tick % 3 and following - tick > QUARTER) else step
        end = max(-(-(tick + round(0.97 * held)) // step), tick // step + 1) * step
        is_whole = held > _SOUNDING_SHARE * (following - tick) and following - end < QUARTER
        has_triplet_near = (tick % 3 or following % 3) and following - tick <= QUARTER
        end = following if is_whole or has_triplet_near else min(end, following)
        lowest_first = sorted(heads[tick], key=lambda index: score.notes[index].pitch)
        chord = Chord(tick, end - tick, tuple(Head(i, score.notes[i].pitch, spellings[i]) for i in lowest_first))
        is_slurred = any(note.slurred for note in notes) and bool(chords) and chords[-1].end == tick
        has_trill = any(note.trill for note in notes)
        chords.append(replace(chord, graces=tuple(graces[tick]), is_slurred=is_slurred, has_trill=has_trill))
    return Part(score.title, tuple(chords), _measures(score, chords[-1].end if chords else 1), score.tempos[0][1])


def _on_grid(score: Score) -> list[int]:
    """Each quarter note of a bar gets the plainest grid that keeps its notes near their places, and apart."""
    windows, ticks = defaultdict[int, list[int]](list), [0] * len(score.notes)
    exact = [note.quarter * QUARTER for note in score.notes]
    for index, tick in enumerate(exact):
        bar = _bar_tick(score.bar_at((tick + 1) / QUARTER))
        windows[bar + int(max(tick + 1 - bar, 0) // QUARTER) * QUARTER].append(index)
    for start, indices in windows.items():
        places = sorted({exact[index] - start for index in indices})
        apart = [(a, b) for a, b in pairwise(places) if b - a > 2.5]
        is_ragged = score.bar_at((start + QUARTER - 1) / QUARTER) != score.bar_at((start + 1) / QUARTER)
        fitting = (
            grid
            for slack, grids in ((0.1, _GRIDS), (_SLACK_TICKS, _GRIDS[:4]), (_LOOSE_SLACK_TICKS, _GRIDS))
            for grid in grids
            if not (grid % 3 and is_ragged)
            and all(abs(place - round(place / grid) * grid) <= slack for place in places)
            and all(round(a / grid) != round(b / grid) for a, b in apart)
        )
        grid = next(fitting, _GRIDS[-1])
        for index in indices:
            ticks[index] = start + max(round((exact[index] - start) / grid), 0) * grid
    return ticks


def _spellings(score: Score) -> list[int]:
    by_key = defaultdict(list)
    for index, note in enumerate(score.notes):
        by_key[score.key_at(note.quarter)].append(index)
    guessed = {
        index: spelling
        for key, indices in by_key.items()
        for index, spelling in zip(indices, spell([score.notes[i].pitch for i in indices], key), strict=True)
    }
    return [guessed[index] if note.spelling is None else note.spelling for index, note in enumerate(score.notes)]


def _bar_tick(bar: Bar) -> int:
    return 6 * round(bar.quarter * QUARTER / 6)


def _metre(bar: Bar) -> Metre:
    beat = bar.beat_quarters * QUARTER
    count, unit = (3 * bar.beats, 3 * WHOLE / beat) if round(beat) % 9 == 0 else (bar.beats, WHOLE / beat)
    known = min(_UNITS[:-1], key=lambda each: abs(each - unit))
    return Metre(max(round(count * known / unit), 1), known)


def _measures(score: Score, end: int) -> tuple[Measure, ...]:
    bars = {_bar_tick(bar): bar for bar in score.bars if _bar_tick(bar) < end}
    last = max(bars)
    metre = _metre(bars[last])
    bars |= {
        tick: replace(bars[last], number=bars[last].number + count, first_beat=1.0)
        for count, tick in enumerate(range(last + metre.bar, end, metre.bar), 1)
    }
    return tuple(
        Measure(tick, after - tick, bar.number, _metre(bar), score.key_at(tick / QUARTER), bar.first_beat > 1)
        for (tick, bar), after in zip(bars.items(), [*list(bars)[1:], max(bars) + metre.bar], strict=True)
    )
