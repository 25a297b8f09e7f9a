"""Say when each cue is due: at a steady tempo, or with the violin."""

import math

from rtviolin_engine.accompanying.arrangement import Arrangement
from rtviolin_engine.accompanying.prediction import Prediction
from rtviolin_engine.accompanying.settings import Musicianship

_STALL_SECONDS = 0.25  # a cue that is later than this was held up, and the next ones do not hurry after it


class SteadyConductor:
    def __init__(self, cues: Arrangement, pace: float, settings: Musicianship) -> None:
        self._cues, self._settings = cues, settings
        self.prediction = Prediction(pace, settings.prediction)
        self.is_running = False
        self._waited_seconds = 0.0  # since the prediction was last corrected

    def start(self, index: int, seconds: float) -> None:
        self.prediction.restart(self._cues.seconds(index), seconds)
        self.is_running, self._waited_seconds = True, 0.0

    def set_pace(self, pace: float, index: int) -> None:
        """The cue that comes next keeps its time."""
        if self._cues.has(index):
            printed = self._cues.seconds(index)
            self.prediction.restart(printed, self.prediction.seconds_at(printed))
        self.prediction.pace = pace

    def seconds_at(self, printed_seconds: float) -> float:
        return self.prediction.seconds_at(printed_seconds) + self._waited_seconds

    def due(self, index: int, now: float) -> float:
        """Infinite while it waits."""
        return self.seconds_at(self._cues.seconds(index)) if self.is_running else math.inf

    def played(self, index: int, seconds: float, has_notes: bool) -> None:
        if (late := seconds - self.seconds_at(self._cues.seconds(index))) > _STALL_SECONDS:
            self._waited_seconds += late


class FollowingConductor(SteadyConductor):
    """It predicts where the pulse has been steady, and waits for the violin's note where it has not."""

    def __init__(self, cues: Arrangement, pace: float, settings: Musicianship) -> None:
        super().__init__(cues, pace, settings)
        self.following, self.rehearsals = 1.0, 0
        self.heard_index = -1  # the cue of the violin's last note
        self.sound_seconds = -math.inf  # when she last sounded
        self._soonest_seconds = -math.inf  # for the cues up to her note
        self._passed: list[int] = []  # her cues that have gone by unheard
        self._struck_seconds = -math.inf  # printed, of our own last notes

    def start(self, index: int, seconds: float) -> None:
        super().start(index, seconds)
        self.heard_index, self._passed, self._soonest_seconds = index - 1, [], -math.inf

    def join(self, index: int, seconds: float) -> None:
        """She has begun here."""
        self.start(index, seconds - self._settings.prediction.hearing_bias_seconds)
        self.heard_index = index

    def hear(self, index: int, seconds: float) -> None:
        """She has gone on to here."""
        cues, prediction, printed = self._cues, self.prediction, self._cues.seconds(index)
        waiting = self._settings.waiting
        seconds -= self._settings.prediction.hearing_bias_seconds
        since = range(self.heard_index + 1, index + 1)
        is_late = seconds - prediction.seconds_at(printed) > waiting.overdue_seconds
        if any(cues[each].ends_a_hold for each in since) or (is_late and cues[index - 1].is_in_a_rest):
            prediction.restart(printed, seconds)
            self._soonest_seconds = -math.inf
        else:
            expected, gap = prediction.seconds_at(printed), prediction.pace * (printed - prediction.printed_seconds)
            most_early = waiting.most_early_gaps * max(gap, self._settings.prediction.usual_gap_seconds)
            self._soonest_seconds = expected - self.following * most_early
            prediction.hear(printed, seconds, self.following)
        self.heard_index, self._waited_seconds = index, 0.0
        self._passed = [each for each in self._passed if each > index]

    def due(self, index: int, now: float) -> float:
        cue, expected = self._cues[index], super().due(index, now)
        if not self.is_running:
            return math.inf
        if index <= self.heard_index:
            return self._soonest_seconds
        is_silent = now - self.sound_seconds > self._settings.waiting.silence_seconds
        if cue.ends_a_hold and not self._cues[index - 1].is_in_a_rest:
            return now if is_silent and not cue.violin_pitches else math.inf
        if self._has_lost_her(index, is_silent):
            return math.inf
        if not cue.violin_pitches:
            return expected + self._settings.prediction.between_share * self.prediction.note_offset
        wait = self.following * self._wait_seconds(index)
        return math.inf if is_silent and wait > self._settings.waiting.overdue_seconds else expected + wait

    def played(self, index: int, seconds: float, has_notes: bool) -> None:
        cue = self._cues[index]
        if has_notes:
            self._struck_seconds = self._cues.seconds(index)
        if index > self.heard_index:
            if cue.violin_pitches or cue.ends_a_hold:
                self._waited_seconds += seconds - self.seconds_at(self._cues.seconds(index))
            else:
                super().played(index, seconds, has_notes)
            if cue.violin_pitches:
                self._passed.append(index)

    def _has_lost_her(self, index: int, is_silent: bool) -> bool:
        """Held notes and repeated ones may begin unheard, so while she sounds, those do not count."""
        cues = self._cues
        missed = next((each for each in self._passed if is_silent or not cues[each].is_veiled), None)
        if missed is None:
            return False
        bars = self._settings.waiting.most_unheard_bars * (1 - self.following * is_silent)
        return cues.seconds(index) - cues.seconds(missed) > bars * cues[index].bar_seconds

    def _wait_seconds(self, index: int) -> float:
        cues, s = self._cues, self._settings.waiting
        printed = cues.seconds(index)
        last = cues.seconds(self._passed[-1]) if self._passed else self.prediction.printed_seconds
        gap = max(printed - last, 1e-3)
        idle = min(max((printed - self._struck_seconds) / gap, 1.0), s.most_idle_gaps) if cues[index].notes else 1.0
        error = self.prediction.expected_error(gap) * idle
        safe = s.rehearsed_safe_error_seconds if self.rehearsals >= s.least_rehearsals else s.safe_error_seconds
        wait = min(max(error - safe, 0.0) * s.seconds_per_error, s.longest_seconds)
        if cues[index].is_veiled and self.prediction.gaps(gap) < s.most_veiled_gaps:
            return min(wait, s.veiled_seconds)
        return max(wait, s.overdue_seconds) if self._passed else wait
