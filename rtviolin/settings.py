"""Everything that a config file can set. docs/configuration.md lists each key with its default."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from rtviolin.notices import listing
from rtviolin_engine.errors import Error, require_within
from rtviolin_engine.events import TECHNIQUES
from rtviolin_engine.judging.standards import STRICTNESS, Standard
from rtviolin_engine.settings import EngineSettings


@dataclass(frozen=True)
class InputSettings:
    device: str | None = None
    channel: int = 1
    block_samples: int = 0  # 0 leaves it to the driver
    most_backlog_seconds: float = 0.5
    lost_after_seconds: float = 0.7
    silent_after_seconds: float = 3.0

    def __post_init__(self) -> None:
        require_within(self, channel=(1, 256), block_samples=(0, 8192), most_backlog_seconds=(0.05, 5))
        require_within(self, lost_after_seconds=(0.1, 60), silent_after_seconds=(0.5, 3600))


@dataclass(frozen=True)
class Controllers:
    string: int = 102
    finger: int = 103
    position: int = 104
    technique: int = 105
    loudness: int = 11
    brightness: int = 74

    def __post_init__(self) -> None:
        require_within(self, **dict.fromkeys(vars(self), (0, 119)))


@dataclass(frozen=True)
class Switch:
    """What tells a sampler of a string or a technique: any of a keyswitch, a controller's value and a program."""

    key: int | None = None
    control: int | None = None
    value: int = 127
    program: int | None = None  # from 1, as manuals print it

    def __post_init__(self) -> None:
        ranges = {"key": (0, 127), "control": (0, 119), "value": (0, 127), "program": (1, 128)}
        require_within(self, **{name: within for name, within in ranges.items() if getattr(self, name) is not None})


@dataclass(frozen=True)
class MidiSettings:
    port: str | None = None
    api: str | None = None
    mode: Literal["strings", "mpe", "single"] = "strings"
    virtual_name: str = "rtviolin"
    channel: int = 1  # in `single` mode
    string_channels: tuple[int, ...] = (1, 2, 3, 4, 5, 6, 7, 8)  # from the highest string down
    bend_semitones: int | None = None  # 48 in `mpe` mode, else 2
    controllers: Controllers = field(default_factory=Controllers)
    switches: dict[str, Switch] = field(default_factory=dict)  # by technique or by string
    wait_for_technique: bool = False
    snap: bool = False
    bytes_per_second: int = 2400  # a cable carries 3,125
    file_bpm: float = 120.0
    gate_db: float | None = None  # softer notes are not sent
    transpose_semitones: int = 0
    wait_for_string_ms: float = 0.0  # from a note's start, at most

    def __post_init__(self) -> None:
        require_within(self, channel=(1, 16), bytes_per_second=(300, 1e6), file_bpm=(10, 1000))
        require_within(self, transpose_semitones=(-36, 36), wait_for_string_ms=(0, 1000))
        if self.gate_db is not None:
            require_within(self, gate_db=(-120, 0))
        if self.bend_semitones is not None:
            require_within(self, bend_semitones=(1, 96))
        if not self.string_channels or not all(1 <= channel <= 16 for channel in self.string_channels):
            raise Error("string_channels must list MIDI channels from 1 to 16, the highest string's first.")

    @property
    def bend_range_semitones(self) -> int:
        return self.bend_semitones or (48 if self.mode == "mpe" else 2)


@dataclass(frozen=True)
class OscSettings:
    send: str | None = None
    control: str | None = None
    prefix: str = "/rtviolin"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"(/[\w.+-]+)+", self.prefix, re.ASCII):  # OSC reserves spaces, #, commas and wildcards
            raise Error(f'prefix is "{self.prefix}"; use plain letters and digits after each slash, like "/violin/1".')


@dataclass(frozen=True)
class PracticeSettings:
    strictness: Literal["gentle", "normal", "strict"] = "normal"
    temperament: Literal["any", "equal", "pythagorean", "just"] = "any"
    device: str | None = None  # the loudspeaker

    @property
    def standard(self) -> Standard:
        return Standard(STRICTNESS[self.strictness], None if self.temperament == "any" else self.temperament.title())


@dataclass(frozen=True)
class Config(EngineSettings):
    input: InputSettings = field(default_factory=InputSettings)
    midi: MidiSettings = field(default_factory=MidiSettings)
    osc: OscSettings = field(default_factory=OscSettings)
    outputs: dict[str, str] = field(default_factory=dict)  # a plug-in's name, and its target
    practice: PracticeSettings = field(default_factory=PracticeSettings)

    def __post_init__(self) -> None:
        names = [*TECHNIQUES, *self.instrument.strings]
        for name in self.midi.switches:
            if name.lower() not in map(str.lower, names):
                raise Error(
                    f'midi.switches has "{name}", which is no technique or string. Choose from {listing(names)}.'
                )


def override(config: Config, section: str, **values: Any) -> Config:
    return replace(config, **{section: replace(getattr(config, section), **values)})


def parse_a4(text: str) -> float | str:
    try:
        return "auto" if text.lower() == "auto" else float(text.lower().removesuffix("hz").replace(",", "."))
    except ValueError:
        raise Error(f'--a4 is "{text}"; give a frequency such as 442, or auto.') from None
