"""Keeps a take as it happens, so that it opens even if the program is killed."""

import wave
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rtviolin.formats.files import write_failure
from rtviolin.formats.takes import begin_take
from rtviolin.outputs import Output
from rtviolin.outputs.files import JsonLinesOutput
from rtviolin.settings import Config
from rtviolin_engine.events import Event

_SAMPLE_BYTES = 3
_WRITE_SECONDS = 0.2
_MOST_BYTES = 2**32 - 2**24


class TakeOutput(Output):
    """The WAV header is brought up to date with every write."""

    def __init__(self, folder: Path, config: Config, rate_hz: int) -> None:
        super().__init__(str(folder), config)
        try:
            audio, events = begin_take(folder)
            self._events = JsonLinesOutput(str(events), config)
            self._file = open(audio, "wb", buffering=0)  # noqa: SIM115
            self._wave = wave.open(self._file, "wb")  # noqa: SIM115
            self._wave.setparams((1, _SAMPLE_BYTES, rate_hz, 0, "NONE", ""))
            self._wave.writeframes(b"")
        except OSError as error:
            raise write_failure(folder, error) from None
        self._waiting, self._rate_hz = bytearray(), rate_hz

    def send(self, events: Sequence[Event]) -> None:
        self._events.send(events)

    def record(self, block: NDArray[np.float32]) -> None:
        whole = np.clip(np.round(np.nan_to_num(block).clip(-1, 1) * 2**23), -(2**23), 2**23 - 1).astype("<i4")
        self._waiting += whole.view(np.uint8).reshape(-1, 4)[:, :_SAMPLE_BYTES].tobytes()
        if len(self._waiting) > _WRITE_SECONDS * self._rate_hz * _SAMPLE_BYTES:
            self._write()

    def record_gap(self, samples: int) -> None:
        """Silence stands in for lost sound, so that the events' times stay true."""
        for first in range(0, samples, self._rate_hz):
            self.record(np.zeros(min(self._rate_hz, samples - first), np.float32))

    def close(self) -> None:
        with self._file, suppress(OSError):
            try:
                self._write()
            finally:
                self._wave.close()
                self._events.close()

    def _write(self) -> None:
        if self._file.tell() > _MOST_BYTES:
            raise OSError("a WAV file holds no more than 4 GB")
        waiting, self._waiting = self._waiting, bytearray()
        self._wave.writeframes(waiting)
