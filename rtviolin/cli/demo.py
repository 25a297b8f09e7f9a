from typing import Annotated

from typer import Option

from rtviolin.cli import options


def demo(
    no_display: Annotated[bool, Option("--no-display", help="Stay in the terminal.")] = False,
    config: options.ConfigName = None,
) -> None:
    """Run the whole engine on a built-in, synthetic performance."""
    from rtviolin import tune
    from rtviolin.api import Engine
    from rtviolin.notices import notify
    from rtviolin.outputs.terminal import NoteListOutput

    settings = options.settings_from(config)
    notify(f"{tune.TITLE}. The sound is synthetic; the engine that listens to it is the real one.")
    engine = Engine(tune.RATE_HZ, config=settings)
    NoteListOutput("-", settings).send(engine.process(tune.performance()) + engine.flush())
