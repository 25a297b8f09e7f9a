"""Compiles or loads every kernel before the first real note needs it."""

import numpy as np

from rtviolin_engine.engine import Engine
from rtviolin_engine.fingering import viterbi
from rtviolin_engine.frame import read_only
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import is_cached
from rtviolin_engine.notes.octaves import impurity_of
from rtviolin_engine.notes.spectrum import BINS
from rtviolin_engine.score import Score, ScoreNote
from rtviolin_engine.stages import Stages
from rtviolin_engine.strings.belief import Belief
from rtviolin_engine.strings.check import taught_violin
from rtviolin_engine.strings.colour import ColourSum, low_partials_db
from rtviolin_engine.synthesis import Tone, synthesise


def is_compiled() -> bool:
    return is_cached(viterbi._forward_backward)


def run_every_kernel() -> None:
    stages, spectrum = Stages(), read_only(np.ones(BINS, np.float32))
    # These are not asked about every note.
    impurity_of(spectrum, 440.0)
    low_partials_db(spectrum, 440.0)
    stages.chord_test().likelihood(spectrum, [440.0])
    engine = Engine(
        RATE_HZ, Score((ScoreNote(0, 69, 1), ScoreNote(1, 74, 1), ScoreNote(1, 78, 1)), (ScoreNote(0, 50, 2),))
    )
    engine.process(synthesise([Tone(0.05, 0.3, 69), Tone(0.35, 0.5, 74), Tone(0.85, 0.2, 60)], RATE_HZ))
    engine.flush()
    # Synthetic sound with an accompaniment has no texture, and teaches it nothing.
    violin, colour = taught_violin(Instrument(), ()), ColourSum(262.0, RATE_HZ / 2, stages.strings.colour)
    for _ in range(40):
        colour.add(spectrum, 262.0, np.zeros(0))
    violin.learn(0, violin.judge(60, colour.colour(0.0, colour.level_db or 0.0)))
    # A belief fades only after many notes.
    belief = Belief(np.zeros(2), np.eye(2), np.ones(2))
    belief.relax(belief.copy(), 0.5)
    belief.drift([0], 0.5, 1.0)
