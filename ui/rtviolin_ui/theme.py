"""Colours and names, for the window and the report alike."""

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.judging.advice import printed
from rtviolin_engine.pitch import note_name

BACKGROUND, PANEL, LINE, DIM, TEXT = "#0d0f12", "#1a1e24", "#39404a", "#97a1ad", "#f4f5f7"
PAPER, INK, WARNING = "#fdfbf5", "#16181c", "#c8321e"
CURSOR, LOOPED = "#f0b400", "#56b4e9"
IN_TUNE = "#4fd69c"  # on the dark background
RIGHT, SHARP, FLAT, OFF_PITCH = "#00955f", "#d55e00", "#0061a8", "#f0e442"
# From Okabe and Ito's palette for colour-blind eyes, from the highest string down.
_STRING_COLOURS = ("#d98cb8", "#e69f00", "#56b4e9", "#00ad7f", "#f0e442", "#d55e00", "#0072b2", "#bbbbbb")
# The sign under a note, and the colour of its head. An open string that is out gets one remark instead.
SIGNS = {"right": ("", RIGHT), "open": ("", RIGHT), "sharp": ("▲", SHARP), "flat": ("▼", FLAT), "wrong": ("✕", WARNING)}
TIMING_SIGNS = {"early": "«", "late": "»"}
LEGEND = "green: right   ▲ sharp   ▼ flat   ✕ wrong   « early   » late"


def string_colour(instrument: Instrument, string: str | None) -> str:
    return _STRING_COLOURS[instrument.number_of(string) - 1] if string in instrument.strings else DIM


def printed_name(pitch: int) -> str:
    return printed(note_name(pitch))
