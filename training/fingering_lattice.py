"""The likelihood of partly labelled fingerings under a conditional random field, and its gradient."""

import numba
import numpy as np

from rtviolin_engine.fingering.hands import POSITION
from rtviolin_engine.fingering.moves import is_move


class Store:
    """The cells and rules of every kind of move, each kept once, end to end, so that a kernel can read them."""

    def __init__(self, moves):
        self._moves, self._offsets = moves, {}
        self._arrays = {name: [] for name in ("places", "edges", "allowed", "shifts")}
        self._sizes, self._joined = dict.fromkeys(self._arrays, 0), None

    def pointers(self, contexts):
        """For each step: its hands, and where its places, edges (-1 for none), rules and shifts begin."""
        moves, rows, last = self._moves, [], None
        for c in contexts:
            moving = last is not None and is_move(c.link)
            rows.append(
                (
                    len(moves.hands(c.pitch)),
                    self._offset("places", moves.place_cells, c.pitch, c.spelling),
                    self._offset("edges", moves.move_cells, last, c.pitch) if moving else -1,
                    self._offset("allowed", self._allowed, last, c.pitch, c.link, c.in_chord),
                    self._offset("shifts", self._shifts, last, c.pitch) if moving else -1,
                )
            )
            last = c.pitch
        return np.array(rows)

    def arrays(self):
        self._joined = self._joined or [np.concatenate(arrays) for arrays in self._arrays.values()]
        return self._joined

    def _allowed(self, *key):
        return np.exp(-np.minimum(self._moves.rules(*key), 700)).ravel()

    def _shifts(self, last, pitch):
        before, after = (np.maximum(self._moves.hands(each)[:, POSITION], 1) for each in (last, pitch))
        return (before[:, None] != after).ravel()

    def _offset(self, name, make, *key):
        if (name, key) not in self._offsets:
            self._arrays[name].append(array := make(*key))
            self._offsets[name, key], self._joined = self._sizes[name], None
            self._sizes[name] += len(array)
        return self._offsets[name, key]


@numba.njit(cache=True, fastmath=True)
def expect(
    tables, cued, pointers, places, edges, allowed, shifts, hand_odds, shift_odds, grips, sign, by_table, by_note
):
    """Forward and backward. Adds `sign` times each cell's expected use to the gradients; returns the log partition sum.

    `hand_odds` weighs each step's hands, `shift_odds` a shift into it, and `grips` has the odds of a chord's moves.
    """
    steps, width, count = len(pointers), hand_odds.shape[1], cued.shape[1]
    odds, weights = np.exp(-tables), np.zeros((steps, width, width), np.float32)
    forward, scales, total = np.zeros((steps + 1, width)), np.zeros(steps), 0.0
    forward[0, 0], rows = 1.0, 1
    for step in range(steps):
        columns, place, edge, rule, shift, grip = pointers[step]
        odds[:count] = np.exp(-tables[:count] - cued[step])
        for j in range(columns):
            place_odds = hand_odds[step, j]
            if place_odds == 0:
                continue
            for table in range(places.shape[1]):
                place_odds *= odds[places[place + j, table]]
            for i in range(rows):
                pair = i * columns + j
                weight = allowed[rule + pair] * (grips[grip + pair] if grip >= 0 else 1.0)
                if forward[step, i] > 1e-14:
                    weight = max(weight, 1e-12) * place_odds
                    if edge >= 0:
                        weight *= shift_odds[step] if shifts[shift + pair] else 1.0
                        for table in range(edges.shape[1]):
                            weight *= odds[edges[edge + pair, table]]
                    weights[step, i, j] = weight
                    forward[step + 1, j] += forward[step, i] * weights[step, i, j]
        scales[step] = forward[step + 1].sum()
        forward[step + 1] /= scales[step]
        total, rows = total + np.log(scales[step]), columns
    backward = np.ones(width)
    for step in range(steps - 1, -1, -1):
        columns, place, edge = pointers[step, :3]
        earlier = np.zeros(width)
        for j in range(columns):
            share = forward[step + 1, j] * backward[j]
            if share < 1e-7:
                continue
            _use(places[place + j], sign * share, by_table, by_note[step])
            for i in range(pointers[step - 1, 0] if step else 1):
                onward = weights[step, i, j] * backward[j] / scales[step]
                earlier[i] += onward
                if edge >= 0 and forward[step, i] * onward > 1e-5:
                    _use(edges[edge + i * columns + j], sign * forward[step, i] * onward, by_table, by_note[step])
        backward = earlier
    return total


@numba.njit(cache=True, fastmath=True, inline="always")
def _use(cells, share, by_table, by_note):
    for cell in cells:
        by_table[cell] += share
        if cell < len(by_note):
            by_note[cell] += share
