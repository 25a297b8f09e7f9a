"""Learn the default style's costs from teaching editions and from the ten violinists of the TNUA dataset.

python -m training.fingering CORPUS                    fit to every piece and ship the costs
python -m training.fingering CORPUS --cross-validate   score each work with costs fitted to the others

The editions were typeset by Philipp Büttgenbach (CC BY-SA 4.0); the dataset is by Jen, Chen, Sun and Su.
"""

import argparse
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import cycle
from pathlib import Path
from unittest.mock import patch

import numpy as np
import torch
from scipy.optimize import minimize

from benchmarks import fingering as benchmark
from rtviolin.formats.scores import load_score
from rtviolin_engine.fingering import levels
from rtviolin_engine.fingering.cues import CUE_CLASSES, MEMORY_NOTES
from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, STRETCH, STRING
from rtviolin_engine.fingering.learned import CELLS, CUED_CELLS, LearnedMoves, shipped_weights
from rtviolin_engine.fingering.levels import Level
from rtviolin_engine.fingering.moves import LONGEST_SECONDS, Link, rounded_seconds
from rtviolin_engine.fingering.spelling import Speller
from rtviolin_engine.fingering.steps import Steps
from rtviolin_engine.instrument import Instrument
from training.corpus import add_output_option, rows, save_model
from training.fingering_lattice import Store, expect

VIOLIN = Instrument()
MOVES = [LearnedMoves(VIOLIN, level, {"untaught": np.zeros(0)}) for level in Level]
STORE = Store(MOVES[0])
CLIP_NOTES = 120
HEARD_SHARE = 0.4  # of the clips, which are seen as the live decoder sees them
BARE_SHARE = 0.25  # of the others, which lose their slurs and spelling, as in a MIDI file
SOLOISTS_LEAD = 0.4  # in log odds: a concerto taken for a study loses more than a study taken for a concerto
WIDTH = max(len(MOVES[0].hands(pitch)) for pitch in VIOLIN.pitches)


@dataclass(frozen=True)
class Recipe:
    epochs: int = 5
    clips_in_a_batch: int = 16
    learning_rate: float = 0.006
    shrinkage: float = 4.0  # of the tables, towards 0
    level_shrinkage: float = 8.0  # of each level's tables, towards the common ones
    cue_shrinkage: float = 900.0  # few editors stand behind the many notes, so the cues would soon learn their whims
    level_cue_shrinkage: float = 700.0
    unmarked_shift: float = 3.0  # an editor marks nearly every shift,
    marked_shift: float = 2.0  # and few other notes
    violinists_weight: float = 1.5
    violinists_visits: int = 3
    margin: float = 2.0  # by which a wrong hand must lose in a plan; live, the costs must stay probabilities
    seed: int = 0


