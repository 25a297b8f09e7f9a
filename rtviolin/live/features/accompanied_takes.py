"""A take with its accompaniment, to hear or to save. One that was played alone is given one."""

from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory

from rtviolin.analysis.accompanied import Duo, accompaniment_for, require_sound_format, write_accompanied
from rtviolin.devices.helper import Keeper
from rtviolin.formats.files import refuse_overwriting
from rtviolin.formats.takes import TakeFile, read_events
from rtviolin.live.background import in_background
from rtviolin.live.controller import handles
from rtviolin.live.features.reviewing import Reviewing
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.news import Notice
from rtviolin.messages.requests import HearAccompanied, SaveAccompanied
from rtviolin.settings import Config, override
from rtviolin_engine.accompanying.parts import require_parts
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Accompany
from rtviolin_engine.pitch import CONCERT_A_HZ
from rtviolin_engine.score import Score

_MIXING_SECONDS = 900


class AccompaniedTakes(RunFeature):
    def __init__(self, run: Run, reviewing: Reviewing) -> None:
        super().__init__(run)
        self._reviewing = reviewing
        self._folder: TemporaryDirectory[str] | None = None
        self._mixed: TakeFile | None = None
        self._keepers: set[Keeper] = set()

    async def sound_of(self, take: TakeFile) -> Path:
        """As it should be heard now."""
        score = self.presenter.piece.score
        if not (self.presenter.state.hears_accompanied and score and self.presenter.state.accompaniment.parts[1:]):
            return take.audio
        self._folder = self._folder or TemporaryDirectory(prefix="rtviolin-", ignore_cleanup_errors=True)
        path = Path(self._folder.name, "accompanied.wav")
        if take != self._mixed:
            await self._mix(take, score, path)
            self._mixed = take
        return path

    def close(self) -> None:
        for keeper in self._keepers:
            keeper.close(patient=False)
        if self._folder:
            self._folder.cleanup()

    @handles
    def choose(self, request: HearAccompanied) -> None:
        self.presenter.show(hears_accompanied=request.is_on)

    @handles
    def save(self, request: SaveAccompanied) -> None:
        take, score, path = self._reviewing.open_take, self.presenter.piece.score, Path(request.path)
        if not (take and score):
            raise Error("There is no take of a score to save yet. Open a score, press Record, and play.")
        require_parts(score)
        require_sound_format(path)
        if path.stem.startswith("take-") and path.with_suffix(".json").exists():
            raise Error(f"{path} is the name of a take, which keeps the violin's own sound. Choose another name.")
        refuse_overwriting([take.audio], [path])
        self.run.controller.alongside(self._save(take, score, path))

    async def _save(self, take: TakeFile, score: Score, path: Path) -> None:
        await self._mix(take, score, path)
        self.presenter.tell(Notice(f"Saved {path}"))

    async def _mix(self, take: TakeFile, score: Score, path: Path) -> None:
        """In a process of its own, as an engine would compete with the audio loop for the interpreter."""
        self.presenter.tell(Notice("Mixing the take with its accompaniment…"))
        config = override(self.run.engines.config(), "accompaniment", muted=self.presenter.state.accompaniment.muted)
        self._keepers.add(keeper := Keeper())
        try:
            helper = await in_background(keeper.start, _write_mix, take, score, config, path)
            await in_background(helper.answer, "Mixing the take", _MIXING_SECONDS)
        finally:
            await in_background(keeper.close, True)
            self._keepers.discard(keeper)


def _write_mix(connection: Connection, take: TakeFile, score: Score, config: Config, path: Path) -> None:
    played = [event for event in read_events(take.events, ("accompany",)) if isinstance(event, Accompany)]
    notes = played or accompaniment_for(take.audio, score, config)
    write_accompanied(Duo(take.audio, score, notes, take.a4_hz or CONCERT_A_HZ), path)
    connection.send(str(path))
