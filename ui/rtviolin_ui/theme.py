"""Colours and names, for the window and the report alike."""

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.pitch import note_name

BACKGROUND, PANEL, LINE, DIM, TEXT = "#0d0f12", "#1a1e24", "#39404a", "#97a1ad", "#f4f5f7"
PAPER, INK, WARNING = "#fdfbf5", "#16181c", "#c8321e"
SHARP, FLAT, OFF_PITCH = "#d55e00", "#0061a8", "#f0e442"
# From Okabe and Ito's palette for colour-blind eyes, from the highest string down.
_STRING_COLOURS = ("#d98cb8", "#e69f00", "#56b4e9", "#00ad7f", "#f0e442", "#d55e00", "#0072b2", "#bbbbbb")
IN_TUNE_CENTS = 12
TECHNIQUE_NAMES = {"detache": "détaché", "accent": "accented"}


def string_colour(instrument: Instrument, string: str | None) -> str:
    return _STRING_COLOURS[instrument.number_of(string) - 1] if string in instrument.strings else DIM


def printed_name(pitch: int) -> str:
    return note_name(pitch).replace("#", "♯").replace("b", "♭")
