"""Records the takes of the open piece, lists them, and has one reviewed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

from rtviolin.devices.helper import Helper
from rtviolin.formats.files import refuse_overwriting, text_file
from rtviolin.formats.takes import TakeFile, default_takes_folder, takes_in
from rtviolin.live.errands import Errands
from rtviolin.live.owner import Owner
from rtviolin.live.preparing import Prepared
from rtviolin.live.recorder import Occasion
from rtviolin.live.worker import Worker
from rtviolin.report.figures import read_played_take
from rtviolin.report.page import Report, page_of
from rtviolin_engine.errors import Error
from rtviolin_engine.judging.marks import tally
from rtviolin_engine.judging.review import SHOWN_DAYS, Progress, Review, progress
from rtviolin_engine.judging.standards import Standard
from rtviolin_ui.messages import Choice, Notice, Piece, Request, Reviewed, TakeClosed

_TAKES_A_DAY = 4  # a day's figure is that of its last takes
_PAGE_SECONDS = 600


@dataclass(frozen=True)
class Tallied:
    take: TakeFile
    standard: Standard
    counts: tuple[int, int]


@dataclass(frozen=True)
class Shelf:
    """A piece's takes, and the one that is open."""

    takes: tuple[TakeFile, ...] = ()
    open_take: TakeFile | None = None
    review: Review = field(default_factory=Review)
    tallies: tuple[Tallied, ...] = ()
    trouble: str = ""

    @property
    def progress(self) -> tuple[Progress, ...]:
        return progress((each.take.started, each.counts) for each in self.tallies)


class Takes:
    def __init__(self, worker: Worker, owner: Owner, errands: Errands, ask: Callable[[Request], None]) -> None:
        self._worker, self._owner, self._errands, self._ask = worker, owner, errands, ask
        self._folder, self._piece_id, self.shelf, self._asked = Path(), "", Shelf(), 0

    def turn_to(self, prepared: Prepared) -> None:
        self._folder, self._piece_id = (prepared.setup.record or default_takes_folder()).absolute(), prepared.piece_id
        self._owner.change(replace(self._owner.state, takes_folder=str(self._folder)))
        self.open(self._owner.state.take)

    def record(self, prepared: Prepared, violin: str) -> None:
        worker, score = self._worker, prepared.piece.score
        rate_hz, now, a4_hz = worker.capture.device.rate_hz, worker.gauges.seconds, worker.engine.a4_hz
        title, file = score.title if score else "", prepared.setup.score_file
        if file and score and not file.part and score.parts.count(score.part) == 1:
            file = replace(file, part=score.part)  # a later release might guess another
        worker.recorder.start(Occasion(self._folder, rate_hz, now, a4_hz, file, title, violin, self._piece_id))

    def stop_recording(self) -> None:
        self._worker.finish()
        self._worker.recorder.stop(lambda path: self._ask(TakeClosed(str(path))))

    def show_new(self, path: str) -> None:
        if Path(path).exists():
            self._owner.choose(Choice.VIEW, "review")
            self.open(path)
        else:
            self._owner.tell(Notice("Nothing was played, so no take was kept."))

    def open(self, path: str) -> None:
        """Or the newest, if that is not one of this piece's."""
        if self._owner.window:
            self._asked += 1
            standard, busy = self._owner.state.choices.standard, self._worker.recorder.path
            work = partial(_look_up, self._folder, self._piece_id, path, busy, self._owner.piece, standard, self.shelf)
            self._errands.start(work, partial(self._show, self._asked))

    def save_page(self, path: str) -> None:
        if not (take := self.shelf.open_take):
            raise Error("There is no take to review yet. Press Record, and play.")
        files = [file for each in self.shelf.takes for file in (each.path, each.audio, each.events, each.score)]
        refuse_overwriting(files, [path])
        standard = self._owner.state.choices.standard
        work = partial(_have_page_written, take, self._owner.piece, standard, self.shelf.progress, path)
        self._errands.start(work, self._owner.tell)

    def _show(self, asked: int, shelf: Shelf) -> None:
        if asked == self._asked:
            self.shelf, path = shelf, str(shelf.open_take.path) if shelf.open_take else ""
            labels = tuple((str(take.path), _label(take.started)) for take in reversed(shelf.takes))
            self._owner.change(replace(self._owner.state, takes=labels, take=path))
            self._owner.show_review(Reviewed(shelf.review, shelf.progress))
            if shelf.trouble:
                raise Error(shelf.trouble)


def _label(started: datetime) -> str:
    days = (datetime.now().date() - started.date()).days
    return {0: "Today", 1: "Yesterday"}.get(days, f"{started.day} {started:%b %Y}") + f", {started:%H:%M:%S}"


def _look_up(
    folder: Path, piece_id: str, path: str, busy: Path | None, piece: Piece, standard: Standard, before: Shelf
) -> Shelf:
    takes = tuple(take for take in takes_in(folder) if take.piece == piece_id and take.path != busy)
    if not takes:
        return Shelf()
    take = next((take for take in takes if str(take.path) == path), takes[-1])
    try:
        review = read_played_take(take, piece.score, piece.settings.instrument, standard).review
    except Error as error:
        return Shelf(takes, take, trouble=str(error))
    known = (*before.tallies, Tallied(take, standard, tally(review.marks)))
    return Shelf(takes, take, review, _tallies(takes, piece, standard, known))


def _tallies(
    takes: tuple[TakeFile, ...], piece: Piece, standard: Standard, known: tuple[Tallied, ...]
) -> tuple[Tallied, ...]:
    """Of the last days' takes. One that is `known` is not read again."""
    counts = {(each.take, each.standard): each.counts for each in known}
    days = sorted({take.started.date() for take in takes})[-SHOWN_DAYS:]
    most = SHOWN_DAYS if len(days) == 1 else _TAKES_A_DAY
    recent = [take for day in days for take in [each for each in takes if each.started.date() == day][-most:]]
    return tuple(
        Tallied(take, standard, counts.get((take, standard)) or _tally(take, piece, standard)) for take in recent
    )


def _tally(take: TakeFile, piece: Piece, standard: Standard) -> tuple[int, int]:
    try:
        return tally(read_played_take(take, piece.score, piece.settings.instrument, standard).review.marks)
    except Error:
        return 0, 0


def _have_page_written(
    take: TakeFile, piece: Piece, standard: Standard, days: tuple[Progress, ...], path: str
) -> Notice:
    """In a process of its own, as the engraver would hold the interpreter lock for seconds."""
    helper = Helper(_write_page, take, piece, standard, days, path)
    notice: Notice = helper.answer("Writing the page", _PAGE_SECONDS)
    helper.stop()
    return notice


def _write_page(
    connection: Connection, take: TakeFile, piece: Piece, standard: Standard, days: tuple[Progress, ...], path: str
) -> None:
    played = read_played_take(take, piece.score, piece.settings.instrument, standard)
    with text_file(path) as file:
        file.write(page_of([Report([played], piece, days)]))
    connection.send(Notice(f"Saved {path}"))
