"""Learn the default style's costs from the ten violinists of the TNUA dataset (Jen, Chen, Sun and Su).

python -m training.fingering CORPUS                    fit to every piece and ship the costs
python -m training.fingering CORPUS --cross-validate   score each work with costs fitted to the others
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numba
import numpy as np
from scipy.optimize import minimize

import rtviolin
from rtviolin_engine.fingering import learned
from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, STRING
from rtviolin_engine.fingering.moves import Moves
from rtviolin_engine.fingering.plan import Planner
from rtviolin_engine.fingering.settings import FingeringSettings
from rtviolin_engine.fingering.viterbi import best_path
from rtviolin_engine.instrument import Instrument
from training.corpus import rows, save_model

VIOLIN = Instrument()
CELLS = (learned.PLACE_TABLES + learned.MOVE_TABLES) * learned.TABLE_CELLS
SHRINKAGE, MARGIN = 15.0, 1.0
UNTAUGHT = learned.LearnedCosts(VIOLIN, np.zeros(CELLS))


class Piece:
    """Every move that its notes allow, as table cells, and how often the violinists used each cell."""

    def __init__(self, path):
        self.work = path.stem.split("_")[0]
        self.score = rtviolin.load_score(path.with_suffix(".mid"))
        self.choices = [row["fingerings"].split() for row in rows(path)]
        moves = Moves(VIOLIN, UNTAUGHT)
        steps = Planner(self.score, moves, FingeringSettings()).steps
        hands = [moves.hands(step.context.pitch) for step in steps]
        rules = [np.zeros((1, len(hands[0]))), *(moves.into(step.context._replace(returns=0)) for step in steps[1:])]
        places = [UNTAUGHT.place_cells(h, step.context) for h, step in zip(hands, steps, strict=True)]
        befores = [hands[0][:1], *hands[:-1]]
        edges = [UNTAUGHT.move_cells(a, b, step.context) for a, b, step in zip(befores, hands, steps, strict=True)]
        wrongness = [np.zeros(len(h)) for h in hands]
        self.used, players = np.zeros(CELLS), max(map(len, self.choices))
        for player in range(players):
            misses = [_miss(h, self.choices[step.notes[0]], player) for h, step in zip(hands, steps, strict=True)]
            nudges = [0.01 * np.abs(a[:, None, POSITION] - b[:, POSITION]) for a, b in zip(befores, hands, strict=True)]
            path = best_path([sum(costs) for costs in zip(rules, misses, nudges, strict=True)])
            for h, wrong, state in zip(hands, wrongness, path, strict=True):
                wrong += ((h[:, STRING] != h[state, STRING]) + 1.0 * (h[:, :2] != h[state, :2]).any(axis=1)) / players
            for place, edge, before, state in zip(places, edges, [0, *path], path, strict=False):
                self.used[np.r_[place[state], edge[before * len(place) + state]]] += 1 / players
        self.wrongness = np.concatenate(wrongness)
        sizes = np.array([1, *map(len, hands)])
        self.lattice = np.concatenate(places), np.concatenate(edges), np.exp(-np.concatenate(rules, axis=None)), sizes

    def agreement(self, style, lag):
        plan = Planner(self.score, Moves(VIOLIN, style), FingeringSettings()).plan(lag)
        return [
            np.mean([(choice[0] == hand.string, choice[:2] == f"{hand.string}{hand.finger}") for choice in choices], 0)
            for hand, choices in zip(plan, self.choices, strict=True)
            if choices
        ]


def _miss(hands, choices, player):
    """How far each hand is from a player's. The labels' positions are looser than the table of hands."""
    if not choices:
        return np.zeros(len(hands))
    choice = choices[player % len(choices)]
    position = np.abs(hands[:, POSITION] - int(choice[3:])) * (hands[:, FINGER] > 0)
    wrong = 3 * (hands[:, STRING] != VIOLIN.strings.index(choice[0])) + (hands[:, FINGER] != int(choice[1]))
    return 20 * wrong + position + hands[:, HARMONIC]


@numba.njit(cache=True, fastmath=True)
def _expect(odds, handicaps, places, edges, allowed, sizes, expected):
    """Forward and backward: adds each cell's expected use to `expected`, and returns the log partition sum."""
    steps, weights, total = len(sizes) - 1, allowed.copy(), 0.0
    forward, scales, place, edge = np.zeros((steps + 1, sizes.max())), np.zeros(steps), 0, 0
    place_odds = handicaps.copy()
    forward[0, 0] = 1
    for step in range(steps):
        for j in range(sizes[step + 1]):
            for table in range(places.shape[1]):
                place_odds[place + j] *= odds[places[place + j, table]]
        for i in range(sizes[step]):
            for j in range(sizes[step + 1]):
                if weights[edge]:
                    weight = weights[edge] * place_odds[place + j]
                    for table in range(edges.shape[1]):
                        weight *= odds[edges[edge, table]]
                    weights[edge] = weight
                    forward[step + 1, j] += forward[step, i] * weight
                edge += 1
        scales[step] = forward[step + 1].sum()
        forward[step + 1] /= scales[step]
        total, place = total + np.log(scales[step]), place + sizes[step + 1]
    backward = np.ones(sizes.max())
    for step in range(steps - 1, -1, -1):
        columns, earlier = sizes[step + 1], np.zeros(sizes.max())
        place, edge = place - columns, edge - sizes[step] * columns
        for j in range(columns):
            for table in range(places.shape[1]):
                expected[places[place + j, table]] += forward[step + 1, j] * backward[j]
        for i in range(sizes[step]):
            for j in range(columns):
                onward = weights[edge + i * columns + j] * backward[j] / scales[step]
                earlier[i] += onward
                if forward[step, i] * onward > 1e-7:
                    for table in range(edges.shape[1]):
                        expected[edges[edge + i * columns + j, table]] += forward[step, i] * onward
        backward = earlier
    return total


def fit(pieces, shrinkage=SHRINKAGE, margin=MARGIN):
    """Softmax-margin training: a wrong hand must lose by as much as it is wrong."""
    used = sum(piece.used for piece in pieces)
    scale = (used / 8 + shrinkage) ** -0.5  # evens out the curvature

    def loss(scaled):
        costs, expected = scaled * scale, np.zeros(CELLS)
        total = sum(
            _expect(np.exp(-costs), np.exp(margin * piece.wrongness), *piece.lattice, expected) for piece in pieces
        )
        return total + used @ costs + costs @ (shrinkage * costs) / 2, (used - expected + shrinkage * costs) * scale

    return scale * minimize(loss, np.zeros(CELLS), jac=True, method="L-BFGS-B", options={"maxiter": 40}).x


def cross_validate(pieces):
    shares = defaultdict(list)
    for work in sorted({piece.work for piece in pieces}):
        style = learned.LearnedCosts(VIOLIN, fit([piece for piece in pieces if piece.work != work]))
        for piece in (piece for piece in pieces if piece.work == work):
            for lag in (None, 4):
                shares[lag] += piece.agreement(style, lag)
    for lag, found in shares.items():
        print("lag {}: string {:.1f}, string and finger {:.1f}".format(lag, *100 * np.mean(found, axis=0)))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--cross-validate", action="store_true")
    arguments = parser.parse_args()
    pieces = [Piece(path) for path in sorted((arguments.corpus / "fingerings").glob("*.csv"))]
    if arguments.cross_validate:
        cross_validate(pieces)
    else:
        save_model("fingering", costs=fit(pieces).astype(np.float16))


if __name__ == "__main__":
    main()
