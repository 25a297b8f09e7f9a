"""Which costs and which objective the settings ask for."""

from rtviolin_engine.fingering.beginner import BeginnerCosts, BeginnerWeights
from rtviolin_engine.fingering.guitar import GuitarCosts
from rtviolin_engine.fingering.learned import LearnedCosts
from rtviolin_engine.fingering.moves import Moves
from rtviolin_engine.fingering.pedagogical import PedagogicalCosts
from rtviolin_engine.fingering.settings import FingeringSettings
from rtviolin_engine.fingering.viterbi import MINIMAX
from rtviolin_engine.instrument import Instrument


def moves_for(instrument: Instrument, settings: FingeringSettings) -> Moves:
    if instrument.fretted:
        return Moves(instrument, GuitarCosts())
    if settings.style == "beginner":
        return Moves(instrument, BeginnerCosts(instrument, BeginnerWeights()))
    return Moves(instrument, PedagogicalCosts() if settings.style == "pedagogical" else LearnedCosts(instrument))


def norm_for(settings: FingeringSettings) -> float:
    if not isinstance(settings.objective, str):
        return settings.objective
    return (
        MINIMAX
        if settings.objective == "minimax" or (settings.objective, settings.style) == ("style", "beginner")
        else 1.0
    )
