"""One line of a take's double stops, to be heard alone."""

from pathlib import Path
from tempfile import TemporaryDirectory

from rtviolin.formats.takes import TakeFile
from rtviolin.live.announcements import TakeShown
from rtviolin.live.controller import handles
from rtviolin.live.features.writing import Writing
from rtviolin.live.run import Run, RunFeature
from rtviolin.live.take_writing import separate_lines
from rtviolin.messages.news import Notice
from rtviolin.messages.requests import HearLine


class Lines(RunFeature):
    def __init__(self, run: Run, writing: Writing) -> None:
        super().__init__(run)
        self._writing = writing
        self._folder = TemporaryDirectory(prefix="rtviolin-", ignore_cleanup_errors=True)
        self._take: TakeFile | None = None
        self._separated: TakeFile | None = None
        self._wanted = ""

    def close(self) -> None:
        self._folder.cleanup()

    def sound_of(self, take: TakeFile) -> Path | None:
        """None while the whole take is wanted."""
        line = self.presenter.state.line
        return Path(self._folder.name, f"{line}.wav") if line and take == self._separated else None

    @handles
    def forget(self, shown: TakeShown) -> None:
        if shown.take != self._take:
            self._take, self._wanted = shown.take, ""
            self.presenter.show(line="")

    @handles
    def hear(self, request: HearLine) -> None:
        self._wanted = request.line
        if self._take:
            self.run.controller.alongside(self._separate(self._take))

    async def _separate(self, take: TakeFile) -> None:
        if self._wanted and take != self._separated:
            self.presenter.tell(Notice("Taking the lines apart…"))
            await self._writing.in_child(separate_lines, take, Path(self._folder.name))
            self._separated = take
        if take == self._take:
            self.presenter.show(line=self._wanted)
            self.presenter.tell(Notice(f"Listen now plays {f'the {self._wanted} line' if self._wanted else 'it all'}."))
