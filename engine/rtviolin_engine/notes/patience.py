"""Lets a doubtful start play out, where the music leaves time for it."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import accumulate

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.notes.settings import PatienceSettings

_SWELL_FRAMES = 3


@dataclass(slots=True)
class Candidate:
    """A note that has enough evidence, and is not yet announced."""

    accepted_seconds: float
    trace_seconds: float  # when it was first there
    repeats: bool  # its pitch is sounding already, so nobody hears it come late
    start_seconds: float | None = None  # once it has spoken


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
        self.waiting: dict[int, Candidate] = {}  # by column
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
        settings, candidate = self._settings, self.waiting[column]
        after_rest = candidate.accepted_seconds - self._playing_seconds > settings.rest_seconds
        if candidate.start_seconds is None and self._has_waited(candidate, self._wait(clarity, after_rest), now):
            candidate.start_seconds = self._start(candidate, clarity is None, after_rest, now)
        if candidate.start_seconds is None or not self._has_waited(
            candidate, settings.repeat_seconds * candidate.repeats, now
        ):
            return None
        del self.waiting[column]
        last_seconds = 0.0 if after_rest else now - self._began_seconds
        self.stutter_seconds = min(settings.stutter_seconds, settings.stutter_share * last_seconds)
        self._began_seconds = now
        return candidate.start_seconds

    def _has_waited(self, candidate: Candidate, seconds: float, now: float) -> bool:
        settings, accepted = self._settings, candidate.accepted_seconds
        spare_seconds = settings.share * (accepted - self._began_seconds - settings.quick_seconds)
        return now - accepted >= self._scale * min(seconds, spare_seconds) - 1e-6

    def _wait(self, clarity: float | None, after_rest: bool) -> float:
        settings, levels_db = self._settings, self.levels_db
        wait = settings.crowded_seconds if clarity is None else settings.rough_seconds * (clarity < settings.clear)
        if not after_rest:
            return wait
        rise_db, faint = (
            levels_db[-1] - levels_db[-1 - _SWELL_FRAMES],
            levels_db[-1] < self._recent_db - settings.faint_db,
        )
        if clarity is not None and not faint and rise_db < -settings.plucked_db:
            return 0.0  # a pluck has said all that it will
        return max(
            wait, settings.swell_seconds if rise_db > settings.swell_db or faint else settings.after_rest_seconds
        )

    def _start(self, candidate: Candidate, crowded: bool, after_rest: bool, now: float) -> float:
        settings, levels_db = self._settings, self.levels_db
        if crowded or not after_rest:
            waited = (now - candidate.accepted_seconds) * (settings.crowded_weight if crowded else 1.0)
            return min(now, candidate.trace_seconds + waited + settings.speaking_seconds)
        soft_db = levels_db[-1] - settings.spoken_db
        loud_frames = next(age for age, db in enumerate([*reversed(levels_db), -math.inf]) if db < soft_db)
        return max(candidate.trace_seconds, now - loud_frames * HOP_SECONDS)
