"""The violin part as the follower reads it: a row of chords, most of which are single notes."""

from collections import defaultdict
from itertools import groupby, pairwise

import numpy as np

from rtviolin_engine.score import Score

# How a pitch stands to a chord.
FAR, NEAR, HELD, ORNAMENT, STRUCK = range(5)
_SPREAD_SECONDS = 0.03  # notes of a played-in MIDI file that start this close are one chord
_MOST_HELD_CHORDS = 16
_MOST_BRANCHES = 2


class Layout:
    """Chord 0 is the silence before the first note."""

    def __init__(self, score: Score) -> None:
        notes, spans = score.notes, score.spans_seconds(score.notes)
        self.members: list[list[int]] = [[]]  # indices into score.notes
        for index, note in enumerate(notes):
            first = self.members[-1][0] if index else None
            if (
                first is None
                or spans[index, 0] - spans[first, 0] > _SPREAD_SECONDS
                or note.grace != notes[first].grace
                or (note.grace and note.quarter != notes[first].quarter)
            ):
                self.members.append([])
            self.members[-1].append(index)
        firsts = [members[0] for members in self.members[1:]]
        self.quarters = np.array([0.0, *(notes[index].quarter for index in firsts)])
        self.seconds = np.r_[0.0, spans[firsts, 0]]
        self.end_seconds = np.maximum.accumulate([0.0, *(spans[members, 1].max() for members in self.members[1:])])
        self.is_grace = np.array([False, *(notes[index].grace for index in firsts)])
        self.starts_bar = np.isin(self.quarters, [bar.quarter for bar in score.bars])
        opening_quarters = [score.quarter_of_bar(None, n) for n in sorted({bar.movement for bar in score.bars})]
        self.openings = np.minimum(
            np.searchsorted(self.quarters[1:], np.array(opening_quarters) - 0.2) + 1, len(firsts)
        )
        self.pitches = [[notes[index].pitch for index in members] for members in self.members]
        self.relations = self._relate(score, spans[:, 1])
        self.is_veiled = (self.relations == HELD).any(axis=0) | self._pulses()  # its start may well go unheard
        self.branches = self._branch(score)

    def __len__(self) -> int:
        return len(self.members)

    def _pulses(self) -> np.ndarray:
        """The chords that only repeat pitches, in a run of at least three."""
        repeats = np.array([False, *(set(after) <= set(before) for before, after in pairwise(self.pitches))])
        beside = np.pad(repeats, 1)
        return repeats & (beside[:-2] | beside[2:])

    def _relate(self, score: Score, end_seconds: np.ndarray) -> np.ndarray:
        """A row for each pitch, a column for each chord."""
        relations = np.zeros((128, len(self)), np.uint8)
        chords = np.repeat(np.arange(len(self)), [len(members) for members in self.members])
        pitches = np.array([note.pitch for note in score.notes], int)
        trills = np.array([note.trill for note in score.notes], bool)
        for step in (-12, -2, -1, 1, 2, 12):
            relations[np.clip(pitches + step, 0, 127), chords] = NEAR
        last_held = np.searchsorted(self.seconds, end_seconds - _SPREAD_SECONDS) - 1
        for later in range(1, _MOST_HELD_CHORDS):
            held = chords + later <= last_held
            relations[pitches[held], chords[held] + later] = HELD
        for step in (-2, -1, 1, 2):
            relations[np.clip(pitches[trills] + step, 0, 127), chords[trills]] = ORNAMENT
        relations[pitches, chords] = STRUCK
        self.is_trilled = np.zeros(len(self), bool)
        self.is_trilled[chords[trills]] = True
        return relations

    def _branch(self, score: Score) -> np.ndarray:
        """Pairs of chords that follow each other if a repeat is taken otherwise than the unfolded score says."""
        sources = [None, *(score.notes[members[0]].source for members in self.members[1:])]
        twins = defaultdict(list)
        for chord, source in enumerate(sources[:-1]):
            if source is not None:
                twins[source].append(chord)
        pairs = []
        for chords in twins.values():
            ways_on = [list(run)[-1] for _, run in groupby(chords, lambda chord: sources[chord + 1])][
                : _MOST_BRANCHES + 1
            ]
            pairs += [(a, b + 1) for a in chords for b in ways_on if sources[a + 1] != sources[b + 1]]
        return np.array(pairs, np.int64).reshape(-1, 2)
