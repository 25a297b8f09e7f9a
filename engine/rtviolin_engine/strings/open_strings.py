"""What tells an open string from a finger, apart from colour: it cannot move, it repeats its pitch, and it rings on."""

import math
from collections import defaultdict, deque
from statistics import median

from rtviolin_engine.strings.colour import Colour
from rtviolin_engine.strings.settings import OpenStringSettings


class OpenStrings:
    def __init__(self, open_pitches: tuple[int, ...], settings: OpenStringSettings) -> None:
        self._open_pitches, self._settings = open_pitches, settings
        self._still_hz: dict[int, deque[float]] = defaultdict(lambda: deque(maxlen=5))
        self._vibrato_share, self._usual_fall_db = 0.3, math.nan

    def log_odds(self, pitch: int, colour: Colour | None, moved: bool, fall_db: float | None) -> float:
        """In favour of the open string. `fall_db` is how far the note had died away just after its end."""
        settings, log_odds = self._settings, 0.0
        if moved:
            return settings.moving_log_odds
        if colour and colour.seconds >= settings.still_seconds:  # the more a player vibrates, the more stillness says
            log_odds -= math.log(1 - 0.9 * self._vibrato_share)
        if colour and len(earlier_hz := self._still_hz[pitch]) >= 2:
            cents, stray = 1200 * math.log2(colour.hz / median(earlier_hz)), settings.stray_share
            open_cents = settings.open_cents * math.sqrt(1 + 0.1 / colour.seconds)
            nearer = min(0.0, (cents / settings.stopped_cents) ** 2 - (cents / open_cents) ** 2)
            log_odds += math.log(stray + (1 - stray) * settings.stopped_cents / open_cents * math.exp(nearer / 2))
        if fall_db is not None and not math.isnan(self._usual_fall_db):
            ring = settings.ring_log_odds_per_db * (self._usual_fall_db - fall_db)
            log_odds += min(max(ring, -settings.most_ring_log_odds), settings.most_ring_log_odds)
        return log_odds

    def hear(self, pitch: int, colour: Colour, fall_db: float | None) -> None:
        """Take a finished note, to learn what is usual for this player in this room."""
        rate = 1 / self._settings.memory_notes
        if pitch in self._open_pitches:
            if not colour.vibrato_cents and colour.seconds >= self._settings.still_seconds / 2:
                self._still_hz[pitch].append(colour.hz)
            return
        if colour.seconds >= self._settings.still_seconds:
            self._vibrato_share += rate * (bool(colour.vibrato_cents) - self._vibrato_share)
        if fall_db is not None:
            usual_db = fall_db if math.isnan(self._usual_fall_db) else self._usual_fall_db
            self._usual_fall_db = usual_db + rate * (fall_db - usual_db)
