"""Large messages over a pipe. `Connection.send` and `recv` hold the interpreter lock for the whole of one.

For a long score that is tens of milliseconds, in which no note could be heard. Here pickle keeps calling back into
Python, where the lock can change hands.
"""

import io
import pickle
from multiprocessing.connection import Connection
from typing import Any

_UNFRAMED_PROTOCOL = 3  # later ones are read 64 kB at a time
_CHUNK_BYTES = 4096


class _Pickler(pickle.Pickler):
    def persistent_id(self, _: object) -> None:
        return None


class _Reader(io.BytesIO):
    def peek(self, _: int = 0) -> bytes:
        start = self.tell()
        chunk = self.read(_CHUNK_BYTES)
        self.seek(start)
        return chunk


def send_large(connection: Connection, message: object) -> None:
    """`Connection.recv` can read it too."""
    _Pickler(buffer := io.BytesIO(), _UNFRAMED_PROTOCOL).dump(message)
    connection.send_bytes(buffer.getbuffer())


def receive_large(connection: Connection) -> Any:
    return pickle.load(_Reader(connection.recv_bytes()))
