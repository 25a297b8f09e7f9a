"""Which score is open, and which part and level of it."""

from typing import Any

from rtviolin.live.announcements import EngineChanged
from rtviolin.live.background import in_background
from rtviolin.live.controller import handles
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.requests import ChooseLevel, ChooseObjective, ChoosePart, OpenScore
from rtviolin.store.preferences import PreferenceTable


async def open_score(run: Run, path: str, part: str, **chosen: Any) -> None:
    loaded = await in_background(run.engines.scores.read, path, part)
    await run.engines.update(loaded, score=path, part=part, **chosen)


class OpenPiece(RunFeature):
    async def start(self) -> None:
        self.presenter.open(self.run.engines.current.piece)
        self.run.controller.announce(EngineChanged(is_new_piece=True))

    @handles
    async def open(self, request: OpenScore) -> None:
        await open_score(self.run, request.path, "", **({"view": "practice"} if request.path else {}))

    @handles
    async def choose_part(self, request: ChoosePart) -> None:
        await open_score(self.run, self.presenter.preferences.score, request.part)

    @handles
    async def choose_level(self, request: ChooseLevel) -> None:
        await self.run.engines.replace(await self.run.engines.learned_profile(), level=request.level)

    @handles
    async def choose_objective(self, request: ChooseObjective) -> None:
        await self.run.engines.replace(await self.run.engines.learned_profile(), objective=request.objective)

    @handles
    def add_to_recent(self, changed: EngineChanged) -> None:
        if changed.is_new_piece:
            self.run.controller.alongside(self._add_to_recent(self.presenter.preferences.score))

    async def _add_to_recent(self, path: str) -> None:
        table = PreferenceTable(self.run.store.store)
        self.presenter.show(recent_scores=await self.run.store.call(table.add_recent_score, path))
