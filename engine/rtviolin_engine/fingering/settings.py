"""The tunable numbers of fingering."""

from dataclasses import dataclass
from typing import Literal

from rtviolin_engine.errors import require_within


@dataclass(frozen=True)
class HabitSettings:
    """What the live decoder assumes of a player. Costs are negative log probabilities."""

    double_stop_seconds: float = 0.08  # a shorter overlap is one note running into the next
    confidence_step: float = 0.2  # a smaller change is not worth a revision
    harmonic_gain: float = 14.0
    first_position_cost: float = 5.0  # of any other position, for a player who has never left it
    first_position_notes: tuple[int, int] = (16, 48)  # that cost grows between these counts of notes within reach
    head_start_notes: int = 40
    sure_of_string: float = 0.9  # the confidence in a high stop that ends that count
    fresh_start_seconds: float = 2.0  # after such a rest the hand may be anywhere,
    fresh_start_weight: float = 0.6  # and habits count for this much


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
