from pathlib import Path
from typing import Annotated

from typer import Option

from rtviolin.cli import options


def live(
    input_name: options.InputName = None,
    channel: options.Channel = None,
    midi: Annotated[str | None, Option(metavar="PORT|virtual", help="Send MIDI to this port.")] = None,
    midi_api: options.MidiApi = None,
    midi_mode: options.MidiMode = None,
    osc: Annotated[str | None, Option(metavar="HOST:PORT", help="Send OSC to this address.")] = None,
    control: Annotated[str | None, Option(metavar="[HOST:]PORT", help="Take OSC control on this port.")] = None,
    no_display: options.NoDisplay = False,
    record: Annotated[Path | None, Option(metavar="DIR", help="Keep the sound and the events in this folder.")] = None,
    plugins: options.Plugins = None,
    score: options.ScoreFile = None,
    part: options.PartName = None,
    from_bar: options.FromBar = None,
    profile: options.ProfileFile = None,
    instrument: options.InstrumentName = None,
    config: options.ConfigName = None,
    a4: options.A4 = None,
) -> None:
    """Listen to the violin. Ctrl-C stops."""
    from rtviolin.formats.files import refuse_overwriting
    from rtviolin.live.commands import Commands
    from rtviolin.live.session import run_session
    from rtviolin.live.setup import Setup

    settings = options.settings_from(config, a4, midi_mode, plugins, instrument)
    settings = options.override(settings, "input", device=input_name, channel=channel)
    settings = options.override(settings, "midi", port=midi, api=midi_api)
    settings = options.override(settings, "osc", send=osc, control=control)
    refuse_overwriting([score, profile, config], settings.outputs.values())
    setup = Setup(settings, options.score_from(score, part, from_bar), options.profile_from(profile), record, from_bar)
    named: dict[str, object] = {
        "input": settings.input.device,
        "midi": settings.midi.port,
        "score": score,
        "profile": profile,
    }
    named["channel"] = settings.input.channel if channel or settings.input.channel > 1 else None
    named["a4"] = settings.notes.a4 if a4 or settings.notes.a4 != "auto" else None
    chosen = {name: str(value) for name, value in named.items() if value is not None}
    run_session(setup, not no_display, chosen, Commands())
