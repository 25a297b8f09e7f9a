"""What one hand can hold at once."""

from collections.abc import Sequence

import numpy as np

from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, STOP, STRETCH, STRING, hands_for
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array, kernel

_NO = np.inf
# By how many fingers apart two are, then by the semitones from the lower finger up to the higher.
# One finger takes a fifth, neighbours a sixth, 1-3 or 2-4 a third, and 1-4 an octave, a unison or a tenth.
_STRAINS = np.array([
    [0.0, _NO, _NO, _NO, _NO, _NO, _NO, _NO, _NO, _NO],
    [6.0, 0.0, 0.0, 8.0, _NO, _NO, _NO, _NO, _NO, _NO],
    [_NO, 9.0, 3.0, 0.0, 0.0, 12.0, _NO, _NO, _NO, _NO],
    [_NO, _NO, _NO, 6.0, 2.0, 0.0, 0.0, 5.0, 7.0, 8.0],
])  # fmt: skip
_LIFTED = 14.0  # a chord is rolled, so a finger can leave the lowest string in time to take a far one
_CROSSED = 4.0  # a higher note on a lower string
_SKIPPED_STRING = 40.0  # for pizzicato, or a chord that is broken
_TOUCHED = 60.0


def reachable(instrument: Instrument, pitches: list[int]) -> list[int]:
    """The indices of those rising pitches that get a string of their own. The melody on top chooses first."""
    kept, free = [], len(instrument.strings)
    for index in reversed(range(len(pitches))):
        strings = hands_for(instrument, pitches[index])[:, STRING]
        if (strings < free).any():
            kept.append(index)
            free = int(strings[strings < free].max())
    return kept[::-1]


@kernel
def pair_strains(first: Array, second: Array, fretted: bool) -> Array:
    """The cost of holding each of one note's hands with each of another's; infinite where no hand can."""
    strains = np.full((len(first), len(second)), _NO)
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            if a[STRING] == b[STRING] or a[POSITION] != b[POSITION]:
                continue
            fingers, stops, apart = b[FINGER] - a[FINGER], b[STOP] - a[STOP], abs(b[STRING] - a[STRING])
            span = stops if fingers > 0 else -stops if fingers < 0 else abs(stops)
            if not (a[FINGER] and b[FINGER]):
                strain = _LIFTED * (a[STRETCH] + b[STRETCH])
            elif fretted:
                strain = _NO if fingers == 0 and apart > 1 and a[FINGER] > 1 else 0.0
            else:
                strain = _STRAINS[abs(fingers), span] if 0 <= span < _STRAINS.shape[1] else _NO
                if apart > 1:
                    strain = _LIFTED if fingers == 0 else min(strain, 2 * _LIFTED)
            strains[i, j] = strain + _TOUCHED * (a[HARMONIC] + b[HARMONIC])
    return strains


def grips(instrument: Instrument, pitches: Sequence[int], limits: Sequence[Array | None]) -> list[Array] | None:
    """For a chord's rising pitches: the cost from each hand of one into each of the next. None if nothing holds it.

    `limits` is a cost for each hand of each. A path through the matrices is always one whole grip.
    """
    tables = [hands_for(instrument, pitch) for pitch in pitches]
    rows, strains = np.arange(len(tables[0]))[:, None], np.zeros(len(tables[0]))
    for note, table in enumerate(tables[1:], 1):
        totals = strains[:, None] + np.zeros(len(table))
        for lower, below in enumerate(tables[:note]):
            crossed = (below[:, None, STRING] > table[:, STRING]) * (pitches[lower] != pitches[note])
            totals += (pair_strains(below, table, instrument.fretted) + _CROSSED * crossed)[rows[:, lower]]
        kept, added = np.nonzero(totals < _NO)
        rows, strains = np.c_[rows[kept], added], totals[kept, added]
    if not len(rows):
        return None
    strings = np.array([table[column, STRING] for table, column in zip(tables, rows.T, strict=True)])
    strains += _SKIPPED_STRING * (not instrument.fretted) * (np.ptp(strings, axis=0) + 1 - len(tables))
    marks = sum(limit[column] for limit, column in zip(limits, rows.T, strict=True) if limit is not None)
    order = np.argsort(strains + marks, kind="stable")
    return _as_moves(tables, rows[order].tolist(), (strains[order] - strains.min()).tolist())


def _as_moves(tables: list[Array], rows: list[list[int]], strains: list[float]) -> list[Array]:
    """Grips that shared an inner note's hand would mix, so the easiest has it alone."""
    moves = [np.full((len(tables[note - 1]), len(tables[note])), _NO) for note in range(1, len(tables))]
    taken: set[tuple[int, int]] = set()
    for grip, strain in zip(rows, strains, strict=True):
        if taken.isdisjoint(inner := list(enumerate(grip))[1:-1]):
            taken.update(inner)
            for note, move in enumerate(moves):
                move[grip[note], grip[note + 1]] = strain / len(moves)
    return moves
