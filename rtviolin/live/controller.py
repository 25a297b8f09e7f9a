"""Hands each request, report and announcement to the features that handle its type. It knows none of them."""

import asyncio
import inspect
import queue
from collections import defaultdict
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar, get_args, get_type_hints

from rtviolin.live.audio_loop import Answer, Crash
from rtviolin.live.loop_link import LoopLink
from rtviolin.messages.requests import Quit, Request
from rtviolin.notices import notify
from rtviolin_engine.errors import Error

Requests = queue.SimpleQueue[Request]  # any thread or signal handler may put one in
Handler = TypeVar("Handler", bound=Callable[..., Any])
_TICK_SECONDS = 0.01
_LAST_REQUESTS_SECONDS = 0.5


def handles(method: Handler) -> Handler:
    """Marks a feature's method. It gets every message of the type, or union of types, that its argument names.

    A request's handler may be a coroutine, and later requests wait until it ends. Any other must return at once.
    """
    hints = get_type_hints(method)
    (kind,) = (hint for name, hint in hints.items() if name != "return")
    vars(method)["handled_types"] = get_args(kind) or (kind,)
    return method


class Feature:
    """One thing that a live run can do. All its methods run on the controller's thread."""

    async def start(self) -> None:
        """Before the first request."""

    def tick(self) -> None:
        """A hundred times a second."""

    def close(self) -> None:
        """After the audio loop has ended. It may wait."""

    def handlers(self) -> Iterator[tuple[type, Callable[[Any], Any]]]:
        for name, method in inspect.getmembers(type(self), inspect.isfunction):
            for kind in getattr(method, "handled_types", ()):
                yield kind, getattr(self, name)


class Controller:
    def __init__(self, requests: Requests, loop: LoopLink) -> None:
        self._requests, self._loop = requests, loop
        self._features: list[Feature] = []
        self._handlers = defaultdict[type, list[Callable[[Any], Any]]](list)
        self._waiting = asyncio.Queue[Callable[[], Coroutine[Any, Any, None]]]()
        self._tasks: set[asyncio.Task[None]] = set()

    def add(self, feature: Feature) -> None:
        """Features get a message in the order in which they were added."""
        self._features.append(feature)
        for kind, handler in feature.handlers():
            self._handlers[kind].append(handler)

    def announce(self, message: object) -> None:
        for handler in self._handlers[type(message)]:
            with _saying_failures():
                handler(message)

    def in_turn(self, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        """After the requests that are waiting, and before later ones."""
        self._waiting.put_nowait(work)

    def alongside(self, work: Coroutine[Any, Any, None]) -> None:
        """Requests do not wait for it."""

        async def guarded() -> None:
            with _saying_failures():
                await work

        task = asyncio.create_task(guarded())
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def run(self, on_ready: Callable[[], None]) -> None:
        """Until Quit."""
        self.alongside(self._serve(on_ready))
        while self._take_requests():
            await self._tick()
        # What was asked for just before the end, such as a change to the set list, is not dropped.
        finishing = asyncio.ensure_future(self._waiting.join())
        for _ in range(round(_LAST_REQUESTS_SECONDS / _TICK_SECONDS)):
            await asyncio.sleep(0)
            if finishing.done():
                return
            await self._tick()

    async def _serve(self, on_ready: Callable[[], None]) -> None:
        for feature in self._features:
            with _saying_failures():
                await feature.start()
        on_ready()
        while True:
            work = await self._waiting.get()
            with _saying_failures():
                await work()
            self._waiting.task_done()

    def _take_requests(self) -> bool:
        """Whether to go on."""
        while not self._requests.empty():
            request = self._requests.get()
            if isinstance(request, Quit):
                return False
            if request.is_urgent:
                self.alongside(self._handle(request))
            else:
                self.in_turn(partial(self._handle, request))
        return True

    async def _handle(self, request: Request) -> None:
        for handler in self._handlers[type(request)]:
            if inspect.isawaitable(result := handler(request)):
                await result

    async def _tick(self) -> None:
        for report in self._loop.reports():
            if isinstance(report, Crash):
                raise report.error
            if isinstance(report, Answer):
                with _saying_failures():
                    self._loop.settle(report)
                await asyncio.sleep(0)  # whoever awaited it goes on before the next report
            else:
                self.announce(report)
        for feature in self._features:
            with _saying_failures():
                feature.tick()
        await asyncio.sleep(_TICK_SECONDS)


@contextmanager
def _saying_failures() -> Iterator[None]:
    """Whatever goes wrong in a feature, the music must go on."""
    try:
        yield
    except Error as error:
        notify(str(error))
    except Exception as error:
        notify(f"That did not work ({type(error).__name__}: {error}). Listening goes on.")
