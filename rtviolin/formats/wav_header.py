"""A WAV file whose header lags behind its sound, as a recorder leaves it when the power fails. It is never changed."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

import soundfile

from rtviolin.formats.files import PathLike, native

_RIFF_SIZE_AT = 4
_LARGEST_SIZE = 2**32 - 1
_MOST_CHUNKS = 64
_SLACK_BYTES = 256  # padding, or an old tag
_TAGS = (b"ID3", b"APETAGEX", b"TAG")


@contextmanager
def open_sound(path: PathLike) -> Iterator[soundfile.SoundFile]:
    """With all the sound that the file holds."""
    if sizes := _true_sizes(path):
        with _PatchedFile(path, sizes) as patched, soundfile.SoundFile(patched) as file:
            yield file
    else:
        with soundfile.SoundFile(native(path)) as file:
            yield file


def has_lagging_header(path: PathLike) -> bool:
    return bool(_true_sizes(path))


def _true_sizes(path: PathLike) -> dict[int, int]:
    """By their places in the header. It is empty unless the sound goes on past the end that the header gives it."""
    with suppress(OSError), open(path, "rb") as file:
        if not re.fullmatch(rb"RIFF....WAVE", file.read(12), re.DOTALL):
            return {}
        file_bytes = os.fstat(file.fileno()).st_size
        for _ in range(_MOST_CHUNKS):
            name, size = _chunk_head(file)
            start = file.tell()
            end = file.seek(start + size + size % 2)
            if name == b"data":
                if file_bytes - end <= _SLACK_BYTES or _is_at_other_content(file, start + size, file_bytes):
                    return {}
                return {_RIFF_SIZE_AT: file_bytes - 8, start - 4: file_bytes - start}
    return {}


def _chunk_head(file: BinaryIO) -> tuple[bytes, int]:
    return file.read(4), int.from_bytes(file.read(4), "little")


def _is_at_other_content(file: BinaryIO, sound_end: int, file_bytes: int) -> bool:
    """Some programs pad sound of an odd size, as they should, and some do not."""
    for start in (sound_end, sound_end + 1):
        file.seek(start)
        name, size = _chunk_head(file)
        if re.fullmatch(rb"[\w ]{4}", name) and start + 8 + size <= file_bytes + 1:
            return True
        file.seek(start)
        if file.read(8).startswith(_TAGS):
            return True
    return False


class _PatchedFile(io.FileIO):
    """Reads as if its header held these sizes."""

    def __init__(self, path: PathLike, sizes: dict[int, int]) -> None:
        super().__init__(path)
        self._patches = {
            place + offset: byte
            for place, size in sizes.items()
            for offset, byte in enumerate(min(size, _LARGEST_SIZE).to_bytes(4, "little"))
        }

    def readinto(self, buffer: Any) -> int:
        start = self.tell()
        count = super().readinto(buffer) or 0
        for place, byte in self._patches.items():
            if start <= place < start + count:
                memoryview(buffer)[place - start] = byte
        return count
