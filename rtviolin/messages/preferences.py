"""What a menu or a flag can choose. The fields' names are their keys in the store, so they never change."""

from dataclasses import dataclass
from typing import Literal

from rtviolin_engine.judging.standards import STRICTNESS, Standard
from rtviolin_engine.judging.temperaments import KEYS, TEMPERAMENTS
from rtviolin_engine.notes.settings import NoteSettings

View = Literal["tune", "practice", "review", "stage"]
Level = Literal["auto", "first", "third", "advanced"]
Objective = Literal["style", "sum", "minimax"] | float
Strictness = Literal["gentle", "normal", "strict"]
MidiMode = Literal["strings", "single", "mpe"]
DeviceKind = Literal["input", "speaker", "midi"]


@dataclass(frozen=True)
class Preferences:
    input: str = ""  # a device's name; "" is the system's default
    channel: int = 1
    speaker: str = ""
    midi: str = ""  # a port's name; "" is off
    score: str = ""  # a path
    part: str = ""
    level: Level = "auto"
    objective: Objective = "style"
    violin: str = "My violin"
    profile: str = ""  # a file that an earlier release had open, to start from while nothing is known of the violin
    a4: float | None = None  # in hertz; None follows the player
    temperament: str = ""  # "" accepts any good one
    key: str = ""  # "" takes the score's
    strictness: Strictness = "normal"
    view: View = "stage"
    zoom: int = 100  # in percent
    midi_mode: MidiMode = "strings"
    bend_semitones: int | None = None  # None is the mode's own
    snap: bool = False
    gate_db: float | None = None
    transpose_semitones: int = 0
    caution: float = NoteSettings.caution
    sensitivity_db: float = 0.0  # how far both ends of the velocity's range move down
    following: float = 1.0  # the accompanist's; at 0 it leads
    accompaniment_volume: float = 0.5
    parts_port: str = ""  # a MIDI port's name; "" is the loudspeaker

    @property
    def standard(self) -> Standard:
        temperament = self.temperament if self.temperament in TEMPERAMENTS else None
        tonic = KEYS.index(self.key) if self.key in KEYS else None
        return Standard(STRICTNESS[self.strictness], temperament, tonic)
