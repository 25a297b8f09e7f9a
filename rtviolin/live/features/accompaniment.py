"""Listen, Play along and Follow me, and the clock. Each start builds a new accompanist, and hands it to the loop."""

import math
from dataclasses import replace
from typing import Any

from rtviolin.live.accompanying_commands import AdjustAccompanist, Hush, UseAccompanist
from rtviolin.live.announcements import BandChanged, BandLost, EngineChanged, PlaceChosen, SoundsStopped, TakeSaved
from rtviolin.live.background import in_background
from rtviolin.live.commands import ExpectBar, Play
from rtviolin.live.controller import handles
from rtviolin.live.features.band_output import BandOutput
from rtviolin.live.features.recording import TakeRecording
from rtviolin.live.rehearsals import habits_in
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages import requests
from rtviolin.messages.audio import InputLost
from rtviolin_engine.accompanying.accompanist import Accompanist
from rtviolin_engine.accompanying.parts import doubling_parts, parts_of, require_parts, violin_of
from rtviolin_engine.accompanying.rehearsal import Habits
from rtviolin_engine.accompanying.settings import TEMPO_PERCENTS, AccompanimentSettings, Mode
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Accompany
from rtviolin_engine.following.layout import Layout
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.score import Bar, Score

_RINGING_SECONDS = 0.9  # the hall, the loudspeaker's buffer and the room go on after the last note
_CLICKED_SECONDS, _CLICKED_VELOCITY = 0.6, 85


