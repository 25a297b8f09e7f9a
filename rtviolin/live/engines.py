"""Builds each new engine and its plan beside the running one, and then has the audio loop change over."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rtviolin.api import SteeredEngine
from rtviolin.devices.capture import Capture
from rtviolin.formats.marks import with_finger
from rtviolin.formats.takes import ScoreFile, piece_id
from rtviolin.live.announcements import EngineChanged, EngineChanging
from rtviolin.live.audio_loop import Command
from rtviolin.live.background import StoreThread, in_background
from rtviolin.live.commands import ReadProfile, ReplaceEngine, TakeOverScore
from rtviolin.live.configuring import configured
from rtviolin.live.controller import Controller
from rtviolin.live.loop_link import LoopLink
from rtviolin.live.presenter import Presenter
from rtviolin.messages.news import FingeredPiece
from rtviolin.report.pages import piece_of
from rtviolin.settings import Config
from rtviolin.store.fingers import ChosenFinger, FingerTable
from rtviolin_engine.score import Score
from rtviolin_engine.strings.profile import Profile


@dataclass(frozen=True)
class LoadedScore:
    """As its file has it, without the user's fingers."""

    file: ScoreFile | None = None
    score: Score | None = None
    piece_id: str = ""

    @staticmethod
    def read(path: str, part: str) -> "LoadedScore":
        if not path:
            return LoadedScore()
        file = ScoreFile.read(path, part)
        score = file.load()
        return LoadedScore(file, score, piece_id(score))

    @property
    def lasting_part(self) -> str:
        """Its name where that is clear, as a number moves when the file is edited, and a guess may change."""
        if self.score and self.score.part and self.score.parts.count(self.score.part) == 1:
            return self.score.part
        return self.file.part if self.file else ""


@dataclass(frozen=True)
class EngineSetup:
    """What the running engine was built from."""

    loaded: LoadedScore
    piece: FingeredPiece
    config: Config


def build_engine(
    loaded: LoadedScore, fingers: dict[int, ChosenFinger], profile: Profile | None, config: Config, rate_hz: int
) -> tuple[SteeredEngine, EngineSetup]:
    score = loaded.score
    for index, (finger, string) in fingers.items():
        if score and index < len(score.notes) and string <= len(config.instrument.strings):
            score = with_finger(score, index, finger, string)
    return SteeredEngine(rate_hz, score, profile, config), EngineSetup(loaded, piece_of(score, config), config)


class Engines:
    """Use it only from a request's turn, so that one change follows another.

    The `chosen` preferences of a change are shown and saved only if all goes well.
    """

    def __init__(
        self,
        first: EngineSetup,
        capture: Capture,
        controller: Controller,
        loop: LoopLink,
        presenter: Presenter,
        store: StoreThread,
    ) -> None:
        self.current = first
        self._first_config = first.config
        self._capture = capture
        self._controller = controller
        self._loop = loop
        self._presenter = presenter
        self._store = store

    def config(self, **chosen: Any) -> Config:
        return configured(self._first_config, replace(self._presenter.preferences, **chosen))

    async def learned_profile(self) -> Profile | None:
        """All that the running engine knows of the violin, for the next to go on from."""
        return await self._loop.call(ReadProfile())

    async def update(self, loaded: LoadedScore | None = None, **chosen: Any) -> None:
        """For a new score, finger, caution or loudness, which need not end the notes that sound."""
        engine, setup = await self._build(loaded or self.current.loaded, None, chosen)
        await self._change_over([TakeOverScore(engine)], setup, chosen)

    async def replace(self, profile: Profile | None, first: Sequence[Command] = (), /, **chosen: Any) -> None:
        """For anything else. The commands in `first` take effect together with the change."""
        engine, setup = await self._build(self.current.loaded, profile, chosen)
        keeps_a4 = setup.config.notes.a4 == self.current.config.notes.a4
        await self._change_over([*first, ReplaceEngine(engine, keeps_a4)], setup, chosen)

    async def _build(
        self, loaded: LoadedScore, profile: Profile | None, chosen: dict[str, Any]
    ) -> tuple[SteeredEngine, EngineSetup]:
        config = self.config(**chosen)
        fingers = await self._store.call(FingerTable(self._store.store).read, loaded.piece_id)
        return await in_background(build_engine, loaded, fingers, profile, config, self._capture.device.rate_hz)

    async def _change_over(self, commands: list[Command], setup: EngineSetup, chosen: dict[str, Any]) -> None:
        is_new_piece = setup.loaded.piece_id != self.current.loaded.piece_id
        for command in commands[:-1]:
            self._loop.send(command)
        changed = self._loop.call(commands[-1])
        self.current = setup
        self._presenter.prefer(**chosen)
        self._controller.announce(EngineChanging())
        await changed  # until then, events are of the old piece
        announcement = EngineChanged(is_new_piece, self._presenter.place, self._presenter.state.loop)
        self._presenter.open(setup.piece)
        self._controller.announce(announcement)
