"""The commands. Each imports its work only when it runs, so that --help answers at once."""

import logging
import os
import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer

from rtviolin.cli.analyze import analyze
from rtviolin.cli.calibrate import calibrate
from rtviolin.cli.check import check
from rtviolin.cli.demo import demo
from rtviolin.cli.devices import devices
from rtviolin.cli.display import display
from rtviolin.cli.finger import finger
from rtviolin.cli.live import live
from rtviolin.cli.shortcut import shortcut
from rtviolin.formats.files import readable
from rtviolin_engine.errors import Error

app = typer.Typer(
    help="Listens to a violin and tells the note, string, finger, position, technique and place in the score. "
    "With no command, it opens the window.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (demo, live, analyze, finger, calibrate, display, devices, check, shortcut):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"rtviolin {version('rtviolin')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def _has_screen() -> bool:
    from rtviolin.display.link import has_screen

    return has_screen()


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # started in the background, a program would ignore the first
        signal.signal(number, signal.default_int_handler)
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # the terminal was closed
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and nothing here needs them
    logging.getLogger("rtviolin").addHandler(logging.lastResort or logging.StreamHandler())
    if hasattr(sys.stdout, "reconfigure"):
        # Into a file or a pipe, Windows would write its old code page, and double each CSV row's carriage return.
        plain = {} if sys.stdout.isatty() else {"encoding": "utf-8", "newline": "\n"}
        sys.stdout.reconfigure(errors="replace", **plain)
    opens_window = len(sys.argv) == 1 and _has_screen()
    try:
        app(["live"] if opens_window else None, prog_name="rtviolin")
    except Error as error:
        # A shortcut's terminal closes when the program ends.
        if opens_window and sys.stdin and sys.stdin.isatty() and not os.environ.get("RTVIOLIN_SCRIPT_PAUSES"):
            print(f"{error}\nPress Enter to close.", file=sys.stderr)
            with suppress(KeyboardInterrupt, OSError):
                sys.stdin.readline()
            sys.exit(1)
        sys.exit(readable(str(error)))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(
            f"{error.filename or 'The output'}: {error.strerror or error}. Check the file, and the room on its disk."
        )
    finally:
        # Python would wait for any helper that is left, and helpers ignore polite requests.
        for child in sys.modules["multiprocessing"].active_children() if "multiprocessing" in sys.modules else ():
            child.kill()
