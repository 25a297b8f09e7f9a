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

    def learned_profile(self) -> Profile | None:
        """The profile that it was given, with what it has learned of this violin since. None while it knows nothing."""
        return self._strings.profile()

    def go_on_with(self, other: Engine) -> list[Event]:
        """Take the score, caution and loudness of an unused engine. Sounding notes, the clock and A carry on."""
        events = self._interpreter.flush(self._framer.frame_seconds)
        self.score, self._settings = other.score, other._settings
        self._interpreter, self._hints = other._interpreter, other._hints
        self._decisions.trigger.set_caution(other._settings.notes.caution)
        return events
