"""The one loudspeaker that the drone, the metronome and playback share. The loop is told what not to listen to."""

from dataclasses import replace
from typing import Any

from rtviolin.devices.sounds import Sounds
from rtviolin.devices.speaker import Speaker
from rtviolin.devices.speaker_driver import Sounded
from rtviolin.live.announcements import InputChanged, SoundsStopped, SpeakerReopened
from rtviolin.live.commands import ExpectOwnSounds
from rtviolin.live.controller import handles
from rtviolin.live.run import Run, RunFeature
from rtviolin.messages.requests import ChooseSpeaker


class Loudspeaker(RunFeature):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.sounds = Sounds()
        self._speaker: Speaker | None = None

    @property
    def sounded(self) -> Sounded | None:
        """The device's latest report, once it plays what is wanted."""
        sounded = self._speaker.sounded if self._speaker else None
        return sounded if sounded and sounded.sounds == self.sounds else None

    def play(self, **changes: Any) -> None:
        """Change fields of `sounds`."""
        self.sounds = replace(self.sounds, **changes)
        self.run.loop.send(ExpectOwnSounds(self.sounds.drone_hz, self.sounds.pulse is not None))
        if not self._speaker and self.sounds != Sounds():
            self._speaker = Speaker(self.presenter.preferences.speaker)
        if self._speaker:
            self._speaker.play(self.sounds)

    def stop_all(self) -> None:
        self.sounds = Sounds()
        self.play()
        self.run.controller.announce(SoundsStopped())

    def tick(self) -> None:
        if self._speaker and (failure := self._speaker.failure):
            was_playing = self.sounds != Sounds()
            self._let_go()
            self.stop_all()
            if was_playing:
                raise failure

    def close(self) -> None:
        if self._speaker:
            self._speaker.close()

    @handles
    def reopen(self, message: ChooseSpeaker | InputChanged) -> None:
        if isinstance(message, ChooseSpeaker):
            self.presenter.prefer(speaker=message.name)
        self._let_go()
        self.play()
        self.run.controller.announce(SpeakerReopened())

    def _let_go(self) -> None:
        if self._speaker:
            self._speaker.close(waits=False)
        self._speaker = None
