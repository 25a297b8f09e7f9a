"""Tells a violin that suddenly plays softly from other players, who are as far below its recent level."""

import math
from collections import deque

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.notes.features import Features
from rtviolin_engine.notes.settings import SoftSettings


class SoftPlaying:
    """A near violin repeats its period more exactly than distant players do. Unlike an echo it does not fade, and
    it leaves the pitch of the last loud sound. While soft sound is of that kind, the note network is shown it louder.
    """

    def __init__(self, settings: SoftSettings) -> None:
        self._settings = settings
        self._gaps_db = deque([0.0], settings.fading_frames)
        self._clear_frames, self._heard_seconds, self._loud_pitch = 0, -math.inf, 0

    def process(self, features: Features, now: float) -> None:
        settings, gap_db, lift_db = self._settings, features.gap_db, features.lift_db
        if gap_db < settings.loud_gap_db:
            self._heard_seconds = -math.inf
        is_soft = now < self._heard_seconds + settings.memory_seconds
        is_clear = settings.loud_gap_db < gap_db < settings.most_gap_db and self._is_clear(features, is_soft)
        self._clear_frames = self._clear_frames + 1 if is_clear else 0
        if self._clear_frames >= settings.clear_frames and gap_db <= self._gaps_db[0]:
            if (lacking_db := gap_db - settings.kept_gap_db - lift_db) > 0:
                features.lift_by(min(lacking_db, settings.rising_db_a_second * HOP_SECONDS))
            self._heard_seconds = now
        elif lift_db and (not is_soft or gap_db - lift_db > settings.first_gap_db):
            # It falls between soft notes too, or the bow's stray touches there would become notes.
            features.lift_by(-min(lift_db, settings.falling_db_a_second * HOP_SECONDS))
        self._gaps_db.append(gap_db)

    def _is_clear(self, features: Features, is_soft: bool) -> bool:
        settings, (pitch, clarity) = self._settings, features.clearest()
        if is_soft:
            return features.gap_db > settings.kept_gap_db and clarity > settings.kept_clarity
        if clarity <= settings.first_clarity:
            return False
        if features.gap_db <= settings.first_gap_db:
            self._loud_pitch = pitch
        return pitch != self._loud_pitch
