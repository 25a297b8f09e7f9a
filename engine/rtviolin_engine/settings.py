"""Everything about the engine that a config file can change."""

from dataclasses import dataclass, field

from rtviolin_engine.accompanying.settings import AccompanimentSettings
from rtviolin_engine.fingering.settings import FingeringSettings
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.notes.settings import NoteSettings


@dataclass(frozen=True)
class EngineSettings:
    instrument: Instrument = field(default_factory=Instrument)
    notes: NoteSettings = field(default_factory=NoteSettings)
    fingering: FingeringSettings = field(default_factory=FingeringSettings)
    accompaniment: AccompanimentSettings = field(default_factory=AccompanimentSettings, kw_only=True)
