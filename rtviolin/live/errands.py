"""Slow work, such as opening a score, done beside the engine so that no note waits for it."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

Result = TypeVar("Result")


class Errands:
    """`work` runs on a thread of its own and must touch nothing that can change. `then` runs in `finish_one`."""

    def __init__(self) -> None:
        self._running: list[tuple[Future[Any], Callable[[Any], None], bool]] = []

    @property
    def others_must_wait(self) -> bool:
        return any(exclusive for _, _, exclusive in self._running)

    def start(self, work: Callable[[], Result], then: Callable[[Result], None], exclusive: bool = False) -> None:
        def run() -> None:
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

        future = Future[Result]()
        self._running.append((future, then, exclusive))
        threading.Thread(target=run, name="errand", daemon=True).start()

    def finish_one(self) -> None:
        """What the work raised is raised here."""
        for index, (future, then, _) in enumerate(self._running):
            if future.done():
                del self._running[index]
                return then(future.result())
