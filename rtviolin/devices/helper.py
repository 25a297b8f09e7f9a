"""A child process for a device library.

PortAudio and RtMidi hang when their server dies, RtMidi while holding the interpreter lock. In a child they can be
killed and started afresh, and their chatter stays off the terminal.
"""

import ctypes
import multiprocessing
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any

from rtviolin.devices.awake import forbid_napping
from rtviolin_engine.errors import Error

CONTEXT = multiprocessing.get_context("spawn")
_ANSWER_SECONDS = 20.0
_STOP_SECONDS = 1.05
ENDINGS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")]


def _run(job: Callable[..., None], connection: Connection, *arguments: Any) -> None:
    # A child leaves when its pipe closes, so that it outlives Ctrl-C or the terminal long enough to end its notes.
    for number in ENDINGS:
        signal.signal(number, signal.SIG_IGN)
    if sys.platform == "win32":
        ctypes.windll.kernel32.FreeConsole()  # or closing the console would end it at once
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    forbid_napping()
    try:
        job(connection, *arguments)
    except Exception as error:
        with suppress(OSError):
            connection.send(error if isinstance(error, Error) else Error(f"{type(error).__name__}: {error}"))
    finally:
        os._exit(0)  # the libraries' exit handlers can hang too


@contextmanager
def interrupts_held() -> Iterator[None]:
    """A child that starts in here cannot be interrupted while it imports, which would print a traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # it would let interrupts through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Helper:
    """Runs `job(connection, *arguments)`. An Error that it raises comes out of `answer`."""

    def __init__(self, job: Callable[..., None], *arguments: Any) -> None:
        self.connection, theirs = CONTEXT.Pipe()
        self._process = CONTEXT.Process(target=_run, args=(job, theirs, *arguments), daemon=True)
        with interrupts_held():
            self._process.start()
        theirs.close()
        self._stopping = threading.Lock()

    def answer(self, who: str, seconds: float = _ANSWER_SECONDS, stop_on_failure: bool = True) -> Any:
        try:
            answer = self.connection.recv() if self.connection.poll(seconds) else None
        except (EOFError, OSError, TypeError):
            answer = None
        except BaseException:
            self.stop()
            raise
        if answer is None or isinstance(answer, Error):
            if stop_on_failure:
                self.stop()
            raise answer or Error(f"{who} does not answer. Restart it, and try again.")
        return answer

    def stop(self, patient: bool = True) -> None:
        with self._stopping:
            with suppress(OSError):  # closing is not enough while another thread waits on the pipe
                if patient and os.name == "posix" and not self.connection.closed:
                    with socket.fromfd(self.connection.fileno(), socket.AF_UNIX, socket.SOCK_STREAM) as end:
                        end.shutdown(socket.SHUT_WR)
                else:
                    self.connection.close()
            self._process.join(_STOP_SECONDS * patient)
            self._process.kill()
            self._process.join()
            self.connection.close()


class Keeper:
    """Owns one helper at a time. A watchdog may replace it, but never after `close`, so that none is left behind."""

    def __init__(self) -> None:
        self._helper: Helper | None = None
        self._lock, self.closed = threading.Lock(), threading.Event()

    def start(self, job: Callable[..., None], *arguments: Any) -> Helper:
        with self._lock:
            if self.closed.is_set():
                raise Error("The program is stopping.")
            if self._helper:
                self._helper.stop()
            self._helper = Helper(job, *arguments)
            return self._helper

    def close(self, patient: bool) -> None:
        self.closed.set()
        with self._lock:
            if self._helper:
                self._helper.stop(patient)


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
