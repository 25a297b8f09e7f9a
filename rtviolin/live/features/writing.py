"""Free play as notation, the player's corrections of it, and the export of any piece or take."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from rtviolin.analysis.take import Job
from rtviolin.formats.files import refuse_overwriting
from rtviolin.formats.takes import TakeFile
from rtviolin.live import take_writing
from rtviolin.live.announcements import TakeShown, Undoable
from rtviolin.live.background import in_background
from rtviolin.live.controller import handles
from rtviolin.live.features.piece import open_score
from rtviolin.live.run import Run, RunFeature
from rtviolin.live.score_loader import ScoreLoader
from rtviolin.messages.corrections import Corrections
from rtviolin.messages.news import Notice, WrittenTake
from rtviolin.messages.requests import Correct, Export, KeepAsPiece
from rtviolin.writing.corrections_file import read_corrections, save_corrections
from rtviolin_engine.errors import Error


class Writing(RunFeature):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._child, self._one_at_a_time = ScoreLoader(), asyncio.Lock()
        self._take: TakeFile | None = None  # the one under review

    def close(self) -> None:
        self._child.close()

    async def in_child(self, work: Callable[..., Any], *arguments: object) -> Any:
        async with self._one_at_a_time:
            return await in_background(self._child.call, work, *arguments)

    @handles
    def write_down(self, shown: TakeShown) -> None:
        if shown.take != self._take:
            self._take = shown.take
            self.presenter.show_written(WrittenTake())
        if self._take and not (self.presenter.piece.score or self.presenter.written.score):
            self.run.controller.alongside(self._write_down(self._take))

    @handles
    async def correct(self, request: Correct) -> None:
        if (take := self._take) and self.presenter.written.score:
            before = self.presenter.written.corrections
            await self._apply(take, request.corrections)
            self.run.controller.announce(Undoable(request.what, partial(self._apply, take, before)))

    @handles
    def export(self, request: Export) -> None:
        self.run.controller.alongside(self._export(request))

    @handles
    async def keep_as_piece(self, request: KeepAsPiece) -> None:
        await self._export(Export(request.path))
        await open_score(self.run, request.path, "", view="practice")

    async def _write_down(self, take: TakeFile) -> None:
        self._show(take, await self._written(take, await in_background(read_corrections, take.path)))

    async def _apply(self, take: TakeFile, corrections: Corrections) -> None:
        """Corrections that cannot be written are not kept."""
        written = await self._written(take, corrections)
        await in_background(save_corrections, take.path, corrections)
        self._show(take, written)

    async def _written(self, take: TakeFile, corrections: Corrections) -> WrittenTake:
        return await self.in_child(
            take_writing.written_take, take, corrections, self.presenter.piece.settings.instrument
        )

    def _show(self, take: TakeFile, written: WrittenTake) -> None:
        if take == self._take and not self.presenter.piece.score:
            self.presenter.show_written(written)

    async def _export(self, request: Export) -> None:
        setup, take, written = self.run.engines.current, self._take, self.presenter.written
        await in_background(refuse_overwriting, [setup.loaded.file.path] if setup.loaded.file else [], [request.path])
        if setup.piece.score and take and request.is_of_take:
            await self.in_child(take_writing.export_take_of_piece, take, Job(setup.config, setup.piece.score), request)
        elif setup.piece.score:
            await self.in_child(take_writing.export_piece, setup.piece, request)
        elif take and written.score:
            instrument = setup.config.instrument
            await self.in_child(take_writing.export_free_play, take, written.corrections, instrument, request)
        else:
            raise Error("There is nothing to save yet. Open a piece, or press Record and play.")
        self.presenter.tell(Notice(f"Saved {request.path}"))
