"""Slow work, such as opening a score, done beside the engine so that no note waits for it."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from rtviolin_engine.errors import Error

Result = TypeVar("Result")


class Errands:
    """`work` runs on a thread of its own and shares nothing that changes meanwhile. `then` runs in `finish_one`."""

    def __init__(self) -> None:
        self._running: list[tuple[Future[Any], Callable[[Any], None], bool]] = []

    @property
    def others_must_wait(self) -> bool:
        return any(exclusive for _, _, exclusive in self._running)

    def start(self, work: Callable[[], Result], then: Callable[[Result], None], exclusive: bool = False) -> None:
        def run() -> None:
            try:
                future.set_result(work())
            except Error as error:
                future.set_exception(error)
            except Exception as error:  # whatever went wrong here, the music must go on
                future.set_exception(Error(f"That did not work ({type(error).__name__}: {error}). Listening goes on."))

        future = Future[Result]()
        self._running.append((future, then, exclusive))
        threading.Thread(target=run, name="errand", daemon=True).start()

    def finish_one(self) -> None:
        """What the work raised is raised here."""
        for index, (future, then, _) in enumerate(self._running):
            if future.done():
                del self._running[index]
                return then(future.result())
