"""Ticks from the loudspeaker, and their times on the engine's clock, by which notes are judged early or late."""

import time
from collections import deque
from dataclasses import replace
from itertools import count

from rtviolin.devices.sounds import Pulse
from rtviolin.live.announcements import InputChanged, PlaceChosen, SoundsStopped, SpeakerReopened
from rtviolin.live.controller import handles
from rtviolin.live.features.loudspeaker import Loudspeaker
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.audio import BeatTime
from rtviolin.messages.news import MetronomeBeat
from rtviolin.messages.requests import Record, SetMetronome

_LOWEST_BPM, _HIGHEST_BPM = 30, 240
_BEATS_IN_A_FREE_BAR = 4


class Metronome(RunFeature):
    def __init__(self, run: Run, loudspeaker: Loudspeaker) -> None:
        super().__init__(run)
        self._loudspeaker = loudspeaker
        self._serials = count()
        self._beats = deque[float](maxlen=64)
        self._next_beat = 0
        self._count_in_beats = 0
        self._clock_leads = deque[float](maxlen=50)

    @handles
    def set_metronome(self, request: SetMetronome) -> None:
        self._set(request)

    @handles
    def count_in_again(self, message: PlaceChosen | SpeakerReopened) -> None:
        """In a new piece it stops, and takes the score's tempo."""
        wanted, score, place = self.presenter.state.metronome, self.presenter.piece.score, self.presenter.place
        if isinstance(message, PlaceChosen) and message.is_new_piece and score:
            quarter = place.quarter if place else 0.0
            wanted = SetMetronome(False, round(score.bpm_at(quarter) / score.bar_at(quarter).beat_quarters))
        self._set(wanted, afresh=True)

    @handles
    def stop_with_the_take(self, request: Record) -> None:
        if not request.is_on:
            self._stop()

    @handles
    def show_stopped(self, _: SoundsStopped) -> None:
        self._stop()

    @handles
    def forget_the_old_clock(self, _: InputChanged) -> None:
        self._clock_leads.clear()

    def tick(self) -> None:
        now = time.perf_counter()  # the loudspeaker's clock
        # Samples reach the engine in bursts. Just after one, its clock is least behind.
        self._clock_leads.append(self.run.loop.seconds - now)
        if (sounded := self._loudspeaker.sounded) and (pulse := sounded.sounds.pulse):
            for number, when in sounded.beats:
                if number >= self._next_beat and when <= now:
                    self._count(number, when, pulse.beats_in_bar)

    def _stop(self) -> None:
        self._set(replace(self.presenter.state.metronome, is_on=False))

    def _set(self, wanted: SetMetronome, afresh: bool = False) -> None:
        wanted = replace(wanted, bpm=min(max(wanted.bpm, _LOWEST_BPM), _HIGHEST_BPM))
        pulse = self._loudspeaker.sounds.pulse
        if not wanted.is_on:
            pulse = None
        elif pulse and not afresh:
            pulse = replace(pulse, bpm=wanted.bpm)
        else:
            pulse = self._count_in(wanted.bpm)
        self.presenter.show(metronome=wanted)
        self._loudspeaker.play(pulse=pulse)

    def _count_in(self, bpm: int) -> Pulse:
        """A bar, and then the beats before a pickup."""
        score, place = self.presenter.piece.score, self.presenter.place
        in_bar = max(round(score.bar_at(place.quarter).beats), 1) if score and place else _BEATS_IN_A_FREE_BAR
        self._count_in_beats = in_bar + (int(place.beat) - 1 if place else 0) % in_bar
        self._next_beat = 0
        self._beats.clear()
        return Pulse(bpm, in_bar, next(self._serials))

    def _count(self, number: int, when: float, in_bar: int) -> None:
        """A note played as the tick leaves the loudspeaker reaches the engine by the input's latency later."""
        self._next_beat = number + 1
        self.presenter.tell(MetronomeBeat(number % in_bar + 1, is_counting_in=number < self._count_in_beats))
        if number >= self._count_in_beats - 1:
            self._beats.append(when + max(self._clock_leads) + self.run.capture.device.latency_seconds)
            self.presenter.marker.beats = tuple(self._beats)
            self.run.controller.announce(BeatTime(self._beats[-1]))