class Piece:
    """A score, and for each of its notes either every violinist's choice or the printed finger, if there is one."""

    def __init__(self, path, work, is_edition, in_first_position=False):
        self.name, self.work, self.is_edition, self.in_first_position = path.stem, work, is_edition, in_first_position
        self.score, self.rows = load_score(path), rows(path.with_suffix(".csv"))
        self.steps = list(Steps(VIOLIN, None).of(self.score))
        self.printed = [int(row["finger"]) if row.get("finger") else None for row in self.rows]
        self.choices = [row.get("fingerings", "").split() for row in self.rows]
        marked = [replace(note, finger=finger) for note, finger in zip(self.score.notes, self.printed, strict=True)]
        marked = levels.playable_notes(replace(self.score, notes=tuple(marked)), VIOLIN)
        low = in_first_position or levels.fits_first_position(self.score, marked, VIOLIN)
        self.level = Level.ADVANCED if not is_edition else Level.FIRST if low else Level.THIRD
        self.traits = levels.traits(self.score, marked, VIOLIN)
        self.possible = np.zeros((len(self.steps), WIDTH))
        for row, step in zip(self.possible, self.steps, strict=True):
            hands = MOVES[0].hands(step.context.pitch)
            row[: len(hands)] = (hands[:, STRETCH] == 0) | step.context.in_chord
            if step.limits is not None and step.limits.ndim == 1:
                row[: len(hands)] *= np.exp(-np.minimum(step.limits, 30))
        self.labels = [self._label(player) for player in range(1 if is_edition else max(map(len, self.choices)))]
        self._clips = {}
        self.is_marked = np.array([self.printed[step.notes[0]] is not None for step in self.steps])

    def _label(self, player):
        """How well each hand agrees. The violinists' positions are looser than the table of hands."""
        odds = self.possible.copy()
        for row, step in zip(odds, self.steps, strict=True):
            hands, index = MOVES[0].hands(step.context.pitch), step.notes[0]
            costs = 20.0 * (self.level == Level.FIRST) * (hands[:, POSITION] > 1)
            if (finger := self.printed[index]) is not None and not self.score.notes[index].harmonic:
                costs += 12 * (hands[:, FINGER] != finger)
            if choices := self.choices[index]:
                choice = choices[player % len(choices)]
                costs += 12 * (hands[:, STRING] != VIOLIN.strings.index(choice[0])) + hands[:, HARMONIC]
                costs += 10 * (hands[:, FINGER] != int(choice[1]))
                costs += 2 * np.minimum(np.abs(hands[:, POSITION] - int(choice[3:])), 2) * (hands[:, FINGER] > 0)
            row[: len(hands)] *= np.exp(costs.min() - costs) * (costs < costs.min() + 11)
        return odds

    def clips(self, visit):
        """The whole piece, cut and dressed otherwise for each visit. They are kept, since every fold needs them."""
        if visit not in self._clips:
            random = np.random.default_rng([visit, *self.name.encode()])
            firsts = range(-random.integers(CLIP_NOTES // 2), len(self.steps) - 8, CLIP_NOTES)
            self._clips[visit] = [(self, self._clip(max(first, 0), random)) for first in firsts]
        return self._clips[visit]

    def _clip(self, first, random):
        """The cues and the lattice of some notes, as a score shows them or as they are heard, at some tempo."""
        end, heard = min(first + CLIP_NOTES, len(self.steps)), random.random() < HEARD_SHARE
        start = first if heard and random.random() < 0.5 else max(0, first - MEMORY_NOTES)
        pace, bare, speller = 2 ** (random.choice([-1, 0, 0, 1]) / 2), random.random() < BARE_SHARE, Speller()
        contexts = []
        for step in self.steps[start : end + MOVES[0].look_ahead_notes]:
            c = step.context
            gap, length = rounded_seconds(c.gap_seconds * pace), rounded_seconds(c.length_seconds * pace)
            c = c._replace(gap_seconds=gap if contexts else LONGEST_SECONDS, length_seconds=length)
            if heard or bare:
                c = c._replace(spelling=speller.spell(c.pitch), bow=0, beat=0 if heard else c.beat)
            contexts.append(c)
        level = Level.UNKNOWN if heard and random.random() < 0.8 else self.level
        ahead = random.choice([0, 1, 2, 3, 4, 4, 4], end - first) if heard or random.random() < 0.15 else None
        cues = MOVES[level].cues(contexts, first - start, ahead)[: end - first]
        contexts = contexts[first - start : end - start]
        contexts[0] = contexts[0]._replace(link=Link.FRESH)
        grips, offsets = [np.zeros(0)], []
        for order, step in enumerate(self.steps[first:end]):
            has_grips = order and step.context.link == Link.GRIP
            offsets.append(sum(map(len, grips)) if has_grips else -1)
            grips += [np.exp(-np.minimum(step.limits, 700)).ravel()] if has_grips else []
        return level, cues, np.c_[STORE.pointers(contexts), offsets], np.concatenate(grips), slice(first, end)


def pieces_in(corpus):
    editions = [
        Piece(corpus / "editions" / f"{row['name']}.mxl", row["work"], True, row["first_position"] == "1")
        for row in rows(corpus / "editions" / "index.csv")
    ]
    paths = sorted((corpus / "fingerings").glob("*.mid"))
    return editions + [Piece(path, path.stem.split("_")[0], False) for path in paths]


class Field(torch.nn.Module):
    """Each level's weights are the common ones and a small difference."""

    def __init__(self, recipe):
        super().__init__()
        self._recipe = recipe
        self.tables, self.level_tables = (torch.nn.Parameter(torch.zeros(n, CELLS)) for n in (1, len(Level)))
        self.cues, self.level_cues = (
            torch.nn.Parameter(torch.zeros(n, CUE_CLASSES, CUED_CELLS)) for n in (1, len(Level))
        )

    def forward(self):
        return self.tables + self.level_tables, self.cues + self.level_cues

    def penalty(self):
        r = self._recipe
        shrunk = {self.tables: r.shrinkage, self.level_tables: r.level_shrinkage}
        shrunk |= {self.cues: r.cue_shrinkage, self.level_cues: r.level_cue_shrinkage}
        return sum(strength / 2 * weights.square().sum() for weights, strength in shrunk.items())


def _gradients(piece, clip, tables, cued, recipe, random, by_table, by_note):
    """Of the negative log likelihood: the cells' use by the paths that agree with the labels, less that by all."""
    level, _, pointers, grips, span = clip
    weight = 1.0 if piece.is_edition else recipe.violinists_weight
    labelled = piece.labels[random.integers(len(piece.labels))][span]
    free = np.ones(len(pointers))
    shift_odds = (
        np.exp(np.where(piece.is_marked[span], recipe.marked_shift, -recipe.unmarked_shift))
        if piece.is_edition
        else free
    )
    possible = piece.possible[span]
    if recipe.margin and level != Level.UNKNOWN:
        known = (piece.is_marked[span] | (not piece.is_edition))[:, None]
        possible = possible * np.exp(recipe.margin * (known & (labelled == 0)))
    for hand_odds, shifts, sign in ((labelled, shift_odds, weight), (possible, free, -weight)):
        lattice = pointers, *STORE.arrays(), hand_odds, shifts, grips
        expect(tables[level], cued, *lattice, sign, by_table[level], by_note)


def fit(pieces, recipe=Recipe()):
    random = np.random.default_rng(recipe.seed)
    torch.manual_seed(recipe.seed)
    field = Field(recipe)
    # Without marks, a piece says nothing but that it stays in first position.
    taught = [p for p in pieces if p.is_marked.mean() > 0.02 or not p.is_edition]
    batches = []
    for epoch in range(recipe.epochs):
        clips = []
        for piece in taught:
            visits = 1 if piece.is_edition else recipe.violinists_visits
            clips += [clip for visit in range(visits) for clip in piece.clips(epoch * visits + visit)]
        order, count = random.permutation(len(clips)), max(1, len(clips) // recipe.clips_in_a_batch)
        batches += [[clips[i] for i in part] for part in np.array_split(order, count)]
    optimiser = torch.optim.Adam(field.parameters(), recipe.learning_rate, (0.9, 0.99))
    schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1.0, 0.0, len(batches))
    for batch in batches:
        weights = field()
        tables, cues = (each.detach().double().numpy() for each in weights)
        by_table, by_cue = np.zeros(tables.shape), np.zeros(cues.shape)
        for piece, clip in batch:
            level, present = clip[0], np.zeros((len(clip[1]), CUE_CLASSES))
            np.put_along_axis(present, clip[1], 1.0, axis=1)
            by_note = np.zeros((len(present), CUED_CELLS))
            _gradients(piece, clip, tables, present @ cues[level], recipe, random, by_table, by_note)
            by_cue[level] += present.T @ by_note
        loss = (weights[0] * torch.from_numpy(by_table)).sum() + (weights[1] * torch.from_numpy(by_cue)).sum()
        optimiser.zero_grad()
        (loss + field.penalty() * recipe.epochs / len(batches)).backward()
        optimiser.step()
        schedule.step()
    tables, cues = (each.detach().numpy() for each in field())
    return {"tables": tables, "cues": cues, "level": fit_level(pieces)}


def fit_level(pieces):
    """Logistic regression between the studies that shift and the violinists' pieces, the two weighing the same."""
    shifting = [piece for piece in pieces if piece.level != Level.FIRST]
    traits, signs = np.array([p.traits[:-1] for p in shifting]), np.array([1 - 2 * p.is_edition for p in shifting])
    shares = len(signs) / 2 / np.where(signs > 0, np.sum(signs > 0), np.sum(signs < 0))
    means, spreads = traits.mean(axis=0), traits.std(axis=0) + 1e-9

    def loss(weights):
        slopes = weights[:-1]
        return shares @ np.logaddexp(0, -signs * ((traits - means) / spreads @ slopes + weights[-1])) + slopes @ slopes

    *slopes, bias = minimize(loss, np.zeros(len(means) + 1)).x
    return np.r_[slopes / spreads, bias + SOLOISTS_LEAD - slopes @ (means / spreads)].astype(np.float32)


def folds_of(pieces):
    """Each leaves out one of the violinists' works, and all that one or two of the editions' composers wrote."""
    works = sorted({piece.work for piece in pieces if not piece.is_edition})
    folds, composers = [{work} for work in works], defaultdict(set)
    for piece in pieces:
        if piece.is_edition:
            composers[piece.work.partition("-")[0]].add(piece.work)
    for fold, composer in zip(cycle(folds), sorted(composers), strict=False):
        fold |= composers[composer]
    return folds


def cross_validate(corpus, pieces):
    tallies = []
    for fold in folds_of(pieces):
        with patch.dict(shipped_weights(), fit([piece for piece in pieces if piece.work not in fold])):
            for part in (benchmark.edition_tallies, benchmark.violinist_tallies, benchmark.unheard_tallies):
                tallies += part(corpus, keep=fold.__contains__)
    others = [piece for piece in pieces if not piece.work.startswith(("wohlfahrt", "kayser"))]
    with patch.dict(shipped_weights(), fit(others)):
        tallies += benchmark.take_tallies(corpus)
    benchmark.print_figures(corpus, tallies)


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--cross-validate", action="store_true")
    parser.add_argument("--epochs", type=int, default=Recipe.epochs)
    add_output_option(parser)
    arguments = parser.parse_args(words)
    pieces = pieces_in(arguments.corpus)
    if arguments.cross_validate:
        cross_validate(arguments.corpus, pieces)
    else:
        costs = fit(pieces, Recipe(epochs=arguments.epochs))
        halved = {name: array.astype(np.float16) if array.ndim > 1 else array for name, array in costs.items()}
        save_model(arguments.into, "fingering", **halved)


if __name__ == "__main__":
    main()
