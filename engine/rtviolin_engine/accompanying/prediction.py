"""A Kalman filter over the pulse and the pace, after Raphael's Music Plus One. It also knows how wrong it has been."""

import math

from rtviolin_engine.accompanying.settings import PredictionSettings


class Prediction:
    """The pulse reaches `printed_seconds` of the score at `seconds` on the clock."""

    def __init__(self, pace: float, settings: PredictionSettings) -> None:
        self._settings, self.pace = settings, pace
        self._usual_error = settings.first_error_seconds
        self.restart(0.0, 0.0)

    def restart(self, printed_seconds: float, seconds: float) -> None:
        """After a stop or a hold, which says nothing of the tempo."""
        self.printed_seconds, self.seconds, self.note_offset = printed_seconds, seconds, 0.0
        self._variances = self._settings.note_spread_seconds**2, 0.0, self._settings.first_pace_spread**2

    def seconds_at(self, printed_seconds: float) -> float:
        return self.seconds + self.pace * (printed_seconds - self.printed_seconds)

    def gaps(self, printed_gap: float) -> float:
        """How many usual notes long it is. Errors grow in proportion."""
        return max(self.pace * printed_gap / self._settings.usual_gap_seconds, 0.4)

    def expected_error(self, printed_gap: float) -> float:
        return self._usual_error * self.gaps(printed_gap)

    def hear(self, printed_seconds: float, seconds: float, following: float) -> None:
        s, gap = self._settings, printed_seconds - self.printed_seconds
        error = seconds - self.seconds_at(printed_seconds)
        scaled = min(abs(error), s.most_error_seconds) / self.gaps(gap)
        self._usual_error += s.error_memory * (scaled - self._usual_error)

        pulse, both, pace = self._variances
        pulse += (2 * both + pace * gap + s.pulse_spread**2) * gap
        both, pace = both + pace * gap, pace + s.pace_spread**2 * gap
        total = pulse + s.note_spread_seconds**2
        limit, gain = s.most_spreads * math.sqrt(total), s.leading_gain + (1 - s.leading_gain) * following
        usual = min(max(error, -limit), limit)
        self.seconds = seconds - error + gain * (pulse / total * usual + s.beyond_share * (error - usual))
        self.pace = min(max(self.pace + gain * following * both / total * usual, s.paces[0]), s.paces[1])
        self._variances = pulse - pulse * pulse / total, both - pulse * both / total, pace - both * both / total
        self.printed_seconds, self.note_offset = printed_seconds, following * (seconds - self.seconds)
