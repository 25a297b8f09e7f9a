"""The stages that can be replaced, and what a replacement must do."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from rtviolin_engine.fingering.settings import HabitSettings
from rtviolin_engine.following.settings import FollowSettings
from rtviolin_engine.frame import Beliefs, Frame, Hints
from rtviolin_engine.framing import BIN_HZ
from rtviolin_engine.kernels import Array
from rtviolin_engine.notes.network import NoteNetwork
from rtviolin_engine.notes.octaves import ChordTest
from rtviolin_engine.notes.settings import (
    DecisionSettings,
    OctaveSettings,
    TrackerSettings,
)
from rtviolin_engine.notes.tracker import NoteTracker
from rtviolin_engine.notes.whiteness import WhitenessSettings, WhitenessTest
from rtviolin_engine.remarks import RemarkSettings
from rtviolin_engine.strings.listener import StringSettings
from rtviolin_engine.timbre.harmonic_fit import FitSettings, HarmonicFit, Harmonics
from rtviolin_engine.timbre.settings import MeterSettings, TechniqueSettings
from rtviolin_engine.timbre.technique_network import TechniqueNetwork
from rtviolin_engine.timbre.vibrato import VibratoSettings


class Proposer(Protocol):
    """Says what it believes of each pitch."""

    def process(self, frame: Frame, hints: Hints) -> Beliefs: ...
    def reset(self) -> None: ...


class Tracker(Protocol):
    hz: Array
    intensities: Array
    templates: Array

    def process(self, magnitudes: Array) -> None: ...
    def add(self, hz: float) -> int: ...
    def remove(self, row: int) -> None: ...
    def reset(self) -> None: ...


class PartialFit(Protocol):
    def process(
        self, magnitudes: Array, lobe_scale: float, prior_hz: float, others_hz: Array, iterations: int, out: Harmonics
    ) -> None: ...


class TechniqueModel(Protocol):
    """A stroke's features in; the probability of each technique out."""

    odds: Array

    def process(self, features: Array) -> None: ...
    def reset(self) -> None: ...


@dataclass(frozen=True)
class Stages:
    """Factories and settings.

    The proposer's factory takes whether to listen for anything, the tracker's the most notes at once, and the fit's
    the input's bandwidth in hertz.
    """

    proposer: Callable[[bool], Proposer] = NoteNetwork
    tracker: Callable[[int], Tracker] = lambda most_notes: NoteTracker(most_notes, TrackerSettings())
    chord_test: Callable[[], ChordTest] = lambda: WhitenessTest(640, BIN_HZ, WhitenessSettings(search_share=0.015))
    fit: Callable[[float], PartialFit] = lambda bandwidth_hz: HarmonicFit(bandwidth_hz, FitSettings())
    technique_model: Callable[[], TechniqueModel] = TechniqueNetwork
    strings: StringSettings = field(default_factory=StringSettings)
    technique: TechniqueSettings = field(default_factory=TechniqueSettings)
    vibrato: VibratoSettings = field(default_factory=VibratoSettings)
    habits: HabitSettings = field(default_factory=HabitSettings)
    decisions: DecisionSettings = field(default_factory=DecisionSettings)
    following: FollowSettings = field(default_factory=FollowSettings)
    octaves: OctaveSettings = field(default_factory=OctaveSettings)
    remarks: RemarkSettings = field(default_factory=RemarkSettings)
    meter: MeterSettings = field(default_factory=MeterSettings)
