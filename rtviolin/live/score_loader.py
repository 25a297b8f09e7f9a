"""Reads scores in a child process. Parsing a long one holds the interpreter lock for 50 ms at a time."""

import logging
import os
import queue
from collections.abc import Callable
from dataclasses import dataclass
from logging.handlers import QueueHandler
from multiprocessing.connection import Connection
from typing import Any

from rtviolin.devices.helper import Helper, Keeper
from rtviolin.devices.large_messages import receive_large, send_large
from rtviolin.formats.marks import with_finger
from rtviolin.formats.takes import ScoreFile, piece_id
from rtviolin.notices import notify
from rtviolin.store.fingers import ChosenFinger
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Score


@dataclass(frozen=True)
class LoadedScore:
    """As its file has it, without the user's fingers."""

    file: ScoreFile | None = None
    score: Score | None = None
    piece_id: str = ""

    @staticmethod
    def read(path: str, part: str) -> "LoadedScore":
        file = ScoreFile.read(path, part)
        score = file.load()
        return LoadedScore(file, score, piece_id(score))

    @property
    def lasting_part(self) -> str:
        """Its name where that is clear, as a number moves when the file is edited, and a guess may change."""
        if self.score and self.score.part and self.score.parts.count(self.score.part) == 1:
            return self.score.part
        return self.file.part if self.file else ""


def with_fingers(score: Score | None, fingers: dict[int, ChosenFinger], strings: int) -> Score | None:
    for index, (finger, string) in fingers.items():
        if score and index < len(score.notes) and string <= strings:
            score = with_finger(score, index, finger, string)
    return score


class ScoreLoader:
    """Each method waits for the child, so call them in the background, one at a time."""

    def __init__(self) -> None:
        self._keeper = Keeper()
        self._helper: Helper | None = None

    def start(self) -> Helper:
        """That takes a second, and is otherwise done for the first score."""
        self._helper = self._helper or self._keeper.start(_serve)
        return self._helper

    def read(self, path: str, part: str) -> LoadedScore:
        return self.call(LoadedScore.read, path, part) if path else LoadedScore()

    def with_fingers(self, score: Score | None, fingers: dict[int, ChosenFinger], strings: int) -> Score | None:
        return self.call(with_fingers, score, fingers, strings) if fingers else score

    def close(self) -> None:
        self._keeper.close(patient=False)

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        connection = self.start().connection
        try:
            send_large(connection, (function, arguments))
            result, remarks = receive_large(connection)
        except (EOFError, OSError, TypeError):
            self._helper = None
            raise Error("The work on the score broke off. Try again; if that recurs, export it anew.") from None
        for remark in remarks:
            notify(remark)
        if isinstance(result, Error):
            raise result
        return result


def _serve(connection: Connection) -> None:
    if hasattr(os, "nice"):
        os.nice(10)  # the engine comes first
    records = queue.SimpleQueue[logging.LogRecord]()
    logging.getLogger("rtviolin").addHandler(QueueHandler(records))
    while True:
        function, arguments = connection.recv()
        try:
            result = function(*arguments)
        except Error as error:
            result = error
        send_large(connection, (result, [records.get().getMessage() for _ in range(records.qsize())]))
