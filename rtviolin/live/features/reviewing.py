"""Lists the open piece's takes, and shows the review of one."""

from datetime import datetime

from rtviolin.formats.takes import TakeFile
from rtviolin.live.announcements import EngineChanged, TakeSaved, TakeShown
from rtviolin.live.background import in_background
from rtviolin.live.controller import handles
from rtviolin.live.features.recording import TakeRecording
from rtviolin.live.run import Run, RunFeature
from rtviolin.live.saying import Problems
from rtviolin.live.take_list import TakeJudge, TakeList
from rtviolin.messages.news import Notice, TakeReview
from rtviolin.messages.requests import OpenTake, SaveReview, SetKey, SetStrictness, SetTemperament
from rtviolin_engine.errors import Error


class Reviewing(RunFeature):
    def __init__(self, run: Run, recording: TakeRecording, problems: Problems) -> None:
        super().__init__(run)
        self._recording = recording
        self._problems = problems
        self._takes = TakeList()
        self._wanted_path = ""
        self._look_ups = 0  # only the latest is shown
        self._told_of: set[str] = set()

    @property
    def open_take(self) -> TakeFile | None:
        return self._takes.open_take

    @property
    def _judge(self) -> TakeJudge:
        return TakeJudge(self.presenter.piece, self.presenter.preferences.standard)

    @handles
    def open(self, request: OpenTake) -> None:
        self._look_up(request.path)

    @handles
    def show_new_take(self, saved: TakeSaved) -> None:
        if saved.is_wanted:
            self.presenter.prefer(view="review")
        self._look_up(saved.path if saved.is_wanted else self._wanted_path)

    @handles
    def judge_again(self, _: EngineChanged | SetStrictness | SetTemperament | SetKey) -> None:
        self._look_up(self._wanted_path)

    @handles
    def save_page(self, request: SaveReview) -> None:
        self.run.controller.alongside(self._save_page(self._judge, self._takes, request.path))

    async def _save_page(self, judge: TakeJudge, takes: TakeList, path: str) -> None:
        await in_background(judge.save_page, takes, path)
        self.presenter.tell(Notice(f"Saved {path}"))

    def _look_up(self, path: str) -> None:
        if self.presenter.window:
            self._wanted_path = path
            self._look_ups += 1
            self.run.controller.alongside(self._show_takes(self._look_ups, path))

    async def _show_takes(self, look_up: int, path: str) -> None:
        piece_id = self.run.engines.current.loaded.piece_id

        def is_listed(take: TakeFile) -> bool:
            return take.piece == piece_id and not self._recording.is_being_written(take.path)

        takes = await in_background(self._judge.list_takes, self._recording.folder, is_listed, path, self._takes)
        if look_up != self._look_ups:
            return
        self._takes = takes
        labels = tuple((str(take.path), _label(take.started)) for take in reversed(takes.takes))
        self.presenter.show(takes=labels, take=str(takes.open_take.path) if takes.open_take else "")
        self.presenter.show_review(TakeReview(takes.review, takes.progress))
        self.run.controller.announce(TakeShown(takes.open_take))
        for message in set(takes.unreadable) - self._told_of:
            self._told_of.add(message)
            self._problems.warn(message)
        if takes.failure:
            raise Error(takes.failure)


def _label(started: datetime) -> str:
    days = (datetime.now().date() - started.date()).days
    return {0: "Today", 1: "Yesterday"}.get(days, f"{started.day} {started:%b %Y}") + f", {started:%H:%M:%S}"
