"""The tunable numbers of the note stages."""

from dataclasses import dataclass
from typing import Literal

from rtviolin_engine.errors import Error, require_within
from rtviolin_engine.notes.whiteness import WhitenessSettings as WhitenessSettings


@dataclass(frozen=True)
class NoteSettings:
    """What a user may want to change."""

    caution: float = 0.5
    a4: float | Literal["auto"] = "auto"
    quiet_db: float = -60.0  # the levels that give the least and the most velocity
    loud_db: float = -12.0

    def __post_init__(self) -> None:
        require_within(self, caution=(0, 1), quiet_db=(-120, 0), loud_db=(-120, 20))
        if self.a4 != "auto":
            require_within(self, a4=(380, 480))
        if self.loud_db <= self.quiet_db:
            raise Error("loud_db must lie above quiet_db.")

    def loudness(self, level_db: float) -> float:
        """On MIDI's scale, from 0 to 127."""
        return 127 * min(max((level_db - self.quiet_db) / (self.loud_db - self.quiet_db), 0.0), 1.0)


@dataclass(frozen=True)
class DecisionSettings:
    """Beliefs are the network's probabilities; weights and margins are in log odds."""

    hasty_log_odds: float = -1.0  # what a note needs at caution 0
    wary_log_odds: float = 3.2  # and at caution 1
    repeat_margin: float = 1.2
    overlap_margin: float = 0.5
    neighbour_margin: float = 1.0
    guard_weight: float = 0.5
    whiteness_weight: float = 4.0
    whiteness_limit: float = 1.5
    least_belief: float = 0.08
    likely_belief: float = 0.35
    each_likely_frame: float = 0.2  # a belief that lasts need not be as strong
    rearm_belief: float = 0.2
    creeping_belief: float = 0.7  # a note with no attack begins once its belief has summed up beyond this
    creeping_sum: float = 1.5
    held_belief: float = 0.7
    ending_belief: float = 0.25
    ending_frames: int = 7
    fading_db: float = 8.0
    fading_belief: float = 0.6
    faded_db: float = 45.0
    above_floor_db: float = 5.0
    shortest_seconds: float = 0.045
    rival_belief: float = 0.6
    most_rise_db: float = 6.0
    slur_dip_db: float = 5.0
    slur_frames: int = 10
    waiting_belief: float = 0.3
    most_voices: int = 4


@dataclass(frozen=True)
class NamingSettings:
    glide_frames: int = 12
    glide_cents_per_frame: tuple[float, float] = (0.2, 16.0)
    left_cents: float = 45.0
    look_frames: int = 40
    centred_cents: float = 38.0
    misnamed_cents: tuple[float, float] = (58.0, 125.0)


@dataclass(frozen=True)
class OctaveSettings:
    at_frames: tuple[int, ...] = (16, 21, 26, 31)
    suspicion: float = 0.03  # the network's mean belief in the upper note
    least_lead: float = 0.03  # what two notes must gain in the whiteness test
    even_excess_db: float = 4.3


@dataclass(frozen=True)
class PatienceSettings:
    """The waits are those at the default caution, and grow with it."""

    clear: float = 0.78
    crowded_seconds: float = 0.064
    crowded_weight: float = 0.2  # how much of that wait the note is taken to have spent speaking
    rough_seconds: float = 0.064
    repeat_seconds: float = 0.056  # the bow often changes just before the finger does
    share: float = 0.18
    quick_seconds: float = 0.22  # notes that follow each other as closely as this never wait
    rest_seconds: float = 0.2
    after_rest_seconds: float = 0.032
    stutter_seconds: float = 0.18
    stutter_share: float = 0.3
    swell_db: float = 2.0
    plucked_db: float = 3.0
    faint_db: float = 22.0
    swell_seconds: float = 0.096
    spoken_db: float = 5.0
    forgetting_db_per_second: float = 8.0
    speaking_seconds: float = 0.036  # from a note's first trace to the start that a listener would mark


@dataclass(frozen=True)
class TrackerSettings:
    """For frames of unit length, so that gain changes nothing."""

    window_frames: int = 3  # Lin's m
    template_smoothness: float = 0.3  # λ
    intensity_smoothness: float = 0.05  # γ
    mask_share: float = 0.03  # ε
    least_intensity: float = 0.02  # T
    least_vote: float = 0.15
    refresh_frames: int = 200


@dataclass(frozen=True)
class TuningSettings:
    lowest_hz: float = 432.0
    highest_hz: float = 448.0
    remembered_notes: int = 48
    doubt_notes: float = 3.0  # concert pitch counts as much as this many notes


@dataclass(frozen=True)
class FloorSettings:
    rise_seconds: float = 1.5
    fall_seconds: float = 0.3
    rest_seconds: float = 0.4  # the room rings this long after a note
