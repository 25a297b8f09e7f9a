"""The options that several commands share, and how they combine with a config."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from rtviolin_engine.errors import Error

if TYPE_CHECKING:
    from rtviolin.settings import Config
    from rtviolin_engine.score import Score
    from rtviolin_engine.strings.profile import Profile

ScoreFile = Annotated[
    Path | None, Option("--score", metavar="FILE", help="A score to follow: MusicXML, MIDI, MuseScore or ABC.")
]
PartName = Annotated[
    str | None, Option("--part", metavar="NAME", help="The score's part or tune, if not the one found.")
]
ConfigName = Annotated[
    str | None,
    Option(
        "--config", metavar="NAME|FILE", help="practice, accompanist, daw, stage, beginner, general-midi, or a file."
    ),
]
A4 = Annotated[str | None, Option("--a4", metavar="HZ|auto", help="The tuning. auto follows 432 to 448 Hz.")]
InputName = Annotated[str | None, Option("--input", metavar="NAME", help="Part of an input's name; see `devices`.")]
Channel = Annotated[int | None, Option("--channel", metavar="N", help="The channel with the violin, from 1.")]
MidiApi = Annotated[str | None, Option("--midi-api", metavar="NAME", help="alsa, jack, core or winmm.")]
MidiMode = Annotated[str | None, Option("--midi-mode", metavar="MODE", help="strings, mpe or single.")]
Plugins = Annotated[list[str] | None, Option("--output", metavar="NAME[=TARGET]", help="Also send to a plug-in.")]
ProfileFile = Annotated[Path | None, Option("--profile", metavar="FILE", help="Your violin, from `calibrate`.")]
InstrumentName = Annotated[
    str | None, Option("--instrument", metavar="NAME|FILE", help="violin, viola, scordatura, guitar or a TOML file.")
]
FromBar = Annotated[int | None, Option("--from-bar", metavar="N", help="Expect the player at this bar.")]
Movement = Annotated[int | None, Option("--movement", metavar="N", help="Expect the player in this movement.")]
Level = Annotated[str | None, Option("--level", metavar="LEVEL", help="auto, first, third or advanced fingerings.")]
PdfFile = Annotated[Path | None, Option("--pdf", metavar="FILE", help="Write the part with its fingerings, to print.")]
AbcFile = Annotated[Path | None, Option("--abc", metavar="FILE", help="Write the part with its fingerings as ABC.")]
Paper = Annotated[str | None, Option("--paper", metavar="a4|letter", help="Of --pdf, if not your country's.")]
Tablature = Annotated[bool, Option("--tablature", help="In --pdf and --musicxml, add a line for each string.")]
NoDisplay = Annotated[bool, Option("--no-display", help="Stay in the terminal.")]
Accompany = Annotated[bool, Option("--accompany", help="Play the score's other parts, following the violin.")]
Clock = Annotated[bool, Option("--clock", help="Give beat events, and with --midi, MIDI clock.")]
EveryNote = Annotated[bool, Option("--every-note", help="In --musicxml, mark every note.")]


def override(config: "Config", section: str, **values: Any) -> "Config":
    """Flags win over the config file."""
    from rtviolin import settings

    return settings.override(config, section, **{key: value for key, value in values.items() if value is not None})


def one_of(kind: str, value: str | None, *names: str) -> str | None:
    if value is not None and value.lower() not in names:
        raise Error(f'There is no {kind} "{value}". Choose {", ".join(names[:-1])} or {names[-1]}.')
    return value and value.lower()


def require_staves(tablature: bool, *files: Path | None) -> None:
    if tablature and not any(files):
        raise Error("--tablature adds a staff to a page. Add --pdf FILE or --musicxml FILE.")


def settings_from(
    name: str | None,
    a4: str | None = None,
    midi_mode: str | None = None,
    plugins: list[str] | None = None,
    instrument: str | None = None,
    level: str | None = None,
) -> "Config":
    from rtviolin.formats.config import load_config, load_instrument
    from rtviolin.settings import Config, parse_a4

    config = load_config(name) if name else Config()
    config = override(config, "midi", mode=one_of("MIDI mode", midi_mode, "strings", "mpe", "single"))
    config = override(config, "notes", a4=None if a4 is None else parse_a4(a4))
    config = override(config, "fingering", level=one_of("level", level, "auto", "first", "third", "advanced"))
    named = {name: target for name, _, target in (plugin.partition("=") for plugin in plugins or [])}
    return replace(
        config,
        outputs=config.outputs | named,
        instrument=load_instrument(instrument) if instrument else config.instrument,
    )


def score_from(
    path: Path | None, part: str | None, from_bar: int | None = None, movement: int | None = None
) -> "Score | None":
    if not path:
        for flag, value in (("--part", part), ("--from-bar", from_bar), ("--movement", movement)):
            if value is not None:
                raise Error(f"{flag} needs a score. Add --score FILE.")
        return None
    from rtviolin.formats.scores import load_score

    score = load_score(path, part)
    score.quarter_of_bar(from_bar, movement)
    return score


def accompanied(config: "Config", play: bool, clock: bool, score: "Score | None") -> "Config":
    from rtviolin_engine.accompanying.parts import require_sensible

    config = override(config, "accompaniment", play=play or None, clock=clock or None)
    if score:
        require_sensible(config.accompaniment, score)
    return config


def profile_from(path: Path | None) -> "Profile | None":
    from rtviolin.formats.profiles import load_profile

    return load_profile(path) if path else None
