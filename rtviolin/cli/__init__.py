"""The commands. Each imports its work only when it runs, so that --help answers at once."""

import os
import signal
import sys

import typer

from rtviolin.cli.analyze import analyze
from rtviolin.cli.demo import demo
from rtviolin.cli.devices import devices
from rtviolin.cli.live import live
from rtviolin_engine.errors import Error

app = typer.Typer(
    help="Listens to a violin and tells the note, string, finger, position, technique and place in the score.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (demo, live, analyze, devices):
    app.command()(command)


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and nothing here needs them
    try:
        app(prog_name="rtviolin")
    except Error as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(
            f"{error.filename or 'The output'}: {error.strerror or error}. Check the file, and the room on its disk."
        )
