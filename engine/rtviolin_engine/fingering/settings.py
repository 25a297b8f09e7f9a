"""The tunable numbers of fingering."""

from dataclasses import dataclass
from typing import Literal

from rtviolin_engine.errors import require_within


@dataclass(frozen=True)
class HabitSettings:
    """What the live decoder assumes of a player. Costs are negative log probabilities."""

    double_stop_seconds: float = 0.08  # a shorter overlap is one note running into the next
    overlap_log_odds: float = -1.5  # of one string, for notes that overlapped at all
    confidence_step: float = 0.2  # a smaller change is not worth a revision
    harmonic_gain: float = 14.0
    trust: float = 0.75  # in the learned costs, for a player who has read other editions
    misheard: float = 0.02  # the least chance that the sound leaves any string
    full_lead: float = 0.8  # the sound counts in full once its favourite is this far from even towards certain
    modesty: float = 0.9  # the power that makes the strings' probabilities true on works that were not learned from
    planned_odds: float = 2.0  # of the string that the page shows
    loyalty: float = 2.0  # to the last final fingering, when the next is chosen
    first_position_cost: float = 3.0  # of any other position, once the player has kept to it
    first_position_notes: int = 64  # for this long,
    opening_cost: float = 2.0  # of the same, until a passage has had a high note, a slide or a vibrato
    sure_of_string: float = 0.9  # and until a high stop gets this confidence
    fresh_start_seconds: float = 2.0  # after such a rest the hand may be anywhere
    starts_on_one_string: float = 0.25  # the chance that the player then keeps to one string,
    slides_onto_one_string: float = 0.4  # that they do from a slide on,
    takes_to_one_string: float = 0.004  # that they begin to at any other note,
    leaves_one_string: float = 0.04  # and that they stop
    kept_string_semitones: int = 24


@dataclass(frozen=True)
class PlanSettings:
    """What a plan pays or gains for each note, beside the costs of its style."""

    unknown_position: float = 10.0  # above the level's highest
    likely: float = 5.0  # a gain, times the chance of this string and finger over all fingerings
    same_passage: float = 3.0  # for the string and finger that are likeliest wherever the passage comes
    open_when_sung: float = 5.0  # an open string has no vibrato,
    sung_seconds: float = 1.0  # which a note this long wants
    slide_in_a_slur: float = 3.0  # one finger that takes both notes of a slurred tone is heard sliding
    high_opening: float = 8.0  # a piece that begins on an open string's pitch begins in first position
    same_figure: float = 15.0  # for the finger of a sequence's pattern,
    dearest_pattern: float = 4.0  # unless keeping to it costs each figure more than this


@dataclass(frozen=True)
class FingeringSettings:
    style: Literal["default", "pedagogical", "beginner"] = "default"
    objective: Literal["style", "sum", "minimax"] | float = "style"  # a number is the p of an Lp norm
    highest_position: int | None = None  # for plans and suggestions; what was heard is never limited
    lag_notes: int = 4
    lag_seconds: float = 1.5
    suggested_notes: int = 4
    level: Literal["auto", "first", "third", "advanced"] = "auto"  # the positions that the player knows

    def __post_init__(self) -> None:
        require_within(self, lag_notes=(0, 32), lag_seconds=(0, 30), suggested_notes=(0, 16))
        if self.highest_position is not None:
            require_within(self, highest_position=(1, 20))
        if not isinstance(self.objective, str):
            require_within(self, objective=(1, 64))
