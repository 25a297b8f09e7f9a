"""Lets a doubtful start play out, where the music leaves time for it."""

import math
from collections import deque
from itertools import accumulate

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.notes.settings import PatienceSettings

_SWELL_FRAMES = 3


class Patience:
    """A note that is still rough, faint, or swelling out of a rest waits until it has spoken.

    That is where scratches and fingers that land early sound like notes. The wait is at most a share of the time
    since the last note began, so quick passages hardly wait.
    """

    def __init__(self, caution: float, settings: PatienceSettings) -> None:
        self._settings, self._scale = settings, 2 * caution
        self.levels_db: deque[float] = deque(maxlen=32)
        self.reset()

    def reset(self) -> None:
        self.waiting: dict[int, tuple[float, float]] = {}  # column: when it was accepted, and its first trace
        self._recent_db = -120.0
        self.stutter_seconds = 0.0  # how long the note last admitted may falter and still be one note
        self.levels_db.extend([self._recent_db] * 32)
        self._playing_seconds = self._began_seconds = -math.inf

    def process(self, level_db: float, playing: bool, now: float) -> None:
        self.levels_db.append(level_db)
        self._recent_db = max(level_db, self._recent_db - self._settings.forgetting_db_per_second * HOP_SECONDS)
        if playing:
            self._playing_seconds = now

    def dip_db(self, frames: int) -> float:
        """The deepest fall of the level within the last frames."""
        recent = list(self.levels_db)[-frames:]
        return max(peak - level for peak, level in zip(accumulate(recent, max), recent, strict=True))

    def admit(self, column: int, clarity: float | None, now: float) -> float | None:
        """When a waiting note spoke, or None if it must wait on.

        `clarity` is the sound's periodicity at its pitch, or None among other notes, where that says nothing.
        """
        settings, (accepted, trace), levels_db = self._settings, self.waiting[column], self.levels_db
        after_rest = accepted - self._playing_seconds > settings.rest_seconds
        wait = settings.crowded_seconds if clarity is None else settings.rough_seconds * (clarity < settings.clear)
        if after_rest:
            swelling = levels_db[-1] - levels_db[-1 - _SWELL_FRAMES] > settings.swell_db
            faint = levels_db[-1] < self._recent_db - settings.faint_db
            wait = max(wait, settings.swell_seconds if swelling or faint else settings.after_rest_seconds)
            if (
                clarity is not None
                and not faint
                and levels_db[-1] < levels_db[-1 - _SWELL_FRAMES] - settings.plucked_db
            ):
                wait = 0.0  # a pluck has said all that it will
        if (
            now - accepted
            < self._scale * min(wait, settings.share * (accepted - self._began_seconds - settings.quick_seconds)) - 1e-6
        ):
            return None
        del self.waiting[column]
        last_seconds = 0.0 if after_rest else now - self._began_seconds
        self.stutter_seconds = min(settings.stutter_seconds, settings.stutter_share * last_seconds)
        self._began_seconds = now
        if clarity is None or not after_rest:
            waited = (now - accepted) * (settings.crowded_weight if clarity is None else 1.0)
            return min(now, trace + waited + settings.speaking_seconds)
        loud = next(
            age for age, db in enumerate([*reversed(levels_db), -math.inf]) if db < levels_db[-1] - settings.spoken_db
        )
        return max(trace, now - loud * HOP_SECONDS)
