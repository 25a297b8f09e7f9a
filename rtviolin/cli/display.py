from typing import Annotated

from typer import Option

from rtviolin.cli import options


def display(
    listen: Annotated[str, Option(metavar="[HOST:]PORT", help="Where the engine's --osc points.")] = "9000",
    score: options.ScoreFile = None,
    part: options.PartName = None,
    instrument: options.InstrumentName = None,
    config: options.ConfigName = None,
) -> None:
    """Show an engine that runs elsewhere. For another computer, use --listen 0.0.0.0:9000."""
    from rtviolin.live.remote import show_remote_engine

    show_remote_engine(listen, options.settings_from(config, instrument=instrument), options.score_from(score, part))
