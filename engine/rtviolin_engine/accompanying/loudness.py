"""How much louder or softer than her usual self, and than the page asks, the violinist is playing."""

from rtviolin_engine.accompanying.settings import Musicianship
from rtviolin_engine.framing import HOP_SECONDS


class Loudness:
    def __init__(self, settings: Musicianship) -> None:
        self._settings = settings
        self._frames = 0
        self._now_db = self._usual_db = 0.0

    def hear(self, level_db: float, written_velocity: int) -> None:
        """Once for each frame in which she sounds."""
        s = self._settings
        level_db -= written_velocity / s.written_velocity_per_db
        self._frames += 1
        self._now_db += (level_db - self._now_db) * max(1 / self._frames, HOP_SECONDS / s.loudness_seconds)
        self._usual_db += (level_db - self._usual_db) * max(1 / self._frames, HOP_SECONDS / s.usual_loudness_seconds)

    @property
    def velocity_change(self) -> float:
        most = self._settings.most_velocity_change
        return min(max(self._settings.velocity_per_db * (self._now_db - self._usual_db), -most), most)
