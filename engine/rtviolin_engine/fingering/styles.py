"""Which costs and which objective the settings ask for."""

from rtviolin_engine.fingering.moves import Moves
from rtviolin_engine.fingering.pedagogical import PedagogicalCosts
from rtviolin_engine.fingering.settings import FingeringSettings
from rtviolin_engine.instrument import Instrument


def moves_for(instrument: Instrument, settings: FingeringSettings) -> Moves:
    return Moves(instrument, PedagogicalCosts())
