"""A hidden Markov model over the chords of the score. Each chord carries the timing and tempo of its best story."""

import math

import numpy as np

from rtviolin_engine.following.layout import HELD, NEAR, ORNAMENT, STRUCK, Layout
from rtviolin_engine.following.settings import FollowSettings, Odds
from rtviolin_engine.kernels import Array, kernel

# Rows of the state. PACE is played time over printed time; HEARD is a bit for each pitch, modulo 48.
BELIEF, ENTERED, PACE, HEARD, STRONGEST = range(5)
# How a chord's best story explains a note.
RIGHT, WRONG, EXTRA = range(3)
_NEGLIGIBLE = 1e-8
_MOST_MISSED = 3


class Hypotheses:
    def __init__(self, layout: Layout, settings: FollowSettings) -> None:
        self._layout, self._settings = layout, settings
        self._odds = tuple(settings.odds)  # numba is slow to check a named tuple
        self.state, self._next = np.zeros((2, 5, len(layout)))
        self.elsewhere = 0.0  # the belief that something else is being played

    def place_at(self, chord: int, pace: float) -> None:
        self.state[:] = self.elsewhere = 0.0
        self.state[BELIEF, chord], self.state[PACE], self.state[ENTERED] = 1.0, pace, -1e3

    def observe(
        self, pitch: int, seconds: float, doubt: float, trilling: bool, jump: float, landings: Array, best: int
    ) -> tuple[Array, Array]:
        """Take a note. `doubt` weighs the story that there was none; `landings` is where a jump would land.

        Returns, for each chord, the chord that its best story came from, and that story's verdict.
        """
        settings, layout = self._settings, self._layout
        origins, verdicts = np.empty(len(layout), np.int32), np.empty(len(layout), np.int8)
        jumping = (1 - self.elsewhere) * jump + self.elsewhere * settings.come_back
        _step(
            self.state, self._next, origins, verdicts, layout.relations[pitch], layout.seconds, layout.is_grace,
            layout.is_trilled, layout.branches, landings, jumping / (1 - jump), best, pitch, seconds, doubt,
            trilling, self._odds,
        )  # fmt: skip
        self.state, self._next = self._next, self.state
        elsewhere = (self.elsewhere + settings.leave + jump / 10) * (settings.other_music + doubt)
        total = float(self.state[BELIEF].sum()) + elsewhere
        self.state[BELIEF] /= total
        self.elsewhere = elsewhere / total
        return origins, verdicts


@kernel
def _offer(new: Array, origins: Array, verdicts: Array, chord: int, belief: float, origin: int, verdict: int) -> bool:
    """Add one story to a chord, and say whether it is the best so far."""
    new[BELIEF, chord] += belief
    if belief <= new[STRONGEST, chord]:
        return False
    new[STRONGEST, chord], origins[chord], verdicts[chord] = belief, origin, verdict
    return True


@kernel
def _timing(elapsed: float, expected: float, odds: Odds) -> tuple[float, float]:
    """How well a gap fits, and its logarithmic error. Lateness is cheap, because players wait."""
    error = math.log((max(elapsed, 0.0) + odds.onset_spread_seconds) / (expected + odds.onset_spread_seconds))
    variance = odds.tempo_spread**2 + (odds.onset_spread_seconds / (expected + odds.onset_spread_seconds)) ** 2
    return math.exp(-0.5 * error * error / variance) + (
        odds.late if error > 0 else odds.early + odds.late * math.exp(odds.early_slope * error)
    ), error


@kernel
def _step(
    old: Array, new: Array, origins: Array, verdicts: Array, relations: Array, printed: Array, is_grace: Array,
    is_trilled: Array, branches: Array, landings: Array, jumping: float, best: int, pitch: int, now: float,
    doubt: float, trilling: bool, plain_odds: tuple[float, ...],
) -> None:  # fmt: skip
    """One step of the forward algorithm: stay, move on past up to three missed chords, take a repeat, or jump."""
    odds = Odds(*plain_odds)
    count, bit = len(printed), 1 << pitch % 48
    for chord in range(count):
        new[BELIEF, chord] = new[STRONGEST, chord] = 0.0
        origins[chord], verdicts[chord] = chord, EXTRA
        new[ENTERED, chord], new[PACE, chord], new[HEARD, chord] = now, old[PACE, best], bit
    for origin in range(count):
        if old[BELIEF, origin] < _NEGLIGIBLE:
            continue
        belief, pace, heard = old[BELIEF, origin], old[PACE, origin], int(old[HEARD, origin])
        elapsed, relation = now - old[ENTERED, origin], relations[origin]
        chance, verdict = odds.near_extra if relation == NEAR else odds.extra, EXTRA
        if relation == STRUCK and not heard & bit:
            chance, verdict = odds.again + odds.chord * math.exp(-((elapsed / odds.roll_seconds) ** 2) / 2), RIGHT
        elif relation == ORNAMENT or (relation == STRUCK and is_trilled[origin]):
            chance, verdict = odds.ornament, RIGHT
        elif relation in (STRUCK, HELD):
            chance = odds.again
        if trilling and relation >= NEAR:
            chance = max(chance, odds.unprinted_trill)
        if _offer(new, origins, verdicts, origin, belief * (chance + doubt), origin, verdict):
            new[ENTERED, origin], new[PACE, origin], new[HEARD, origin] = old[ENTERED, origin], pace, heard | bit
        for chord in range(origin + 1, min(count, origin + 2 + _MOST_MISSED)):
            relation, gap = relations[chord], printed[chord] - printed[origin]
            chance = odds.right if relation == STRUCK else odds.near_miss if relation >= NEAR else odds.far_miss
            chance = odds.ornament if relation == ORNAMENT else chance
            fit, error = _timing(elapsed, pace * gap, odds)
            if old[ENTERED, origin] < 0:  # the player has not started yet
                fit, error = 1.0, 0.0
            if _offer(
                new, origins, verdicts, chord, belief * chance * fit, origin, RIGHT if relation >= ORNAMENT else WRONG
            ):
                weight = min(0.3, pace * gap / odds.tempo_memory_seconds)
                new[PACE, chord] = min(max(pace * math.exp(weight * min(max(error, -0.4), 0.4)), 0.2), 8.0)
            belief *= odds.missed_grace if is_grace[chord] else odds.missed
    for origin, chord in branches:
        if relations[chord] == STRUCK:
            _offer(new, origins, verdicts, chord, old[BELIEF, origin] * odds.other_branch, origin, RIGHT)
    for chord in range(count):
        if relations[chord] == STRUCK and _offer(new, origins, verdicts, chord, jumping * landings[chord], best, RIGHT):
            new[ENTERED, chord], new[PACE, chord], new[HEARD, chord] = now, old[PACE, best], bit
