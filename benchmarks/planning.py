"""How fast a score is fingered, and Hori and Sagayama's guitar scale.

python -m benchmarks.planning
"""

import time

import numpy as np

import rtviolin
from rtviolin.formats.config import load_instrument
from rtviolin_engine.fingering.plan import Planner
from rtviolin_engine.fingering.settings import FingeringSettings
from rtviolin_engine.fingering.styles import moves_for
from rtviolin_engine.fingering.viterbi import MINIMAX, best_path
from rtviolin_engine.score import Score, ScoreNote


def hardest_guitar_moves():
    """The cost of the hardest move in two octaves of C major, under each objective."""
    pitches = [48 + 12 * octave + step for octave in (0, 1) for step in (0, 2, 4, 5, 7, 9, 11)] + [72]
    moves, settings = moves_for(load_instrument("guitar"), FingeringSettings()), FingeringSettings()
    steps = Planner(Score(tuple(ScoreNote(i, pitch, 1) for i, pitch in enumerate(pitches))), moves, settings).steps
    trellis = moves.trellis([step.context for step in steps])
    paths = {"sum": best_path(trellis), "minimax": best_path(trellis, MINIMAX)}
    return {
        name: max(move[a, b] for move, a, b in zip(trellis, [0, *path], path, strict=False))
        for name, path in paths.items()
    }


def main():
    random = np.random.default_rng(0)
    pitches = 55 + np.abs(np.cumsum(random.integers(-4, 5, 10000)) % 80 - 40)
    lengths = random.choice([0.25, 0.5, 1], 10000)
    score = Score(tuple(map(ScoreNote, np.cumsum(np.r_[0, lengths[:-1]]).tolist(), pitches.tolist(), lengths.tolist())))
    rtviolin.plan_fingering(Score(score.notes[:99]))
    start = time.process_time()
    rtviolin.plan_fingering(score)
    print(f"10,000 random notes: {time.process_time() - start:.2f} s")
    print("hardest guitar move:", ", ".join(f"{name} {cost:.2f}" for name, cost in hardest_guitar_moves().items()))


if __name__ == "__main__":
    main()
