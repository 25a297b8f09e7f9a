"""Plays along: the drone, the metronome and the take that is heard back. It tells the worker what not to listen to."""

import time
from collections import deque
from dataclasses import replace
from itertools import count

from rtviolin.devices.sounds import Pulse, Replay, Sounds
from rtviolin.devices.speaker import Speaker
from rtviolin.live.owner import Owner
from rtviolin.live.worker import Worker
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.tuner import open_hz
from rtviolin_ui.messages import Beat, Choice, Playing, PlayTake, SetMetronome, Ticked

LOWEST_BPM, HIGHEST_BPM = 30, 240
_RINGING_SECONDS = 0.8  # the loudspeaker's buffer and the room go on after a take is stopped


class Partner:
    def __init__(self, worker: Worker, owner: Owner) -> None:
        self._worker, self._owner, self._sounds, self._serials = worker, owner, Sounds(), count()
        self._speaker: Speaker | None = None
        self._beats, self._next_beat, self._counted_in = deque[float](maxlen=64), 0, 0
        self._deaf_until = self._next_position = 0.0
        self._clock_leads = deque[float](maxlen=200)

    def set_drone(self, pitch: int | None) -> None:
        """On an open string's note it is a pure fifth from the next, so that one can tune to it."""
        instrument, a4_hz = self._owner.piece.settings.instrument, self._worker.engine.a4_hz
        strings = dict(zip(instrument.open_pitches, open_hz(instrument, a4_hz), strict=True))
        self._owner.change(replace(self._owner.state, drone=pitch))
        self._play(replace(self._sounds, drone_hz=strings.get(pitch, to_hz(pitch, a4_hz)) if pitch else None))

    def set_metronome(self, wanted: SetMetronome, afresh: bool = False) -> None:
        """It counts in a bar, and then the beats before a pickup."""
        wanted, pulse = replace(wanted, bpm=min(max(wanted.bpm, LOWEST_BPM), HIGHEST_BPM)), self._sounds.pulse
        if wanted.is_on and (afresh or not pulse):
            score, place = self._owner.piece.score, self._owner.place
            in_bar = max(round(score.bar_at(place.quarter).beats), 1) if score and place else 4
            pulse = Pulse(wanted.bpm, in_bar, next(self._serials))
            self._next_beat, self._counted_in = 0, in_bar + (int(place.beat) - 1 if place else 0) % in_bar
            self._beats.clear()
        self._owner.change(replace(self._owner.state, metronome=wanted))
        self._play(replace(self._sounds, pulse=replace(pulse, bpm=wanted.bpm) if wanted.is_on and pulse else None))

    def play_take(self, audio: str, wanted: PlayTake) -> None:
        """A take is heard alone."""
        if wanted.start_seconds is None:
            self._owner.change(replace(self._owner.state, playback=wanted))
            return self._play(replace(self._sounds, replay=None))
        self._show_silence(wanted)
        self._worker.finish()
        self._play(Sounds(replay=Replay(audio, wanted.start_seconds, wanted.speed, next(self._serials))))

    def reopen(self) -> None:
        """After another loudspeaker or microphone was chosen."""
        self.close(waits=False)
        self._play(self._sounds)
        self.set_metronome(self._owner.state.metronome, afresh=True)

    def close(self, waits: bool = True) -> None:
        if self._speaker:
            self._speaker.close(waits)
        self._speaker = None

    def step(self) -> None:
        now, sounds = time.perf_counter(), self._sounds
        if sounds.replay:
            self._deaf_until = now + _RINGING_SECONDS
        self._worker.is_deaf = now < self._deaf_until
        if not self._speaker:
            return
        if failure := self._speaker.failure:
            self.close(waits=False)
            self._show_silence(replace(self._owner.state.playback, start_seconds=None))
            self._play(Sounds())
            if sounds != Sounds():
                raise failure
        elif (sounded := self._speaker.sounded) and sounded.sounds == sounds:
            # Samples reach us in bursts. Just after one, the engine's clock is least behind.
            self._clock_leads.append(self._worker.gauges.seconds - now)
            for number, when in sounded.beats if sounds.pulse else ():
                if number >= self._next_beat and when <= now:
                    self._tick(number, when)
            if sounds.replay and sounded.replay_has_ended:
                self.play_take("", PlayTake(None, sounds.replay.speed))
            elif sounds.replay and now > self._next_position:
                self._next_position, heard = now + 0.025, max(now - sounded.replay_start, 0) * sounds.replay.speed
                self._owner.tell(Playing(sounds.replay.start_seconds + heard))

    def _tick(self, number: int, when: float) -> None:
        """A note played as the tick leaves the loudspeaker reaches the engine by the input's latency later."""
        self._next_beat, in_bar = number + 1, self._sounds.pulse.beats_in_bar if self._sounds.pulse else 1
        self._owner.tell(Beat(number % in_bar + 1, number < self._counted_in))
        if number >= self._counted_in - 1:
            self._beats.append(when + max(self._clock_leads) + self._worker.capture.device.latency_seconds)
            self._owner.marker.beats = tuple(self._beats)
            self._worker.recorder.post(Ticked(self._beats[-1]))

    def _show_silence(self, playback: PlayTake) -> None:
        state = self._owner.state
        self._owner.change(
            replace(state, drone=None, metronome=replace(state.metronome, is_on=False), playback=playback)
        )

    def _play(self, sounds: Sounds) -> None:
        self._sounds = sounds
        self._worker.own_sounds.expect(sounds.drone_hz, sounds.pulse is not None)
        if not self._speaker and sounds != Sounds():
            self._speaker = Speaker(self._owner.state.choices[Choice.SPEAKER])
        if self._speaker:
            self._speaker.play(sounds)
