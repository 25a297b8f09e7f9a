"""Plays the open take back. Meanwhile the engine does not listen, or it would take that for playing."""

import time
from dataclasses import replace
from itertools import count

from rtviolin.devices.sounds import Replay
from rtviolin.live.announcements import EngineChanged, SoundsStopped
from rtviolin.live.commands import EndNotes, SetDeaf
from rtviolin.live.controller import handles
from rtviolin.live.features.accompanied_takes import AccompaniedTakes
from rtviolin.live.features.lines import Lines
from rtviolin.live.features.loudspeaker import Loudspeaker
from rtviolin.live.features.reviewing import Reviewing
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.news import PlaybackPosition
from rtviolin.messages.requests import (
    HearAccompanied,
    HearLine,
    LoopBars,
    OpenTake,
    PlayTake,
    Record,
    SetAccompaniment,
    SetDrone,
    SetMetronome,
    ShowView,
)

_RINGING_SECONDS = 0.8  # the loudspeaker's buffer and the room go on after a take is stopped
_POSITION_SECONDS = 0.02
_TurningAway = (
    ShowView | LoopBars | SetDrone | SetMetronome | Record | OpenTake | HearLine | EngineChanged | SoundsStopped
    | SetAccompaniment | HearAccompanied
)  # fmt: skip


class Playback(RunFeature):
    def __init__(
        self, run: Run, loudspeaker: Loudspeaker, lines: Lines, reviewing: Reviewing, accompanied: AccompaniedTakes
    ) -> None:
        super().__init__(run)
        self._loudspeaker = loudspeaker
        self._lines = lines
        self._reviewing = reviewing
        self._accompanied = accompanied
        self._serials = count()
        self._is_deaf = False
        self._deaf_until = 0.0
        self._next_position = 0.0

    @handles
    async def play(self, request: PlayTake) -> None:
        """A take is heard alone."""
        if not (take := self._reviewing.open_take):
            return
        replay = None
        if request.start_seconds is not None:
            sound = self._lines.sound_of(take) or await self._accompanied.sound_of(take)
            self._loudspeaker.stop_all()
            self.run.loop.send(EndNotes())
            replay = Replay(str(sound), request.start_seconds, request.speed, next(self._serials))
        self.presenter.show(playback=request)
        self._loudspeaker.play(replay=replay)

    @handles
    def stop(self, _: _TurningAway) -> None:
        self._stop()

    def tick(self) -> None:
        now, replay = time.perf_counter(), self._loudspeaker.sounds.replay
        if replay:
            self._deaf_until = now + _RINGING_SECONDS
        if self._is_deaf != (now < self._deaf_until):
            self._is_deaf = not self._is_deaf
            self.run.loop.send(SetDeaf(self._is_deaf))
        if not (replay and (sounded := self._loudspeaker.sounded)):
            return
        if sounded.replay_has_ended:
            self._stop()
        elif now > self._next_position:
            self._next_position = now + _POSITION_SECONDS
            heard_seconds = max(now - sounded.replay_start, 0) * replay.speed
            self.presenter.tell(PlaybackPosition(replay.start_seconds + heard_seconds))

    def _stop(self) -> None:
        self.presenter.show(playback=replace(self.presenter.state.playback, start_seconds=None))
        self._loudspeaker.play(replay=None)
