"""The pieces of a concert, and the player's place among them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rtviolin.live.announcements import Undoable
from rtviolin.live.controller import handles
from rtviolin.live.features.piece import open_score
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages import requests
from rtviolin.messages.news import Notice
from rtviolin.messages.state import SetListEntry
from rtviolin.store.database import Store
from rtviolin.store.set_list import SetListTable, new_entry
from rtviolin_engine.errors import Error


class SetListPlace:
    """It is kept by entry, so that a piece may come twice, and one that does not open can be stepped past."""

    def __init__(self) -> None:
        self.entry_id = ""

    def find(self, entries: tuple[SetListEntry, ...], path: str, part: str) -> None:
        """For a score that was opened some other way."""
        of_the_file = [entry for entry in entries if entry.path == path]
        of_the_part = [entry for entry in of_the_file if entry.part == part]
        self.entry_id = next((entry.id for entry in (*of_the_part, *of_the_file)), "")

    def step(self, entries: tuple[SetListEntry, ...], steps: int) -> SetListEntry:
        if not entries:
            raise Error("The set list is empty. Add pieces under Settings, Set list.")
        place = next((place for place, entry in enumerate(entries) if entry.id == self.entry_id), -1) + steps
        if not 0 <= place < len(entries):
            raise Error(f"No piece comes {'after' if steps > 0 else 'before'} this one in the set list.")
        self.entry_id = entries[place].id
        return entries[place]


class SetList(RunFeature):
    """A list that is `given` with --set is for this run only, and leaves the saved one alone."""

    def __init__(self, run: Run, given: tuple[str, ...]) -> None:
        super().__init__(run)
        store = run.store.store
        self._table = SetListTable(Store(None, store.warn) if given else store)
        self._given = given
        self._place = SetListPlace()
        self._opened: SetListEntry | None = None  # the entry that the open score came from

    @property
    def _entries(self) -> tuple[SetListEntry, ...]:
        return self.presenter.state.set_list

    async def start(self) -> None:
        if self._given:
            await self.run.store.call(self._table.add, self._new_entries(self._given))
        await self._refresh()

    @handles
    async def add(self, request: requests.AddToSetList) -> None:
        await self._edit(self._table.add, self._new_entries(request.paths))

    @handles
    async def move(self, request: requests.MoveInSetList) -> None:
        await self._edit(self._table.move, request.entry_id, request.steps)

    @handles
    async def remove(self, request: requests.RemoveFromSetList) -> None:
        removed = await self._edit(self._table.remove, request.entry_ids)
        what = "removing a piece from the set list" if len(removed) == 1 else "clearing the set list"
        self.run.controller.announce(Undoable(what, partial(self._edit, self._table.put_back, removed)))
        self.presenter.tell(Notice("Removed from the set list. Ctrl+Z undoes."))

    @handles
    async def open(self, request: requests.OpenFromSetList) -> None:
        for entry in self._entries:
            if entry.id == request.entry_id:
                self._place.entry_id = entry.id
                await self._open(entry, view="practice")

    @handles
    async def step(self, request: requests.StepSetList) -> None:
        """The view stays as it is."""
        entry = self._place.step(self._entries, request.steps)
        notice = Notice(f"{self._entries.index(entry) + 1} of {len(self._entries)}: {entry.label}")
        self.presenter.tell(notice)
        await self._open(entry)
        self.presenter.tell(notice)  # over any remark on the score

    @handles
    def follow_the_score(self, _: requests.OpenScore) -> None:
        self._opened = None
        self._find_the_place()

    @handles
    async def keep_the_tune(self, _: requests.ChoosePart) -> None:
        """In the entry that was opened, or else in one of that file that names no tune yet."""
        path, part = self.presenter.preferences.score, self.run.engines.current.loaded.lasting_part
        opened = [entry for entry in self._entries if self._opened and entry.id == self._opened.id]
        undecided = [entry for entry in self._entries if entry.path == path and not entry.part]
        entry = next(iter(opened + undecided), None)
        if not entry:
            return self._find_the_place()
        self._opened = entry
        self._place.entry_id = entry.id
        await self._edit(self._table.set_part, entry.id, part)
        undo = partial(self._edit, self._table.set_part, entry.id, entry.part)
        self.run.controller.announce(Undoable("the set list's change of part or tune", undo))
        self.presenter.tell(Notice(f'The set list now plays "{part}" here. Ctrl+Z undoes.'))

    def _new_entries(self, paths: tuple[str, ...]) -> list[SetListEntry]:
        """The open score comes with the part or tune that is open."""
        loaded, open_path = self.run.engines.current.loaded, self.presenter.preferences.score
        part = loaded.lasting_part if loaded.score and len(loaded.score.parts) > 1 else ""
        return [new_entry(path, part if path == open_path else "") for path in paths]

    async def _open(self, entry: SetListEntry, **chosen: Any) -> None:
        await open_score(self.run, entry.path, entry.part, **chosen)
        self._opened = entry
        self.presenter.show(open_entry_id=entry.id)

    async def _edit(self, change: Callable[..., Any], *arguments: object) -> Any:
        result = await self.run.store.call(change, *arguments)
        await self._refresh()
        return result

    async def _refresh(self) -> None:
        self.presenter.show(set_list=await self.run.store.call(self._table.read))
        if self._opened and any(entry.id == self._opened.id for entry in self._entries):
            self.presenter.show(open_entry_id=self._opened.id)
        else:
            self._opened = None
            self._find_the_place()

    def _find_the_place(self) -> None:
        part = self.run.engines.current.loaded.lasting_part
        self._place.find(self._entries, self.presenter.preferences.score, part)
        self.presenter.show(open_entry_id=self._place.entry_id)
