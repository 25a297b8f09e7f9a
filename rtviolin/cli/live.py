from pathlib import Path
from typing import Annotated

from typer import Option

from rtviolin.cli import options
from rtviolin_engine.errors import Error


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
    accompany: options.Accompany = False,
    clock: options.Clock = False,
    parts_midi: Annotated[
        str | None, Option(metavar="PORT|virtual", help="Send the other parts here, and not to the loudspeaker.")
    ] = None,
) -> None:
    """Listen to the violin. Ctrl-C stops."""
    from rtviolin.formats.files import readable, refuse_overwriting
    from rtviolin.formats.takes import ScoreFile, piece_id
    from rtviolin.live.configuring import preferences_in, unusual_in
    from rtviolin.live.opening import LiveOptions
    from rtviolin.live.score_loader import LoadedScore
    from rtviolin.live.start import run_live
    from rtviolin_engine.accompanying.parts import NEEDS_A_SCORE

    settings = options.settings_from(config, a4, midi_mode, plugins, instrument, level)
    settings = options.override(settings, "input", device=input_name, channel=channel)
    settings = options.override(settings, "midi", port=midi, api=midi_api)
    settings = options.override(settings, "osc", send=osc, control=control)
    for path in set_list or ():  # better now than in the concert
        options.score_from(path, None)
    score = score or (set_list[0] if set_list else None)
    refuse_overwriting([score, profile, config, *(set_list or ())], settings.outputs.values())
    piece = options.score_from(score, part, from_bar, movement)
    settings = options.accompanied(settings, accompany or bool(parts_midi), clock, piece)
    settings = options.override(settings, "accompaniment", port=parts_midi)
    if no_display and not piece and (settings.accompaniment.play or settings.accompaniment.clock):
        raise Error(NEEDS_A_SCORE)
    loaded = LoadedScore(ScoreFile.read(score, part or ""), piece, piece_id(piece)) if score else LoadedScore()
    named = unusual_in(settings)
    for name, flag in (("channel", channel), ("midi_mode", midi_mode), ("level", level), ("a4", a4)):
        if flag:  # even the usual value wins over a remembered one
            named[name] = getattr(preferences_in(settings), name)
    if score:
        named |= {"score": str(score.absolute()), "part": part or "", "view": "stage" if set_list else "practice"}
    if profile:
        named["violin"] = readable(profile.stem)
    pieces = tuple(str(path.absolute()) for path in set_list or ())
    given = LiveOptions(settings, named, loaded, options.profile_from(profile), pieces, record, from_bar, movement)
    run_live(given, wants_window=not no_display)
