"""Which level, costs and objective the settings ask for."""

from rtviolin_engine.fingering.beginner import BeginnerCosts, BeginnerWeights
from rtviolin_engine.fingering.guitar import GuitarCosts
from rtviolin_engine.fingering.learned import LearnedMoves, shipped_weights
from rtviolin_engine.fingering.levels import Level, level_of
from rtviolin_engine.fingering.moves import Moves
from rtviolin_engine.fingering.pedagogical import PedagogicalCosts
from rtviolin_engine.fingering.settings import FingeringSettings
from rtviolin_engine.fingering.stepwise import StepwiseMoves
from rtviolin_engine.fingering.viterbi import MINIMAX
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.score import Score


def level_for(score: Score | None, instrument: Instrument, settings: FingeringSettings) -> Level:
    if settings.level != "auto":
        return Level[settings.level.upper()]
    if score is None or settings.style != "default" or instrument.fretted:
        return Level.UNKNOWN
    return level_of(score, instrument, shipped_weights()["level"])


def moves_for(instrument: Instrument, settings: FingeringSettings, score: Score | None = None) -> Moves:
    level = level_for(score, instrument, settings)
    if instrument.fretted:
        return StepwiseMoves(instrument, level, GuitarCosts())
    if settings.style == "beginner":
        return StepwiseMoves(instrument, level, BeginnerCosts(instrument, BeginnerWeights()))
    if settings.style == "pedagogical":
        return StepwiseMoves(instrument, level, PedagogicalCosts())
    return LearnedMoves(instrument, level)


def norm_for(settings: FingeringSettings) -> float:
    if not isinstance(settings.objective, str):
        return settings.objective
    return (
        MINIMAX
        if settings.objective == "minimax" or (settings.objective, settings.style) == ("style", "beginner")
        else 1.0
    )
