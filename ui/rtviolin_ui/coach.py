"""The line under the page: the beat, rushing and dragging, the passes of a loop, and a remark on tuning."""

import time
from itertools import chain
from statistics import median

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from rtviolin_engine.judging.advice import tuning_remarks
from rtviolin_engine.judging.marks import Mark
from rtviolin_ui import theme
from rtviolin_ui.painting import Painted, around

_SHOWN_PASSES = 6
_FLASH_SECONDS = 0.15
_LEAST_TIMED_NOTES = 3
_HINT = "Click a bar to start there. Drag over bars to loop them. Right-click a note for its finger."


class Coach(Painted):
    background = theme.PANEL
    hint = _HINT

    def showing(self) -> tuple[object, ...]:
        return self._remark(), self.state.run.passes, self._beat(), self._timing()

    def _remark(self) -> str:
        state, since_tuning = self.state, dict[int, list[Mark]]()
        for mark in state.recent_marks.values():
            if mark.verdict == "open":
                since_tuning.setdefault(mark.pitch, []).append(mark)
            elif mark.verdict == "right" and not mark.finger:
                since_tuning.pop(mark.pitch, None)
        if remarks := tuning_remarks(chain(*since_tuning.values()), state.instrument):
            return f"{remarks[0]}. Press Tune."
        if state.run.loop:
            return f"Looping {state.run.loop.name}"
        return theme.LEGEND if state.board.marks else self.hint * bool(state.piece.score)

    def _beat(self) -> tuple[str, bool] | None:
        beat, since = self.state.beat, time.monotonic() - self.state.beat_since
        if not self.state.run.metronome.is_on or since > 2.5:
            return None
        return f"{'count in  ' * beat.is_counting_in}{beat.in_bar}", since < _FLASH_SECONDS

    def _timing(self) -> tuple[str, bool] | None:
        """The words, and whether all is well."""
        marks, room = self.state.timed_marks, self.state.run.preferences.standard.strictness.beat_seconds
        if len(marks) < _LEAST_TIMED_NOTES:
            return None
        if not marks[-1].with_metronome:
            is_even = sum(bool(mark.timing) for mark in marks) < _LEAST_TIMED_NOTES
            return "even" if is_even else "uneven", is_even
        late = median(mark.late_seconds or 0 for mark in marks if mark.with_metronome)
        if abs(late) < 0.7 * room:
            return "on the beat", True
        return f"{'dragging' if late > 0 else 'rushing'} by {round(1e3 * abs(late), -1):.0f} ms", False

    def draw(self, painter: QPainter) -> None:
        remark, passes, beat, timing = (
            self._remark(),
            self.state.run.passes[-_SHOWN_PASSES:],
            self._beat(),
            self._timing(),
        )
        is_warning, width = remark.endswith("Tune."), 0.25 if passes else 0.68 if beat or timing else 0.97
        colour = theme.OFF_PITCH if is_warning else theme.TEXT if self.state.run.loop else theme.DIM
        self.write(painter, self.box(0.015, 0.35, width, 0.3), remark, colour, is_warning, 0)
        for place, each in enumerate(passes):
            box = self.box(0.275 + 0.072 * place, 0.1, 0.066, 0.8)
            share = each.right / max(each.judged, 1)
            painter.fillRect(box, QColor(theme.LINE))
            painter.fillRect(QRectF(box.left(), box.top(), box.width() * share, box.height()), QColor(theme.RIGHT))
            self.write(
                painter,
                around(box.center(), box.width() * 0.9, box.height() * 0.38),
                f"{each.right}/{each.judged}",
                theme.TEXT,
            )
        if timing:
            self.write(
                painter, self.box(0.715, 0.33, 0.17, 0.34), timing[0], theme.IN_TUNE if timing[1] else theme.OFF_PITCH
            )
        if beat:
            self.write(painter, self.box(0.885, 0.28, 0.085, 0.44), beat[0], theme.TEXT, align=1)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.OFF_PITCH if beat[1] else theme.LINE))
            painter.drawEllipse(QPointF(0.985 * self.width(), self.height() / 2), self.height() / 5, self.height() / 5)
