from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rtviolin_engine.fingering.moves import Context, Moves
from rtviolin_engine.fingering.pedagogical import PedagogicalCosts
from rtviolin_engine.fingering.viterbi import MINIMAX, best_path, path_and_odds
from tests.helpers import VIOLIN


@st.composite
def trellises(draw):
    sizes = [1, *draw(st.lists(st.integers(1, 4), min_size=1, max_size=5))]
    random = np.random.default_rng(draw(st.integers(0, 9999)))
    return [random.uniform(0, 5, shape) for shape in pairwise(sizes)]


def costs_along(moves, path, start=0):
    return np.array([move[a, b] for move, a, b in zip(moves, [start, *path], path, strict=False)])


def brute_force(moves, norm, start=0):
    def price(path):
        costs = costs_along(moves, path, start)
        return (costs.max(), costs.sum()) if norm == MINIMAX else np.sum(costs**norm)

    return list(min(product(*(range(move.shape[1]) for move in moves)), key=price))


@settings(max_examples=150)
@given(trellises(), st.sampled_from([1, 2, 5.5, MINIMAX]), st.sampled_from([None, 0, 1, 2, 9]))
def test_every_objective_and_lag_equals_brute_force(moves, norm, lag):
    lag_steps = len(moves) if lag is None else lag
    expected = []
    while len(expected) < len(moves):
        window = moves[len(expected) : len(expected) + lag_steps + 1]
        path = brute_force(window, norm, expected[-1] if expected else 0)
        expected += path if len(expected) + len(window) == len(moves) else path[:1]
    assert best_path(moves, norm, lag) == expected


@given(trellises())
def test_marginals_equal_brute_force(moves):
    expected = [np.zeros(move.shape[1]) for move in moves]
    for path in product(*(range(move.shape[1]) for move in moves)):
        for step, state in enumerate(path):
            expected[step][state] += np.exp(-costs_along(moves, path).sum())
    path, odds = path_and_odds(moves, [np.arange(len(weights)) % 2 for weights in expected])
    assert path == best_path(moves)
    assert odds == pytest.approx([w[state % 2 :: 2].sum() / w.sum() for state, w in zip(path, expected, strict=True)])


@settings(max_examples=15)
@given(st.lists(st.integers(55, 75), min_size=3, max_size=3))
def test_maezawas_costs_on_short_phrases_equal_brute_force(pitches):
    moves = Moves(VIOLIN, PedagogicalCosts())
    trellis = [moves.first(Context(pitches[0], 0))]
    trellis += [moves.into(Context(b, 0, interval=b - a, gap_seconds=0.25)) for a, b in pairwise(pitches)]
    cheapest = (trellis[0][0, :, None, None] + trellis[1][:, :, None] + trellis[2]).min()
    assert costs_along(trellis, best_path(trellis)).sum() == pytest.approx(cheapest)
