"""Samples from the audio callback to the audio loop, through shared memory, with no lock."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtviolin.devices.helper import CONTEXT

_WRITTEN, _LOST = range(2)


class Ring:
    """One writer and one reader. Counts only grow, and the writer publishes a count after its samples."""

    def __init__(self, capacity: int = 2**21) -> None:
        self.__setstate__((CONTEXT.RawArray("f", capacity), CONTEXT.RawArray("q", 2)))

    def __getstate__(self) -> tuple[Any, Any]:
        return self._memory, self._counts

    def __setstate__(self, state: tuple[Any, Any]) -> None:
        self._memory, self._counts = state
        self._samples = np.frombuffer(self._memory, np.float32)
        self._read = self._lost_seen = 0

    @property
    def samples(self) -> NDArray[np.float32]:
        """For a reader that keeps its own place. Sample n is at n modulo the length."""
        return self._samples

    @property
    def written(self) -> int:
        return self._counts[_WRITTEN]

    @property
    def position(self) -> int:
        """The reader's."""
        return self._read

    def write(self, block: NDArray[np.float32]) -> None:
        start = self.written % len(self._samples)
        head = min(len(block), len(self._samples) - start)
        self._samples[start : start + head] = block[:head]
        self._samples[: len(block) - head] = block[head:]
        self._counts[_WRITTEN] += len(block)

    def report_lost(self, samples: int) -> None:
        self._counts[_LOST] += samples

    def read(self, most_backlog: int) -> tuple[int, NDArray[np.float32]]:
        """How many samples were lost, and the new ones. A longer backlog is dropped, and counts as lost."""
        written, lost_in_all = self.written, self._counts[_LOST]
        lost, self._lost_seen = lost_in_all - self._lost_seen, lost_in_all
        if written - self._read > min(most_backlog, len(self._samples) // 2):
            lost, self._read = lost + written - self._read, written
        first, count = self._read % len(self._samples), written - self._read
        block = self._samples[first : first + count].copy()
        if len(block) < count:
            block = np.concatenate([block, self._samples[: count - len(block)]])
        self._read = written
        return lost, block
