from pathlib import Path
from typing import Annotated

from typer import Option

from rtviolin.cli import options


def calibrate(
    labels: Annotated[
        Path | None, Option("--from", metavar="LABELS.csv", help="Learn from files: columns audio,string.")
    ] = None,
    output: Annotated[Path, Option(metavar="FILE", help="Where to save the profile.")] = Path("violin.profile"),
    fresh: Annotated[bool, Option("--fresh", help="Start without the built-in model.")] = False,
    profile: Annotated[Path | None, Option(metavar="FILE", help="Add to what this profile has learned.")] = None,
    input_name: options.InputName = None,
    channel: options.Channel = None,
    instrument: options.InstrumentName = None,
    config: options.ConfigName = None,
    a4: options.A4 = None,
) -> None:
    """Teach it how the strings of your violin sound, in about three minutes."""
    from rtviolin.analysis.lessons import notes_from_files, profile_of, summary
    from rtviolin.api import Engine
    from rtviolin.formats.files import Draft, refuse_overwriting
    from rtviolin.formats.labels import read_labels
    from rtviolin.formats.profiles import require_profile_or_nothing, save_profile
    from rtviolin.live.terminal_calibration import teach_in_terminal

    settings = options.override(
        options.settings_from(config, a4, instrument=instrument), "input", device=input_name, channel=channel
    )
    recordings = read_labels(labels, settings.instrument) if labels else []
    refuse_overwriting([labels, config, *(path for path, _ in recordings)], [output])
    require_profile_or_nothing(output)
    Draft(output).discard()  # fail now, not after three minutes
    earlier = options.profile_from(profile)
    Engine(48000, None, earlier, settings)  # checks the profile, and compiles
    notes = notes_from_files(recordings, settings, channel) if labels else teach_in_terminal(settings)
    taught = profile_of(
        [*(earlier.notes if earlier else ()), *notes], settings.instrument, fresh or bool(earlier and earlier.fresh)
    )
    save_profile(taught, output)
    print(summary(taught, settings.instrument))
    print(f"Saved. Use it with --profile {output}")
