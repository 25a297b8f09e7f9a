"""A child process for a device library.

PortAudio and RtMidi hang when their server dies, RtMidi while holding the interpreter lock. In a child they can be
killed and started afresh, and their chatter stays off the terminal.
"""

import multiprocessing
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from rtviolin_engine.errors import Error

CONTEXT = multiprocessing.get_context("spawn")
_ANSWER_SECONDS = 20.0
_STOP_SECONDS = 0.8


def _run(job: Callable[..., None], connection: Connection, *arguments: Any) -> None:
    # A child leaves when its pipe closes, so that it outlives Ctrl-C long enough to end its notes.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    try:
        job(connection, *arguments)
    except Exception as error:
        with suppress(OSError):
            connection.send(error if isinstance(error, Error) else Error(f"{type(error).__name__}: {error}"))
    finally:
        os._exit(0)  # the libraries' exit handlers can hang too


class Helper:
    """Runs `job(connection, *arguments)`. An Error that it raises comes out of `answer`."""

    def __init__(self, job: Callable[..., None], *arguments: Any) -> None:
        self.connection, theirs = CONTEXT.Pipe()
        self._process = CONTEXT.Process(target=_run, args=(job, theirs, *arguments), daemon=True)
        self._process.start()
        theirs.close()

    def answer(self, who: str, seconds: float = _ANSWER_SECONDS) -> Any:
        try:
            answer = self.connection.recv() if self.connection.poll(seconds) else None
        except (EOFError, OSError):
            answer = None
        except BaseException:
            self.stop()
            raise
        if answer is None or isinstance(answer, Error):
            self.stop()
            raise answer or Error(f"{who} does not answer. Restart it, and try again.")
        return answer

    def stop(self, patience_seconds: float = _STOP_SECONDS) -> None:
        self.connection.close()
        self._process.join(patience_seconds)
        self._process.kill()
        self._process.join()


def ask(who: str, job: Callable[..., None], *arguments: Any) -> Any:
    """Run a job that answers once."""
    helper = Helper(job, *arguments)
    answer = helper.answer(who)
    helper.stop()
    return answer


def leave_soon() -> None:
    """In a child: die within two seconds, even if closing the device hangs."""
    if hasattr(signal, "alarm"):
        signal.alarm(2)
