"""Where in the score the player is expected: at a bar, or round and round some bars."""

from collections.abc import Awaitable

from rtviolin.live.announcements import EngineChanged, PlaceChosen
from rtviolin.live.commands import ExpectBar
from rtviolin.live.controller import handles
from rtviolin.live.osc_control import ControlListener
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.news import Heard
from rtviolin.messages.requests import GoToBar, LoopBars, Record
from rtviolin_engine.errors import Error


class Navigation(RunFeature):
    """`bar` and `movement` are where the first piece starts."""

    def __init__(self, run: Run, bar: int | None, movement: int | None, control: ControlListener | None) -> None:
        super().__init__(run)
        self._first_start = ExpectBar(bar, movement)
        self._control = control

    @handles
    async def go_to_bar(self, request: GoToBar) -> None:
        try:
            await self.run.loop.call(ExpectBar(request.bar, request.movement))
        except Error:  # only OSC can name a bar that is not there
            if self._control:
                self._control.ignored += 1
            return
        if request.bar is None or self.presenter.state.loop:
            self.presenter.loop_bars(None)
        self.run.controller.announce(PlaceChosen())

    @handles
    async def loop_bars(self, request: LoopBars) -> None:
        self.presenter.loop_bars(request.bars)
        self.presenter.prefer(view="practice")
        await self._begin_the_loop()

    @handles
    async def begin_a_take(self, request: Record) -> None:
        if request.is_on:
            self.presenter.loop_bars(self.presenter.state.loop)
            await self._begin_the_loop()

    @handles
    def go_round_again(self, heard: Heard) -> None:
        if (loop := self.presenter.looped_bars) and loop.is_at_end(heard.events):
            self.run.loop.send(ExpectBar(loop.bars.first, loop.bars.movement))

    @handles
    def keep_the_place(self, changed: EngineChanged) -> None:
        start, self._first_start = self._first_start, ExpectBar(None, None)
        if not self.presenter.piece.score:
            return
        if changed.is_new_piece or not (place := changed.place_before):
            self.run.controller.alongside(self._begin_the_piece(self.run.loop.call(start)))
        else:
            self.presenter.loop_bars(changed.loop_before)
            self.run.loop.send(ExpectBar(place.bar, place.movement))
            self.presenter.tell(Heard((place,)))  # so that the page does not move

    async def _begin_the_piece(self, moved: Awaitable[None]) -> None:
        await moved
        self.run.controller.announce(PlaceChosen(is_new_piece=True))

    async def _begin_the_loop(self) -> None:
        if bars := self.presenter.state.loop:
            await self.run.loop.call(ExpectBar(bars.first, bars.movement))
        self.run.controller.announce(PlaceChosen())
