"""The fingers that the user sets. They are remembered with the piece, and the rest is planned again around them."""

from functools import partial

from rtviolin.formats.files import refuse_overwriting
from rtviolin.formats.marks import choose_marks, save_marked
from rtviolin.live.announcements import Undoable
from rtviolin.live.background import in_background
from rtviolin.live.controller import handles
from rtviolin.live.engines import EngineSetup
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.news import Notice
from rtviolin.messages.requests import SaveFingering, SetFinger
from rtviolin.store.fingers import ChosenFinger, FingerTable
from rtviolin_engine.errors import Error


class Fingers(RunFeature):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._table = FingerTable(run.store.store)

    @handles
    def set_finger(self, request: SetFinger) -> None:
        piece_id = self.run.engines.current.loaded.piece_id
        chosen = None
        if request.finger is not None and request.string is not None:
            chosen = ChosenFinger(request.finger, request.string)
        saving = self.run.store.call(self._table.set, piece_id, request.index, chosen)

        async def show() -> None:
            undo = partial(self._undo, piece_id, request.index, await saving)
            self.run.controller.announce(Undoable("the change of finger", undo))
            await self.run.engines.update()

        self.run.controller.in_turn(show)

    @handles
    async def save_fingering(self, request: SaveFingering) -> None:
        await in_background(_save_fingering, self.run.engines.current, request.path)
        self.presenter.tell(Notice(f"Saved {request.path}"))

    async def _undo(self, piece_id: str, note: int, before: ChosenFinger | None) -> None:
        await self.run.store.call(self._table.set, piece_id, note, before)
        await self.run.engines.update()


def _save_fingering(setup: EngineSetup, path: str) -> None:
    piece, original = setup.piece, setup.loaded.file
    if not piece.score:
        raise Error("Fingerings are saved into a piece, and none is open. Open one first.")
    refuse_overwriting([original.path if original else None], [path])
    marks = choose_marks(piece.score, dict(enumerate(piece.hands)), piece.settings.instrument, every_note=False)
    save_marked(piece.score, marks, path)
