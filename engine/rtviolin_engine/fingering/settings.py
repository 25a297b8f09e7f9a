"""The tunable numbers of fingering."""

from dataclasses import dataclass
from typing import Literal

from rtviolin_engine.errors import require_within


@dataclass(frozen=True)
class FingeringSettings:
    style: Literal["default", "pedagogical", "beginner"] = "default"
    objective: Literal["style", "sum", "minimax"] | float = "style"  # a number is the p of an Lp norm
    highest_position: int | None = None  # for plans and suggestions; what was heard is never limited
    lag_notes: int = 4
    lag_seconds: float = 1.5
    suggested_notes: int = 4

    def __post_init__(self) -> None:
        require_within(self, lag_notes=(0, 32), lag_seconds=(0, 30), suggested_notes=(0, 16))
        if self.highest_position is not None:
            require_within(self, highest_position=(1, 20))
        if not isinstance(self.objective, str):
            require_within(self, objective=(1, 64))
