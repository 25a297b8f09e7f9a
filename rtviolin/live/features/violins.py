"""Which violin is played, and what is known of it. Nothing that is known is ever destroyed."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

from rtviolin.formats.files import readable
from rtviolin.formats.profiles import load_profile
from rtviolin.live.announcements import Calibrated, Undoable
from rtviolin.live.background import in_background
from rtviolin.live.commands import LearnHeardViolin
from rtviolin.live.controller import handles
from rtviolin.live.opening import LiveOptions, Opener
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.audio import OtherViolin
from rtviolin.messages.news import Notice
from rtviolin.messages.preferences import Preferences
from rtviolin.messages.requests import AcceptViolin, ChooseViolin, ForgetViolin, OpenProfile, RestoreProfile
from rtviolin.notices import notify
from rtviolin.store.database import Store
from rtviolin.store.profiles import ProfileTable, SavedProfile
from rtviolin_engine.errors import Error
from rtviolin_engine.strings.profile import Profile

_SAVE_SECONDS = 60.0
_MOST_LETTERS = 40


@dataclass(frozen=True)
class FirstViolin:
    profile: Profile | None
    saved: SavedProfile | None = None
    is_given: bool = False  # with --profile; what is learned on top of that is not kept


def first_violin(options: LiveOptions, store: Store, name: str, opener: Opener) -> FirstViolin:
    """What was learned of the violin comes before a file that was once chosen, as it grew out of that."""
    if options.profile:
        return FirstViolin(options.profile, is_given=True)
    if saved := ProfileTable(store, options.config.instrument).in_use(name):
        return FirstViolin(saved.profile, saved)
    return FirstViolin(opener.open_profile())


class Violins(RunFeature):
    """`last_profile` reads the engine once the audio loop has ended."""

    def __init__(self, run: Run, first: FirstViolin, last_profile: Callable[[], Profile | None]) -> None:
        super().__init__(run)
        self._table = ProfileTable(run.store.store, run.engines.current.config.instrument)
        self._last_profile = last_profile
        self._saved = first.saved
        self._saves_learning = not first.is_given
        self._next_save = time.monotonic() + _SAVE_SECONDS

    @property
    def _name(self) -> str:
        return self.presenter.preferences.violin

    async def start(self) -> None:
        await self._show_violins()

    def tick(self) -> None:
        if time.monotonic() > self._next_save:
            self._next_save = time.monotonic() + _SAVE_SECONDS
            self.run.controller.in_turn(self._save_learning)

    def close(self) -> None:
        if profile := self._worth_saving(self._last_profile()):
            self.run.store.start(self._table.save_learning, self._name, self._saved, profile)

    @handles
    async def choose_violin(self, request: ChooseViolin) -> None:
        await self._save_learning()
        await self._take_up(_as_name(request.name))

    @handles
    async def open_profile(self, request: OpenProfile) -> None:
        profile = await in_background(load_profile, request.path)
        if profile.open_pitches != self.run.engines.current.config.instrument.open_pitches:
            raise Error(f"{request.path} is for strings tuned otherwise. Start with the config that it was made with.")
        before = self._name
        await self._save_learning()
        name = _unused(_as_name(Path(request.path).stem), [before, *await self.run.store.call(self._table.names)])
        await self.run.store.call(self._table.replace, name, profile)
        await self._take_up(name)
        self.presenter.tell(Notice(f'The profile is now the violin "{name}". "{before}" stays as it was.'))

    @handles
    def ask_about_another(self, other: OtherViolin) -> None:
        is_in_question = other.is_heard and self._saves_learning
        self.presenter.show(hears_another_violin=is_in_question)
        if is_in_question:
            notify(f'This does not sound like "{self._name}", so nothing more is learned under that name for now.')

    @handles
    def accept(self, _: AcceptViolin) -> None:
        self.run.loop.send(LearnHeardViolin())

    @handles
    def use_calibration(self, calibrated: Calibrated) -> None:
        replace = partial(self._table.replace, profile=calibrated.profile)
        self.run.controller.in_turn(partial(self._change, "the calibration", replace))

    @handles
    async def forget(self, _: ForgetViolin) -> None:
        await self._change(f'forgetting "{self._name}"', partial(self._table.retire, because="forgotten"))
        self.presenter.tell(Notice(f'"{self._name}" is forgotten, and is learned afresh as you play. Ctrl+Z undoes.'))

    @handles
    async def restore(self, request: RestoreProfile) -> None:
        await self._change("bringing back a profile", partial(self._table.restore, profile_id=request.profile_id))

    async def _change(self, what: str, change: Callable[[str], object]) -> None:
        """`change` takes the violin's name."""
        name = self._name
        await self._save_learning()
        before = await self.run.store.call(self._table.in_use, name)
        await self.run.store.call(change, name)
        await self._take_up(name)
        if before:
            self.run.controller.announce(Undoable(what, partial(self._undo, name, before.id)))

    async def _undo(self, name: str, profile_id: str) -> None:
        await self._save_learning()
        await self.run.store.call(self._table.restore, name, profile_id)
        await self._take_up(name)

    async def _take_up(self, name: str) -> None:
        saved = await self.run.store.call(self._table.in_use, name)
        saved_learning = self._saves_learning
        self._saves_learning = False  # if the run ends just now, the engine may be either violin's
        try:
            await self.run.engines.replace(saved.profile if saved else None, violin=name, profile="")
        except Exception:
            self._saves_learning = saved_learning
            raise
        self._saved = saved
        self._saves_learning = True
        await self._show_violins()

    async def _save_learning(self) -> None:
        if profile := self._worth_saving(await self.run.engines.learned_profile()):
            self._saved = await self.run.store.call(self._table.save_learning, self._name, self._saved, profile)

    def _worth_saving(self, profile: Profile | None) -> Profile | None:
        is_new = not self._saved or profile != self._saved.profile
        return profile if self._saves_learning and is_new else None

    async def _show_violins(self) -> None:
        names = await self.run.store.call(self._table.names)
        earlier = await self.run.store.call(self._table.retired, self._name)
        self.presenter.show(violins=tuple(sorted({self._name, *names})), earlier_profiles=earlier)


def _as_name(text: str) -> str:
    return readable(text).strip()[:_MOST_LETTERS].strip() or Preferences.violin


def _unused(name: str, taken: list[str]) -> str:
    stem = name[: _MOST_LETTERS - 4].strip()
    names = (name if number == 1 else f"{stem} {number}" for number in count(1))
    return next(each for each in names if each not in taken)
