"""Recordings, streamed as mono blocks."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from rtviolin.formats.files import PathLike, read_bytes
from rtviolin_engine.errors import Error
from rtviolin_engine.framing import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from rtviolin_engine.kernels import Array

_BLOCK_SAMPLES = 2**15
_CURE = "Use a whole WAV, FLAC, AIFF, MP3, OGG or Opus file."


class Recording:
    """`length` is the number of samples that the header promises, or 0 where it does not say."""

    def __init__(self, path: PathLike, channel: int | None = None) -> None:
        self.path, self._channel = Path(path), channel
        read_bytes(path, "recording", 16, whole=False)
        try:
            info = soundfile.info(self.path)
        except soundfile.SoundFileError:
            raise Error(f"{path}: this is not audio that can be read. {_CURE}") from None
        self.rate_hz, self.length, channels = int(info.samplerate), int(info.frames), info.channels
        if not LOWEST_RATE_HZ <= self.rate_hz <= HIGHEST_RATE_HZ:
            raise Error(f"{path}: its sample rate is {self.rate_hz} Hz. Convert it to one from 8 to 192 kHz.")
        if channel is not None and not 1 <= channel <= channels:
            raise Error(f"{path}: it has no channel {channel}. Choose one from 1 to {channels}.")

    def blocks(self) -> Iterator[Array]:
        for block in self._decode():
            yield block.mean(axis=1) if self._channel is None else block[:, self._channel - 1]

    def _decode(self) -> Iterator[Array]:
        try:
            with soundfile.SoundFile(self.path) as file:
                while len(block := file.read(_BLOCK_SAMPLES, np.float32, always_2d=True)):
                    yield block
        except soundfile.SoundFileError:
            raise Error(f"{self.path}: the audio is damaged. {_CURE}") from None
