"""The tunable numbers of string and technique recognition."""

from dataclasses import dataclass

from rtviolin_engine.timbre.vibrato import VibratoSettings as VibratoSettings


@dataclass(frozen=True)
class SharingSettings:
    reach_semitones: float = 6.0
    body_weight: float = 0.5  # of what all strings have in common at a pitch
    string_weight: float = 0.5
    shrinkage_notes: float = 12.0  # with no more notes than this, the covariance is diagonal
    least_variance: float = 0.3


@dataclass(frozen=True)
class StringSettings:
    """Costs are negative log probabilities. A distance is a mean squared miss, which is 1 for a typical taught note."""

    settling_frames: int = 8
    listening_frames: int = 184
    frames_in_a_step: int = 4
    steps_in_a_verdict: int = 8
    faded_db: float = 15.0
    tail_degrees: float = 12.0  # of Student's t, so that one odd value cannot decide
    familiar_distance: float = 2.3  # evidence counts half for a sound this far from every string
    evidence_weight: float = 2.5
    half_trust_steps: float = 6.0
    most_cost: float = 25.0
    adapt: bool = True
    adaptation_memory_notes: float = 60.0
    adaptation_doubt_notes: float = 8.0
    adapted_trust: float = 0.2
    moving_open_cost: float = 12.0  # of an open string, with vibrato or a slide
    still_stopped_cost: float = 1.0  # of a finger, on a long still note that an open string has


@dataclass(frozen=True)
class TechniqueSettings:
    first_answer_seconds: float = 0.06
    switch_margin: float = 0.3  # in probability
    same_stroke_seconds: float = 0.1