class Accompaniment(RunFeature):
    def __init__(self, run: Run, output: BandOutput, recording: TakeRecording) -> None:
        super().__init__(run)
        self._output, self._recording = output, recording
        self._configured = run.engines.current.config.accompaniment
        self._accompanist: Accompanist | None = None
        self._habits: dict[str, Habits | None] = {}  # by piece
        self._first_bar: Bar | None = None  # to which Listen and Play along come back
        self._is_due_to_start = False
        self._piece_id: str | None = None
        self._show(
            mode=self._configured.mode if self._configured.play else None,
            has_clock=self._configured.clock,
            tempo_percent=round(self._configured.tempo_percent),
        )

    @property
    def _mode(self) -> Mode | None:
        return self.presenter.state.accompaniment.mode

    def tick(self) -> None:
        accompanist = self._accompanist
        if accompanist and accompanist.has_ended and accompanist.settings.mode != "follow":
            self._stop()
            self._go_back()

    @handles
    async def choose_mode(self, request: requests.SetAccompaniment) -> None:
        if request.mode and not self.presenter.piece.score:
            raise Error("There is nothing to play yet. Open a score under Piece.")
        was_steady = self._mode in ("listen", "along")
        self._stop()
        if was_steady and (bar := self._first_bar):
            await self.run.loop.call(ExpectBar(bar.number, bar.movement))
        self._show(mode=request.mode)
        await self._start()

    @handles
    async def measure_again(self, _: requests.MeasureLoudspeaker) -> None:
        if score := self.presenter.piece.score:
            self._take_away()
            self._output.is_measured = False
            try:
                await self._output.prepare(score)
                await self._output.measure()
            finally:
                self._start_soon()

    @handles
    def mute(self, request: requests.MutePart) -> None:
        others = tuple(name for name in self.presenter.state.accompaniment.muted if name != request.name)
        self._show(muted=others + (request.name,) * request.is_muted)
        self._adjust()

    @handles
    def set_tempo(self, request: requests.SetAccompanimentTempo) -> None:
        self._show(tempo_percent=min(max(request.percent, TEMPO_PERCENTS[0]), TEMPO_PERCENTS[1]))
        self._adjust()

    @handles
    def set_following(self, request: requests.SetFollowing) -> None:
        self.presenter.prefer(following=min(max(request.share, 0.0), 1.0))
        self._adjust()

    @handles
    def set_clock(self, request: requests.SetClock) -> None:
        self._show(has_clock=request.is_on)
        if self._mode:
            self._adjust()
        else:
            self._start_soon()

    @handles
    async def sound_note(self, request: requests.SoundNote) -> None:
        """While the parts play, a click only moves them."""
        if self._mode or not (score := self.presenter.piece.score) or request.index not in range(len(score.notes)):
            return
        await self._output.prepare(score)
        note, start = score.notes[request.index], self.run.loop.seconds + self._output.lead_seconds
        sounded = Accompany(start, note.quarter, note.pitch, _CLICKED_VELOCITY, violin_of(score).name)
        self.run.loop.send(Hush(start + _CLICKED_SECONDS + _RINGING_SECONDS))
        self.run.loop.send(Play((sounded, replace(sounded, time=start + _CLICKED_SECONDS, velocity=0))))

    @handles
    def stop(self, cause: requests.Panic | InputLost | SoundsStopped | BandLost) -> None:
        """After Panic or a lost input, one that follows has ended its notes, and waits for the violin."""
        if self._mode and not (self._mode == "follow" and isinstance(cause, requests.Panic | InputLost)):
            self._stop()
            self._start_soon()  # the clock may go on

    @handles
    def stop_with_the_take(self, request: requests.Record) -> None:
        if self._mode and not request.is_on:
            self._stop()
            self._start_soon()

    @handles
    def take_up_the_piece(self, changed: EngineChanged) -> None:
        """The engine has dropped its accompanist. In a new piece, PlaceChosen is still to come."""
        score, piece_id = self.presenter.piece.score, self.run.engines.current.loaded.piece_id
        if piece_id != self._piece_id:
            if self._piece_id and self._mode != "follow":
                self._stop()
            self._piece_id, self._first_bar = piece_id, None
            names = tuple(part.name for part in (violin_of(score), *parts_of(score))) if score else ()
            muted = {name.casefold() for name in self._configured.muted or (doubling_parts(score) if score else ())}
            self._show(parts=names, muted=tuple(name for name in names if name.casefold() in muted), rehearsed_takes=0)
        self._accompanist = None
        if not changed.is_new_piece:
            self._start_soon()

    @handles
    def start_again(self, _: PlaceChosen | BandChanged) -> None:
        if self._mode or self.presenter.state.accompaniment.has_clock:
            self._start_soon()

    @handles
    def forget_habits(self, _: TakeSaved) -> None:
        self._habits = {}

    def _start_soon(self) -> None:
        if not self._is_due_to_start:
            self._is_due_to_start = True
            self.run.controller.in_turn(self._start)

    async def _start(self) -> None:
        self._is_due_to_start = False
        self._take_away()
        score, mode = self.presenter.piece.score, self._mode
        if not (score and (mode or self.presenter.state.accompaniment.has_clock)):
            return
        try:
            if mode:
                await self._prepare(score, mode)
            habits = await self._learn(score) if mode in ("follow", None) else None
            bar = await self._choose_bar(score)
            accompanist = await in_background(_built, score, self._settings(), habits, self.presenter.state.loop, bar)
        except Exception:
            self._stop()
            raise
        finally:
            self._show(is_preparing=False)
        if self._mode == mode:  # Panic does not wait its turn
            self._accompanist, self._first_bar = accompanist, bar
            self.run.loop.send(UseAccompanist(accompanist))
            if mode == "listen":
                self.run.loop.send(Hush(math.inf))

    async def _prepare(self, score: Score, mode: Mode) -> None:
        if mode != "listen":
            require_parts(score)
        self._show(is_preparing=True)
        await self._output.prepare(score)
        if mode != "listen":
            await self._output.measure()

    async def _learn(self, score: Score) -> Habits | None:
        piece_id = self.run.engines.current.loaded.piece_id
        if piece_id not in self._habits:
            self._habits[piece_id] = await in_background(habits_in, self._recording.folder, piece_id, score)
        habits = self._habits.get(piece_id)
        self._show(rehearsed_takes=habits.takes if habits else 0)
        return habits

    async def _choose_bar(self, score: Score) -> Bar:
        """The loop's first, or the cursor's, or after the last note, the top. The follower goes there too."""
        place, loop = self.presenter.place, self.presenter.state.loop
        quarter = place.quarter if place and place.quarter < score.notes[-1].quarter else 0.0
        bar = score.bar_at(score.quarter_of_bar(loop.first, loop.movement) if loop else quarter)
        if place and place.quarter:
            await self.run.loop.call(ExpectBar(bar.number, bar.movement))
        return score.bar_at(score.quarter_of_bar(bar.number, bar.movement))

    def _settings(self) -> AccompanimentSettings:
        state = self.presenter.state.accompaniment
        return AccompanimentSettings(
            play=state.mode is not None,
            clock=state.has_clock,
            mode=state.mode or "follow",
            following=min(max(self.presenter.preferences.following, 0.0), 1.0),
            tempo_percent=state.tempo_percent,
            muted=state.muted,
            lead_seconds=self._output.lead_seconds,
        )

    def _adjust(self) -> None:
        if self._accompanist:
            self.run.loop.send(AdjustAccompanist(self._settings()))

    def _take_away(self) -> None:
        if self._accompanist:
            self.run.loop.send(UseAccompanist(None))
        if self._mode == "listen":
            self.run.loop.send(Hush(self.run.loop.seconds + _RINGING_SECONDS))
        self._accompanist = None

    def _stop(self) -> None:
        self._take_away()
        self._show(mode=None)

    def _go_back(self) -> None:
        if bar := self._first_bar:
            self.run.loop.send(ExpectBar(bar.number, bar.movement))
        self._start_soon()

    def _show(self, **changes: Any) -> None:
        self.presenter.show(accompaniment=replace(self.presenter.state.accompaniment, **changes))


def _built(
    score: Score, settings: AccompanimentSettings, habits: Habits | None, loop: Bars | None, bar: Bar
) -> Accompanist:
    accompanist = Accompanist(score, Layout(score), settings, habits, loop)
    accompanist.go_to(bar.quarter)
    return accompanist
