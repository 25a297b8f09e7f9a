"""The tunable numbers of writing down. A cost is a negative natural logarithm of a probability."""

from typing import NamedTuple


class Timing(NamedTuple):
    """How a player's notes stray from an even pulse."""

    jitter_seconds: float = 0.02  # of one note, with no effect on the next
    stretch: float = 0.06  # of a note's length; it delays all that follows
    drift: float = 0.025  # of the tempo, in a second
    stumble_cost: float = 3.5
    stumble_spread: float = 0.3  # of the logarithm of a length that is far off
    hold_cost: float = 4.0  # a fermata or a stop
    breath_cost: float = 2.0  # the same, where a long note has a breath after it
    hold_seconds: float = 0.9  # the shortest of those
    new_tempo_cost: float = 14.0
    leash: float = 2.0  # each note pays this times the squared logarithm of its tempo over the expected one
    beam_cost: float = 14.0  # a reading that falls this far behind is dropped
    most_readings: int = 100


class Grouping(NamedTuple):
    """Which heard notes are one attack, and which may be none."""

    together_seconds: float = 0.045
    roll_seconds: float = 0.13
    roll_overlap_seconds: float = 0.09
    brief_seconds: float = 0.1  # a head of a chord that is briefer may be a ringing string
    octave_seconds: float = 0.35  # a lone upper octave that is briefer is an overtone
    breath_seconds: float = 0.2
    faintest_velocity: int = 4
    trill_seconds: float = 0.1  # of each note
    fewest_trill_notes: int = 5
    stray_cost: float = 1.0  # to leave out an attack that lasts no time
    stray_cost_a_second: float = 45.0
    most_stray_cost: float = 12.0
    repeat_cost: float = 4.0  # at most, for an attack that only sounds the same pitch again in the same bow
    grace_seconds: float = 0.05  # the briefest


class Weighing(NamedTuple):
    accents: float = 0.8  # the melody's evidence for bar lines, against the timing's
    own_rhythms: float = 6.0  # notes after which a piece's own rhythms count as much as the editions'
    triplet_cost: float = 0.15  # of each note, or any run of even notes would be read as triplets
    fresh_share: float = 0.05  # of the values, which take no notice of the one before
    swing_cost: float = 1.5  # of a triplet's quarter note; a dotted eighth sounds much the same, and is plainer
    usual_quarter_seconds: float = 0.58
    tempo_spread: float = 0.35


TIMING, GROUPING, WEIGHING = Timing(), Grouping(), Weighing()
