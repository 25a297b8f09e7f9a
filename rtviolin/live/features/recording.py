"""Starts and ends takes."""

from dataclasses import replace
from pathlib import Path

from rtviolin.formats.takes import default_takes_folder
from rtviolin.live.announcements import EngineChanging, TakeSaved
from rtviolin.live.background import in_background
from rtviolin.live.commands import EndNotes, RecordInto
from rtviolin.live.controller import handles
from rtviolin.live.recorder import Recorder, TakeDetails
from rtviolin.live.run import Run, RunFeature
from rtviolin.live.saying import Problems
from rtviolin.messages.audio import BeatTime
from rtviolin.messages.news import Notice
from rtviolin.messages.requests import Record


class TakeRecording(RunFeature):
    """With a `folder` of the user's, it records from the start."""

    def __init__(self, run: Run, folder: Path | None, problems: Problems) -> None:
        super().__init__(run)
        self.folder = (folder or default_takes_folder()).absolute()
        self._records_from_the_start = folder is not None
        self._problems = problems
        self._recorder: Recorder | None = None
        self._unfinished: list[Recorder] = []

    def is_being_written(self, path: Path) -> bool:
        """Any thread may ask."""
        return any(recorder.path == path for recorder in tuple(self._unfinished))

    async def start(self) -> None:
        self.presenter.show(takes_folder=str(self.folder))
        if self._records_from_the_start:
            self._change_to(self._new_recorder())

    def tick(self) -> None:
        if self._recorder and self._recorder.thread.failure:
            self._tell_of_failure(self._recorder)
            self._change_to(None)

    def close(self) -> None:
        for recorder in self._unfinished:
            recorder.close()
            self._tell_of_failure(recorder)

    @handles
    def record(self, request: Record) -> None:
        self.run.loop.send(EndNotes())  # so that a take holds whole notes
        self._change_to(self._new_recorder() if request.is_on else None, shows_the_last=not request.is_on)
        if request.is_on and self.presenter.preferences.view in ("review", "tune"):
            self.presenter.prefer(view="practice")

    @handles
    def begin_another_take(self, _: EngineChanging) -> None:
        if self._recorder:
            self._change_to(self._new_recorder())

    @handles
    def keep_beat(self, beat: BeatTime) -> None:
        if self._recorder:
            self._recorder.thread.post(beat)

    def _new_recorder(self) -> Recorder:
        loaded = self.run.engines.current.loaded
        details = TakeDetails(
            self.folder,
            self.run.capture.device.rate_hz,
            score=loaded.file and replace(loaded.file, part=loaded.lasting_part),
            title=loaded.score.title if loaded.score else "",
            violin=self.presenter.preferences.violin,
            piece_id=loaded.piece_id,
        )
        self._unfinished.append(Recorder(details))
        return self._unfinished[-1]

    def _change_to(self, recorder: Recorder | None, shows_the_last: bool = False) -> None:
        last, self._recorder = self._recorder, recorder
        changed = self.run.loop.call(RecordInto(recorder.thread.post if recorder else None))
        self.presenter.show(is_recording=recorder is not None)

        async def finish(last: Recorder) -> None:
            await changed
            path = await in_background(last.close)
            self._unfinished.remove(last)
            self._tell_of_failure(last)
            if path:
                self.run.controller.announce(TakeSaved(str(path), is_wanted=shows_the_last))
            elif shows_the_last and not last.thread.failure:
                self.presenter.tell(Notice("Nothing was played, so no take was kept."))

        if last:
            self.run.controller.alongside(finish(last))

    def _tell_of_failure(self, recorder: Recorder) -> None:
        if complaint := recorder.thread.complaint():
            self._problems.warn(complaint)
