"""The controller's end of the audio loop's two queues."""

import asyncio
from collections.abc import Iterator
from itertools import count
from typing import Any

from rtviolin.live.audio_loop import Answer, AudioLoop, Command


class LoopLink:
    """Commands that are sent with no `await` between them take effect together, with no block between them."""

    def __init__(self, loop: AudioLoop) -> None:
        self._loop = loop
        self._tickets = count()
        self._batch: list[tuple[int, Command]] = []
        self._awaited: dict[int, asyncio.Future[Any]] = {}

    @property
    def a4_hz(self) -> float:
        return self._loop.engine.a4_hz

    @property
    def seconds(self) -> float:
        """The engine's clock."""
        return self._loop.meter.seconds

    def send(self, command: Command) -> int:
        """Returns its ticket."""
        if not self._batch:
            asyncio.get_running_loop().call_soon(self._hand_over)
        ticket = next(self._tickets)
        self._batch.append((ticket, command))
        return ticket

    def call(self, command: Command) -> asyncio.Future[Any]:
        """Sends it at once. Whoever awaits the answer goes on after all earlier reports, and before any later one."""
        answer = asyncio.get_running_loop().create_future()
        self._awaited[self.send(command)] = answer
        return answer

    def reports(self) -> Iterator[object]:
        for _ in range(self._loop.reports.qsize()):
            yield self._loop.reports.get_nowait()

    def settle(self, answer: Answer) -> None:
        """A failure that nobody awaits is raised here."""
        awaited = self._awaited.pop(answer.ticket, None)
        if awaited is None:
            if answer.error:
                raise answer.error
        elif answer.error:
            awaited.set_exception(answer.error)
        else:
            awaited.set_result(answer.result)

    def _hand_over(self) -> None:
        self._loop.commands.put(self._batch)
        self._batch = []
