"""Compiles or loads every kernel before the first real note needs it."""

import numpy as np

from rtviolin_engine.engine import Engine
from rtviolin_engine.fingering import viterbi
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import is_cached
from rtviolin_engine.notes.spectrum import BINS
from rtviolin_engine.score import Score, ScoreNote
from rtviolin_engine.stages import Stages
from rtviolin_engine.strings.check import taught_violin
from rtviolin_engine.strings.colour import Colour, low_partials_db
from rtviolin_engine.synthesis import Tone, synthesise

_COLOUR = Colour(262.0, 1.0, 0.0, (0.0, -9.0), (0.0, 0.0), (40.0, 40.0))


def is_compiled() -> bool:
    return is_cached(viterbi._forward_backward)


def run_every_kernel() -> None:
    stages = Stages()
    # These two are not asked about every note.
    low_partials_db(np.ones(BINS, np.float32), 440.0)
    stages.chord_test().likelihood(np.ones(BINS, np.float32), [440.0])
    engine = Engine(
        RATE_HZ, Score((ScoreNote(0, 69, 1), ScoreNote(1, 74, 1), ScoreNote(1, 78, 1)), (ScoreNote(0, 50, 2),))
    )
    engine.process(synthesise([Tone(0.05, 0.3, 69), Tone(0.35, 0.5, 74), Tone(0.85, 0.2, 60)], RATE_HZ))
    engine.flush()
    violin = taught_violin(Instrument(), ())  # synthetic sound teaches it nothing
    violin.learn(0, violin.judge(60, _COLOUR))
