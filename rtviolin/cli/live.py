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
    no_display: Annotated[bool, Option("--no-display", help="Stay in the terminal.")] = False,
    plugins: options.Plugins = None,
    score: options.ScoreFile = None,
    part: options.PartName = None,
    config: options.ConfigName = None,
    a4: options.A4 = None,
) -> None:
    """Listen to the violin. Ctrl-C stops."""
    from rtviolin.live.session import run_session

    settings = options.settings_from(config, a4, midi_mode, plugins)
    settings = options.override(settings, "input", device=input_name, channel=channel)
    settings = options.override(settings, "midi", port=midi, api=midi_api)
    settings = options.override(settings, "osc", send=osc)
    run_session(settings, options.score_from(score, part))
