"""Feeds the place back: tells the proposer and the harmonic fit what the score expects."""

import numpy as np

from rtviolin_engine.following.follower import Follower
from rtviolin_engine.following.layout import HELD, ORNAMENT
from rtviolin_engine.following.settings import FollowSettings
from rtviolin_engine.frame import NO_HINTS, Hints
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import to_hz

_FRAMES_IN_A_STEP = 4


class Hinter:
    """Only hints: the network was trained with wrong ones too, so a wrong note is still heard as it was played."""

    def __init__(self, follower: Follower, settings: FollowSettings) -> None:
        self._follower, self._settings = follower, settings
        self._place: tuple[int | None, bool, tuple[int, ...]] | None = None
        self._hints, self._frames = NO_HINTS, 0
        self._band_chord: int | None = None  # where the accompaniment has got to
        self._band_pitches: tuple[int, ...] = ()
        self.accompaniment_hz: list[float] = []

    def process(self, a4_hz: float, now: float) -> Hints:
        """The same record comes back until something in it changes."""
        follower = self._follower
        if follower.ensemble:
            self._follow_accompaniment(a4_hz, now)
        elif self._band_chord is not None:  # the accompanist has taken the parts over
            self._place, self._band_chord, self._band_pitches, self.accompaniment_hz = None, None, (), []
        is_trusted = follower.confidence > self._settings.trust
        chord = follower.chord if is_trusted else self._band_chord
        place = chord, is_trusted and now > follower.due_seconds, self._band_pitches
        if place != self._place:
            self._place, self._hints = place, self._hints_at(*place)
        return self._hints

    def _follow_accompaniment(self, a4_hz: float, now: float) -> None:
        self._frames += 1
        follower, settings = self._follower, self._settings
        if self._frames % _FRAMES_IN_A_STEP != 1 or not (ensemble := follower.ensemble):
            return
        seconds = follower.printed_seconds(now)
        near = ensemble.pitches_between(seconds - settings.hint_back_seconds, seconds + settings.hint_ahead_seconds)
        self._band_pitches = _listed(near)
        self._band_chord = max(0, int(np.searchsorted(follower.layout.seconds, seconds - 0.1)) - 1)
        sounding = _listed(ensemble.pitches_between(seconds, seconds))
        self.accompaniment_hz = [to_hz(pitch, a4_hz) for pitch in reversed(sounding)]

    def _hints_at(self, chord: int | None, is_due: bool, accompaniment: tuple[int, ...]) -> Hints:
        if chord is None:
            return NO_HINTS
        layout = self._follower.layout
        following = _listed(layout.relations[:, chord + 1] >= ORNAMENT) if chord + 1 < len(layout) else ()
        sounding = _listed(layout.relations[:, chord] >= HELD)
        return Hints(sounding, following, is_due, accompaniment, True, bool(self._follower.ensemble))


def _listed(by_pitch: Array) -> tuple[int, ...]:
    return tuple(by_pitch.nonzero()[0].tolist())
