"""Feeds the place back: tells the note network and the harmonic fit what the score expects."""

import numpy as np

from rtviolin_engine.following.follower import Follower
from rtviolin_engine.following.layout import HELD, ORNAMENT
from rtviolin_engine.following.settings import FollowSettings
from rtviolin_engine.kernels import Array
from rtviolin_engine.notes import features as f
from rtviolin_engine.pitch import to_hz

_ON_GRID = slice(0, 128 - f.GRID_LOWEST_PITCH)
_FRAMES_IN_A_STEP = 4


class Hints:
    """Only hints: the network was trained with wrong ones too, so a wrong note is still heard as it was played."""

    def __init__(self, follower: Follower, settings: FollowSettings) -> None:
        self._follower, self._settings = follower, settings
        self._written: tuple[int, bool] | None = None
        self._frames = 0
        self.accompaniment_hz: list[float] = []
        self.due_pitches: list[int] = []

    def process(self, planes: Array, a4_hz: float, now: float) -> None:
        follower, settings, layout = self._follower, self._settings, self._follower.layout
        chord, trusted = follower.chord, follower.confidence > settings.trust
        self._frames += 1
        self.due_pitches = layout.pitches[chord + 1] if trusted and now > follower.due_seconds else []
        if follower.ensemble and self._frames % _FRAMES_IN_A_STEP == 1:
            seconds = follower.printed_seconds(now)
            near = follower.ensemble.pitches_between(
                seconds - settings.hint_back_seconds, seconds + settings.hint_ahead_seconds
            )
            planes[f.ACCOMPANIMENT_PLANE, _ON_GRID] = near[f.GRID_LOWEST_PITCH :]
            sounding = np.flatnonzero(follower.ensemble.pitches_between(seconds, seconds))
            self.accompaniment_hz = [to_hz(pitch, a4_hz) for pitch in sounding[::-1].tolist()]
            if not trusted:
                chord, trusted = max(0, int(np.searchsorted(layout.seconds, seconds - 0.1)) - 1), True
        elif follower.ensemble and not trusted:
            return
        elif not follower.ensemble and self.accompaniment_hz:  # the accompanist has taken the parts over
            self.accompaniment_hz, self._written, planes[f.ACCOMPANIMENT_PLANE] = [], None, 0
        if self._written != (chord, trusted):
            self._written = chord, trusted
            relations = layout.relations[f.GRID_LOWEST_PITCH :]
            planes[f.SCORE_PLANE] = f.ACCOMPANIED_SCORE if follower.ensemble else f.SOLO_SCORE * trusted
            planes[f.NOW_PLANE, _ON_GRID] = trusted and relations[:, chord] >= HELD
            planes[f.NEXT_PLANE, _ON_GRID] = trusted and chord + 1 < len(layout) and relations[:, chord + 1] >= ORNAMENT
