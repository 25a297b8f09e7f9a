"""The tunable numbers of the note stages."""

from dataclasses import dataclass
from typing import Literal

from rtviolin_engine.errors import Error, require_within


@dataclass(frozen=True)
class NoteSettings:
    """What a user may want to change."""

    caution: float = 0.5
    a4: float | Literal["auto"] = "auto"
    quiet_db: float = -60.0  # the levels that give the least and the most velocity
    loud_db: float = -12.0
    listen_for: Literal["violin", "anything"] = "violin"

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
    """Beliefs and hazards are the proposer's probabilities."""

    bar_log_odds: float = 0.7  # what an announcement needs at the default caution,
    caution_log_odds: float = 5.0  # and how much more at caution 1 than at 0
    slow_seconds: float = 0.6  # this long after the last note there is no hurry,
    slow_bars: float = 2.0  # and it needs this many times as much
    fallen_hazard: float = 0.03  # above it, a hazard still belongs to the last announcement
    least_belief: float = 0.35  # that a pitch sounds, for its note to begin and to go on
    speaking_seconds: float = 0.02  # from a note's first trace to the start that a listener would mark
    slurred_belief: float = 0.05  # so early in a note, a real slur seldom gets much
    ending_seconds: float = 0.06
    fading_db: float = 9.0  # from here on it may be only the room,
    sure_belief: float = 0.8  # and needs this much, as it does to be held under a new note
    faded_db: float = 45.0


@dataclass(frozen=True)
class OctaveSettings:
    last_frame: int = 40  # of the lower note, in which it looks
    least_suspicion: float = 0.003  # added to each frame's, so that no one frame can decide
    whiteness_weight: float = 25.0
    impurity_weight: float = 2.0
    impurity_floor_cents: float = 0.3
    bar_log_odds: float = 2.2
    haste_log_odds: float = 5.0  # more at the first look, half of that at the second
    passage_log_odds: float = 3.4  # less after another octave


@dataclass(frozen=True)
class TrackerSettings:
    """For frames of unit length, so that gain changes nothing."""

    window_frames: int = 3  # Lin's m
    template_smoothness: float = 0.3  # λ
    intensity_smoothness: float = 0.05  # γ
    mask_share: float = 0.03  # ε
    refresh_frames: int = 200
