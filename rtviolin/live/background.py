"""Slow work, kept off the controller's thread so that the cursor and Panic never wait for a disk or a device."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, ParamSpec, TypeVar

from rtviolin.devices.right_of_way import give_way
from rtviolin.store.database import Store

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


async def in_background(work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
    """On a daemon thread. With `asyncio.to_thread`, a device that hangs would keep the program from ending."""
    future = Future[Result]()
    future.set_running_or_notify_cancel()

    def run() -> None:
        give_way()
        try:
            future.set_result(work(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="background", daemon=True).start()
    return await asyncio.wrap_future(future)


class StoreThread:
    """All use of the store during a run, in order. Whatever was handed over is done before `close` returns."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._thread = ThreadPoolExecutor(1, "store", initializer=give_way)

    def start(self, work: Callable[..., object], *args: object) -> None:
        """For work that nobody waits for."""
        self._thread.submit(work, *args).add_done_callback(self._tell_of_failure)

    def call(
        self, work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> asyncio.Future[Result]:
        return asyncio.shield(asyncio.wrap_future(self._thread.submit(work, *args, **kwargs)))

    def close(self) -> None:
        self.start(self.store.close)
        self._thread.shutdown()

    def _tell_of_failure(self, done: Future[Any]) -> None:
        if error := done.exception():
            self.store.warn(f"A change was not saved ({type(error).__name__}: {error}). Try it again.")
