"""The options that several commands share, and how they combine with a config."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from rtviolin_engine.errors import Error

if TYPE_CHECKING:
    from rtviolin.settings import Config
    from rtviolin_engine.score import Score

ScoreFile = Annotated[Path | None, Option("--score", metavar="FILE", help="A MIDI or MusicXML score to follow.")]
PartName = Annotated[
    str | None, Option("--part", metavar="NAME", help="The score's violin part, if not the one found.")
]
ConfigName = Annotated[str | None, Option("--config", metavar="NAME|FILE", help="practice, daw, stage or a TOML file.")]
A4 = Annotated[str | None, Option("--a4", metavar="HZ|auto", help="The tuning. auto follows 432 to 448 Hz.")]
InputName = Annotated[str | None, Option("--input", metavar="NAME", help="Part of an input's name; see `devices`.")]
Channel = Annotated[int | None, Option("--channel", metavar="N", help="The channel with the violin, from 1.")]
MidiApi = Annotated[str | None, Option("--midi-api", metavar="NAME", help="alsa, jack, core or winmm.")]
MidiMode = Annotated[str | None, Option("--midi-mode", metavar="MODE", help="strings, mpe or single.")]
Plugins = Annotated[list[str] | None, Option("--output", metavar="NAME[=TARGET]", help="Also send to a plug-in.")]


def override(config: "Config", section: str, **values: Any) -> "Config":
    """Flags win over the config file."""
    given = {key: value for key, value in values.items() if value is not None}
    return replace(config, **{section: replace(getattr(config, section), **given)})


def settings_from(
    name: str | None, a4: str | None = None, midi_mode: str | None = None, plugins: list[str] | None = None
) -> "Config":
    from rtviolin.formats.config import load_config
    from rtviolin.settings import Config

    config = load_config(name) if name else Config()
    if midi_mode not in (None, "strings", "mpe", "single"):
        raise Error(f'There is no MIDI mode "{midi_mode}". Choose strings, mpe or single.')
    if a4 is not None:
        try:
            config = override(config, "notes", a4="auto" if a4.lower() == "auto" else float(a4.replace(",", ".")))
        except ValueError:
            raise Error(f'--a4 is "{a4}"; give a frequency such as 442, or auto.') from None
    named = {name: target for name, _, target in (plugin.partition("=") for plugin in plugins or [])}
    return replace(override(config, "midi", mode=midi_mode), outputs=config.outputs | named)


def score_from(path: Path | None, part: str | None) -> "Score | None":
    from rtviolin.formats.scores import load_score

    if part and not path:
        raise Error("--part names a part of a score. Add --score FILE.")
    return load_score(path, part) if path else None
