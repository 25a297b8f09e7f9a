"""The tunable numbers of score following."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Odds(NamedTuple):
    """How likely each way of explaining one played note is. A named tuple, so that kernels can read it."""

    right: float = 0.9
    near_miss: float = 0.012  # a semitone, a tone or an octave off
    far_miss: float = 0.0015
    extra: float = 0.004
    near_extra: float = 0.008
    again: float = 0.03  # a second attack on a sounding pitch
    ornament: float = 0.4
    unprinted_trill: float = 0.3
    chord: float = 0.7
    roll_seconds: float = 0.17
    missed: float = 0.08
    missed_grace: float = 0.6
    other_branch: float = 0.2  # a repeat taken otherwise than written
    tempo_spread: float = 0.28  # in the logarithm of the time between notes
    onset_spread_seconds: float = 0.05
    early: float = 0.002
    early_slope: float = 3.0
    late: float = 0.06
    tempo_memory_seconds: float = 4.0


@dataclass(frozen=True)
class SlipSettings:
    least_seconds: float = 0.07  # a shorter note was barely heard,
    least_belief: float = 0.4  # as was one in which the network believed less, on average
    astray_cents: float = 60.0  # a note that lies further off its name
    astray_share: float = 0.5  # for this much of its length is another note
    whole_share: float = 0.75  # of its written length, after which a note has been played
    one_bow_seconds: float = 0.5  # a longer note may be held on, with another bow
    ornament_seconds: float = 0.25  # the longest note of an ornament,
    ornament_share: float = 0.35  # and the most of its main note that it takes


@dataclass(frozen=True)
class TranspositionSettings:
    """A figure is three notes in a row."""

    recent_figures: int = 8
    least_figures: int = 4  # of those, that the score has only a semitone away
    most_as_written: int = 1


@dataclass(frozen=True)
class FollowSettings:
    odds: Odds = Odds()  # noqa: RUF009  (immutable)
    slips: SlipSettings = field(default_factory=SlipSettings)
    transposition: TranspositionSettings = field(default_factory=TranspositionSettings)
    start_at_the_top: float = 0.7
    jump: float = 0.0008
    jump_after_pause: float = 0.12
    pause_seconds: float = 0.7
    jump_reach_events: float = 60.0
    bar_start_weight: float = 2.0
    at_a_movement: float = 0.3  # after a silence, against 1 for all the places near by
    anywhere: float = 0.1
    other_music: float = 0.04  # the chance of any one pitch when the player is not in the score
    leave: float = 0.001
    come_back: float = 0.1
    believe_jump: float = 0.3
    faint_belief: float = 0.15
    faint_doubt: float = 10.0
    accompanied_faint_doubt: float = 3.0  # there, real notes are often faint
    same_attack_seconds: float = 0.28
    trill_seconds: float = 0.3
    coasting_slack: float = 1.1
    due_share: float = 0.85  # of the time until the next chord, after which it is expected
    trust: float = 0.3  # below this confidence the score gives no hints
    match_lag_notes: int = 3
    hint_back_seconds: float = 0.2
    hint_ahead_seconds: float = 0.4


@dataclass(frozen=True)
class ChromaSettings:
    frames_in_a_step: int = 4
    cell_seconds: float = 0.08
    sharpness: float = 4.0
    jump: float = 1e-5
    silence_db: float = 35.0
