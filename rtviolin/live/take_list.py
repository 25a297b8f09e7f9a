"""A piece's takes on disk, the review of one, and the progress over the latest. All of it is slow."""

from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path

from rtviolin.devices.helper import Helper
from rtviolin.formats.files import refuse_overwriting, text_file
from rtviolin.formats.takes import TakeFile, takes_in
from rtviolin.messages.news import FingeredPiece
from rtviolin.report.figures import Take, read_played_take
from rtviolin.report.page import Report, page_of
from rtviolin_engine.errors import Error
from rtviolin_engine.judging.marks import tally
from rtviolin_engine.judging.review import SHOWN_DAYS, Progress, Review, progress
from rtviolin_engine.judging.standards import Standard

_TAKES_A_DAY = 4  # a day's figure is that of its last takes
_PAGE_SECONDS = 600


@dataclass(frozen=True)
class TakeTally:
    take: TakeFile
    standard: Standard
    counts: tuple[int, int]  # right, and judged


@dataclass(frozen=True)
class TakeList:
    takes: tuple[TakeFile, ...] = ()  # the oldest first
    open_take: TakeFile | None = None
    review: Review = field(default_factory=Review)
    tallies: tuple[TakeTally, ...] = ()
    failure: str = ""  # to read the open take
    unreadable: tuple[str, ...] = ()  # a message for each other take, of whichever piece

    @property
    def progress(self) -> tuple[Progress, ...]:
        return progress((each.take.started, each.counts) for each in self.tallies)


@dataclass(frozen=True)
class TakeJudge:
    """Judges takes of one piece by one standard."""

    piece: FingeredPiece
    standard: Standard

    def list_takes(
        self, folder: Path, is_listed: Callable[[TakeFile], bool], open_path: str, before: TakeList
    ) -> TakeList:
        """It opens the newest, if `open_path` is not among them."""
        unreadable: list[str] = []
        takes = tuple(filter(is_listed, takes_in(folder, unreadable.append)))
        if not takes:
            return TakeList(unreadable=tuple(unreadable))
        take = next((take for take in takes if str(take.path) == open_path), takes[-1])
        try:
            review = self.read(take).review
        except Error as error:
            return TakeList(takes, take, failure=str(error), unreadable=tuple(unreadable))
        known = (*before.tallies, TakeTally(take, self.standard, tally(review.marks)))
        return TakeList(takes, take, review, self._tallies(takes, known), unreadable=tuple(unreadable))

    def read(self, take: TakeFile) -> Take:
        return read_played_take(take, self.piece.score, self.piece.settings.instrument, self.standard)

    def save_page(self, takes: TakeList, path: str) -> None:
        """In a process of its own, as the engraver would hold the interpreter lock for seconds."""
        if not takes.open_take:
            raise Error("There is no take to review yet. Press Record, and play.")
        files = [file for take in takes.takes for file in (take.path, take.audio, take.events, take.score)]
        refuse_overwriting(files, [path])
        helper = Helper(_write_page, self, takes.open_take, takes.progress, path)
        helper.answer("Writing the page", _PAGE_SECONDS)
        helper.stop()

    def _tallies(self, takes: tuple[TakeFile, ...], known: tuple[TakeTally, ...]) -> tuple[TakeTally, ...]:
        """Of the last days' takes. One that is `known` is not read again."""
        counts = {each.take: each.counts for each in known if each.standard == self.standard}
        days = sorted({take.started.date() for take in takes})[-SHOWN_DAYS:]
        most = SHOWN_DAYS if len(days) == 1 else _TAKES_A_DAY
        recent = [take for day in days for take in [each for each in takes if each.started.date() == day][-most:]]
        return tuple(TakeTally(take, self.standard, counts.get(take) or self._tally(take)) for take in recent)

    def _tally(self, take: TakeFile) -> tuple[int, int]:
        try:
            return tally(self.read(take).review.marks)
        except Error:
            return 0, 0


def _write_page(
    connection: Connection, judge: TakeJudge, take: TakeFile, days: tuple[Progress, ...], path: str
) -> None:
    with text_file(path) as file:
        file.write(page_of([Report([judge.read(take)], judge.piece, days)]))
    connection.send(path)
