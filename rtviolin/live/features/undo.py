"""Takes back this run's changes to the user's work, the newest first."""

from collections import deque

from rtviolin.live.announcements import Undoable
from rtviolin.live.controller import handles
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.news import Notice
from rtviolin.messages.requests import Undo

_MOST_STEPS = 200


class UndoHistory(RunFeature):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._steps = deque[Undoable](maxlen=_MOST_STEPS)

    @handles
    def add(self, step: Undoable) -> None:
        self._steps.append(step)
        self.presenter.show(undo=step.what)

    @handles
    async def undo(self, _: Undo) -> None:
        if not self._steps:
            return self.presenter.tell(Notice("There is nothing to undo."))
        step = self._steps.pop()
        self.presenter.show(undo=self._steps[-1].what if self._steps else "")
        await step.undo()
        self.presenter.tell(Notice(f"Undone: {step.what}."))
