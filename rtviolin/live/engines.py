"""Builds each new engine and its plan beside the running one, and then has the audio loop change over."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rtviolin.api import SteeredEngine
from rtviolin.devices.capture import Capture
from rtviolin.live.announcements import EngineChanged, EngineChanging
from rtviolin.live.audio_loop import Command
from rtviolin.live.background import StoreThread, in_background
from rtviolin.live.commands import ReadProfile, ReplaceEngine, TakeOverScore
from rtviolin.live.configuring import configured
from rtviolin.live.controller import Controller
from rtviolin.live.loop_link import LoopLink
from rtviolin.live.presenter import Presenter
from rtviolin.live.score_loader import LoadedScore, ScoreLoader
from rtviolin.messages.news import FingeredPiece
from rtviolin.report.pages import piece_of
from rtviolin.settings import Config, override
from rtviolin.store.fingers import FingerTable
from rtviolin_engine.score import Score
from rtviolin_engine.strings.profile import Profile


@dataclass(frozen=True)
class EngineSetup:
    """What the running engine was built from."""

    loaded: LoadedScore
    piece: FingeredPiece
    config: Config


def build_engine(
    loaded: LoadedScore, fingered: Score | None, profile: Profile | None, config: Config, rate_hz: int
) -> tuple[SteeredEngine, EngineSetup]:
    alone = override(config, "accompaniment", play=False, clock=False)  # a feature gives it its accompanist
    return SteeredEngine(rate_hz, fingered, profile, alone), EngineSetup(loaded, piece_of(fingered, config), config)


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
        scores: ScoreLoader,
    ) -> None:
        self.current = first
        self.scores = scores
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
        fingered = await in_background(self.scores.with_fingers, loaded.score, fingers, len(config.instrument.strings))
        return await in_background(build_engine, loaded, fingered, profile, config, self._capture.device.rate_hz)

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
