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
    movement: options.Movement = None,
    level: options.Level = None,
    set_list: Annotated[
        list[Path] | None, Option("--set", metavar="FILE", help="A score of the set list; repeat it for each.")
    ] = None,
) -> None:
    """Listen to the violin. Ctrl-C stops."""
    from rtviolin.formats.files import refuse_overwriting
    from rtviolin.formats.takes import ScoreFile
    from rtviolin.live.midi_choices import chosen_in
    from rtviolin.live.setup import Setup
    from rtviolin.live.start import run_live
    from rtviolin_ui.messages import Choice, Choices

    settings = options.settings_from(config, a4, midi_mode, plugins, instrument, level)
    settings = options.override(settings, "input", device=input_name, channel=channel)
    settings = options.override(settings, "midi", port=midi, api=midi_api)
    settings = options.override(settings, "osc", send=osc, control=control)
    for path in set_list or ():  # better now than in the concert
        options.score_from(path, None)
    score = score or (set_list[0] if set_list else None)
    refuse_overwriting([score, profile, config, *(set_list or ())], settings.outputs.values())
    piece, violin = options.score_from(score, part, from_bar, movement), options.profile_from(profile)
    setup = Setup(
        settings, piece, violin, record, from_bar, movement, ScoreFile.read(score, part or "") if score else None
    )
    named: dict[Choice, object] = {
        Choice.MIDI_MODE: midi_mode and settings.midi.mode,
        **chosen_in(settings),
        Choice.SET_LIST: "\n".join(str(path.absolute()) for path in set_list or ()),
        Choice.VIEW: "stage" * bool(set_list),
        Choice.INPUT: settings.input.device,
        Choice.CHANNEL: settings.input.channel if channel or settings.input.channel > 1 else None,
        Choice.MIDI: settings.midi.port,
        Choice.SCORE: score and score.absolute(),
        Choice.PART: part,
        Choice.LEVEL: settings.fingering.level if level or settings.fingering.level != "auto" else None,
        Choice.PROFILE: profile,
        Choice.SPEAKER: settings.practice.device,
        Choice.STRICTNESS: settings.practice.strictness if settings.practice.strictness != "normal" else None,
        Choice.TEMPERAMENT: settings.practice.standard.temperament,
        Choice.A4: settings.notes.a4 if a4 or settings.notes.a4 != "auto" else None,
    }
    run_live(setup, not no_display, Choices(tuple((choice, str(value)) for choice, value in named.items() if value)))
