"""The cheapest path through a trellis, by the sum, an Lp norm or the hardest move (Hori and Sagayama)."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rtviolin_engine.kernels import Array, kernel

MINIMAX = math.inf


def _pack(moves: Sequence[Array]) -> tuple[Array, Array]:
    return np.concatenate(moves, axis=None, dtype=float), np.array([len(moves[0]), *(move.shape[1] for move in moves)])


def best_path(
    moves: Sequence[Array], norm: float = 1.0, lag: int | None = None, extras: Array | None = None
) -> list[int]:
    """The state chosen at each step. `moves[n][i, j]` is the cost from state i into state j of step n.

    The first move has one row. With a lag, step n is settled knowing only the steps up to n + lag.
    `extras` has a further cost for each state of each step, end to end.
    Costs must not be negative unless `norm` is 1.
    """
    if not moves:
        return []
    lag = len(moves) if lag is None else min(lag, len(moves))
    costs, sizes = _pack(moves)
    if extras is not None:
        _add_to_columns(costs, sizes, extras)
    return _decode(costs, sizes, float(norm), lag).tolist()


def best_path_knowing(moves: Sequence[Array], extras_for: Callable[[Array], Array]) -> list[int]:
    """The cheapest path by the sum, with extras that depend on the probability of each state of each step.

    Those come end to end, with the costs read as negative log probabilities.
    """
    costs, sizes = _pack(moves)
    _add_to_columns(costs, sizes, extras_for(_forward_backward(costs, sizes)))
    return _decode(costs, sizes, 1.0, len(moves)).tolist()


@kernel
def _add_to_columns(costs: Array, sizes: Array, extras: Array) -> None:
    offset = column = 0
    for step in range(len(sizes) - 1):
        for _ in range(sizes[step]):
            for j in range(sizes[step + 1]):
                costs[offset + j] += extras[column + j]
            offset += sizes[step + 1]
        column += sizes[step + 1]


@kernel
def _sweep(costs: Array, sizes: Array, start: int, norm: float, limit: float, scale: float, back: Array) -> Array:
    """One Viterbi pass from state `start`, over moves no dearer than `limit`. Returns the last step's totals."""
    totals = np.full(sizes[0], np.inf)
    totals[start] = 0.0
    offset = 0
    for step in range(len(sizes) - 1):
        rows, columns = sizes[step], sizes[step + 1]
        following = np.full(columns, np.inf)
        for i in range(rows):
            if totals[i] == np.inf:
                continue
            for j in range(columns):
                cost = costs[offset + i * columns + j]
                if cost > limit:
                    continue
                if norm == np.inf:
                    total = max(totals[i], cost)
                else:
                    total = totals[i] + (cost if norm == 1 else (cost / scale) ** norm)
                if total < following[j]:
                    following[j], back[step, j] = total, i
        totals = following
        offset += rows * columns
    return totals


@kernel
def _solve(costs: Array, sizes: Array, start: int, norm: float, back: Array, path: Array) -> None:
    limit, scale = np.inf, 1.0
    if norm != 1:
        hardest = _sweep(costs, sizes, start, np.inf, limit, scale, back).min()
        scale = max(hardest, 1e-9)  # keeps high powers in range
        if norm == np.inf:  # many paths tie on their hardest move; the sum chooses among them
            limit, norm = hardest, 1.0
    state = _sweep(costs, sizes, start, norm, limit, scale, back).argmin()
    for step in range(len(sizes) - 2, -1, -1):
        path[step] = state
        state = back[step, state]


@kernel
def _decode(costs: Array, sizes: Array, norm: float, lag: int) -> Array:
    steps = len(sizes) - 1
    path, back = np.zeros(steps, np.int64), np.zeros((min(lag + 1, steps), sizes.max()), np.int16)
    offset = 0
    for step in range(max(1, steps - lag)):
        _solve(costs[offset:], sizes[step : step + lag + 2], path[step - 1] if step else 0, norm, back, path[step:])
        offset += sizes[step] * sizes[step + 1]
    return path


@kernel
def _forward_backward(costs: Array, sizes: Array) -> Array:
    steps, states = len(sizes) - 1, sizes[1:].sum()
    forward, odds = np.zeros(1 + states), np.empty(len(costs), np.float32)
    forward[0], offset, first = 1.0, 0, 0
    for step in range(steps):
        rows, columns = sizes[step], sizes[step + 1]
        least, now = costs[offset : offset + rows * columns].min(), forward[first + rows : first + rows + columns]
        for i in range(rows):
            for j in range(columns):
                at = offset + i * columns + j
                odds[at] = math.exp(least - costs[at]) if costs[at] - least < 40 else 1e-18
                now[j] += forward[first + i] * odds[at]
        now /= now.sum()
        offset, first = offset + rows * columns, first + rows
    backward = np.ones(sizes[-1])
    for step in range(steps - 1, -1, -1):
        rows, columns = sizes[step], sizes[step + 1]
        now, earlier = forward[first : first + columns], np.zeros(rows)
        now *= backward
        now /= now.sum()
        offset, first = offset - rows * columns, first - rows
        for i in range(rows):
            for j in range(columns):
                earlier[i] += odds[offset + i * columns + j] * backward[j]
        backward = earlier / earlier.sum()
    return forward[1:]
