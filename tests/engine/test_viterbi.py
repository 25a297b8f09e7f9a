from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rtviolin_engine.fingering.beliefs import Window, weigh
from rtviolin_engine.fingering.levels import Level
from rtviolin_engine.fingering.moves import Context
from rtviolin_engine.fingering.pedagogical import PedagogicalCosts
from rtviolin_engine.fingering.stepwise import StepwiseMoves
from rtviolin_engine.fingering.viterbi import MINIMAX, best_path, best_path_knowing
from rtviolin_engine.pitch import spelling_near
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
    told = []
    assert best_path_knowing(moves, lambda chances: told.append(chances) or 0 * chances) == best_path(moves)
    assert told[0] == pytest.approx(np.concatenate([w / w.sum() for w in expected]), abs=1e-5)
    # The live decoder's strings, where nobody keeps to one and the sound says nothing.
    sizes, ones = np.array([1, *map(len, expected)]), np.ones(len(moves))
    strings, by_hand = np.tile(np.arange(4) % 2, (len(sizes), 1)), np.ones((len(moves), 4))
    odds = np.exp(-np.concatenate(moves, axis=None))
    window = Window(odds, sizes, strings, by_hand, np.ones((len(moves), 2)), ones, 0 * ones, ones)
    chances = weigh(window, np.ones(1), np.zeros(2))[0]
    assert chances[:, 1] == pytest.approx([w[1::2].sum() / w.sum() for w in expected])


@settings(max_examples=15)
@given(st.lists(st.integers(55, 75), min_size=3, max_size=3))
def test_maezawas_costs_on_short_phrases_equal_brute_force(pitches):
    moves = StepwiseMoves(VIOLIN, Level.UNKNOWN, PedagogicalCosts())
    trellis = moves.trellis([Context(pitch, spelling_near(pitch), 0.25) for pitch in pitches])
    cheapest = (trellis[0][0, :, None, None] + trellis[1][:, :, None] + trellis[2]).min()
    assert costs_along(trellis, best_path(trellis)).sum() == pytest.approx(cheapest)
