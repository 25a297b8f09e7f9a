"""What the application may do to a running engine, beyond the public surface."""

from rtviolin_engine.accompanying.accompanist import Accompanist
from rtviolin_engine.engine import Engine
from rtviolin_engine.events import Event
from rtviolin_engine.strings.profile import Profile


class Steering(Engine):
    def hold_a4(self, a4_hz: float) -> None:
        """Start from an A that is known already. It still follows a player who retunes."""
        self._tuning.hold(a4_hz)

    @property
    def accompanist(self) -> Accompanist | None:
        return self._interpreter.accompanist

    def accompany_with(self, accompanist: Accompanist | None) -> list[Event]:
        """It must be for the engine's score. Returns the ends of the last one's notes."""
        events = self.accompanist.flush(self._framer.frame_seconds) if self.accompanist else []
        self._interpreter.accompany_with(accompanist)
        return events

    @property
    def transposition_semitones(self) -> int:
        """How far the instrument has been found to lie from concert pitch."""
        return self._tuning.transposition_semitones

    def transpose(self, semitones: int) -> None:
        self._tuning.transpose(semitones)

    def take_remarks(self) -> list[str]:
        """What it has had to tell the player since the last call."""
        return self._remarks.take()

    def learned_profile(self) -> Profile | None:
        """The profile that it was given, with what it has learned of this violin since. None while it knows nothing."""
        return self._strings.keeper.profile()

    @property
    def hears_another_violin(self) -> bool:
        """Than the one that it knows. Meanwhile nothing is added to the profile."""
        return self._strings.keeper.hears_another

    def accept_the_violin(self) -> None:
        """The one that it hears is the known one after all."""
        self._strings.keeper.accept()

    def go_on_with(self, other: Engine) -> list[Event]:
        """Take the score, caution and loudness of an unused engine. Sounding notes, the clock and A carry on."""
        events = self._interpreter.flush(self._framer.frame_seconds)
        self.score, self._settings = other.score, other._settings
        self._interpreter, self._hinter, self._transposition = other._interpreter, other._hinter, other._transposition
        self._decisions.trigger.set_caution(other._settings.notes.caution)
        return events
