"""What is measured of one frame, and what a proposer makes of it. Every stage reads these records, and none writes.

Their arrays are read-only views that the next frame overwrites, so a stage copies what it wants to keep.
"""

from typing import NamedTuple

from rtviolin_engine.kernels import Array

GRID_LOWEST_PITCH = 20  # of `Semitones`
GRID_SEMITONES = 132
LOWEST_PITCH = 45  # of `Beliefs`
PITCHES = 64
ANNOUNCING_SECONDS = 0.2  # a note's hazards are spread over this long from its start


class Spectra(NamedTuple):
    """Magnitudes by frequency bin, scaled so that a sinusoid's peak is its amplitude."""

    long: Array  # 64 ms, weighted towards the present
    medium: Array  # 32 ms
    short: Array  # 16 ms
    symmetric: Array  # 64 ms, with the cleanest peaks
    surprise: Array  # what a steady sound would not have put into `medium`


class Semitones(NamedTuple):
    """Values from 0 to 1, free of gain and tuning. Each has three rows: a third of a semitone flat, true, and sharp."""

    long: Array  # the spectra of these names, in decibels below the loudest recent partial
    medium: Array
    short: Array
    surprise: Array
    rise: Array  # of `medium`; 0.5 is steady
    clarity: Array  # how nearly the newest 9 ms repeat at this pitch
    new_clarity: Array  # the same, with the pitch that has been sounding taken out
    stacked: Array  # the rows of all the above, in that order


class Frame(NamedTuple):
    seconds: float  # when it ends
    a4_hz: float  # to which `semitones` are tuned
    level_db: float  # of full scale
    presence: float  # 1 at the loudest recent level, and 0 from 48 dB below it
    novelty: float  # 0 where the sound only repeats its last pitch, and 1 where nothing of it does
    spectra: Spectra
    semitones: Semitones


class Hints(NamedTuple):
    """The pitches that a score expects. A proposer may ignore them, and must still hear a wrong note."""

    sounding: tuple[int, ...] = ()
    following: tuple[int, ...] = ()
    following_is_due: bool = False
    accompaniment: tuple[int, ...] = ()
    has_place: bool = False
    is_accompanied: bool = False


NO_HINTS = Hints()


class Beliefs(NamedTuple):
    """One value for each pitch. A hazard is the probability that a note should be announced in this very frame."""

    sounding: Array  # a pitch between two semitones shares it between them
    beginning: Array
    first_hazard: Array  # if no note is within a semitone
    step_hazard: Array  # if a note is on the next semitone
    repeat_hazard: Array  # if the pitch has a note already
    slurred: Array  # that a note which begins here goes on with the last one's bow
    age_seconds: Array  # since its first trace
    coming_rise_db: Array  # from the present level to the top of its attack


def read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view
