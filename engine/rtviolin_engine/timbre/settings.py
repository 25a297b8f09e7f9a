"""The tunable numbers of technique recognition."""

from dataclasses import dataclass

from rtviolin_engine.timbre.vibrato import VibratoSettings as VibratoSettings


@dataclass(frozen=True)
class TechniqueSettings:
    first_answer_seconds: float = 0.06
    switch_margin: float = 0.3  # in probability
    same_stroke_seconds: float = 0.1
