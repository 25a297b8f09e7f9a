"""The last seconds of pitch, on a grid of the chosen tuning. A note has its string's colour only if that was heard."""

import numpy as np
import pyqtgraph as pg

from rtviolin_engine.judging.temperaments import offset_cents
from rtviolin_ui import theme
from rtviolin_ui.state import TRACE_SECONDS, State

_LEAST_SEMITONES = 9


class PitchTrace(pg.PlotWidget):
    def __init__(self, state: State) -> None:
        super().__init__(background=theme.BACKGROUND, enableMenu=False)
        self.state, self.curves = state, dict[str | None, pg.PlotCurveItem]()
        self._grid = pg.PlotCurveItem(pen=pg.mkPen(theme.LINE), connect="pairs")
        self.addItem(self._grid)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.hideAxis("bottom")
        self.getAxis("left").setTextPen(theme.DIM)
        self.setXRange(-TRACE_SECONDS, 0.1, padding=0)
        self._span, self._laid_out = (66, 78), tuple[object, ...]()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        now, pieces = self.state.now, dict[str | None, list[np.ndarray]]()
        for note in self.state.notes.values():
            if note.curve and note.curve[-1][0] > now - TRACE_SECONDS:
                points = np.array([*list(note.curve)[::2], (np.nan, np.nan)])
                pieces.setdefault(note.string if note.is_heard else None, []).append(
                    points * (1, 0.01) + (-now, note.pitch)
                )
        for string in {*pieces, *self.curves}:
            if string not in self.curves:
                self.curves[string] = pg.PlotCurveItem(connect="finite")
                self.addItem(self.curves[string])
            colour, width = theme.string_colour(self.state.instrument, string), max(3, self.height() // 80)
            self.curves[string].setPen(colour, width=width)
            self.curves[string].setData(*np.concatenate(pieces.get(string, [np.zeros((0, 2))])).T)
        if pieces:
            self._follow(np.concatenate([piece[:-1, 1] for each in pieces.values() for piece in each]))
        if self._laid_out != (layout := (self._span, self.state.tuning, self.state.tonic, self.height())):
            self._laid_out = layout
            self._lay_out()

    def _follow(self, pitches: np.ndarray) -> None:
        """The range moves only when it must, or when it has become far too wide."""
        low, high = (int(np.clip(value, 0, 127)) for value in (pitches.min() - 0.5, pitches.max() + 1.5))
        if (
            low < self._span[0]
            or high > self._span[1]
            or self._span[1] - self._span[0] > max(high - low, _LEAST_SEMITONES) + 7
        ):
            spare = max(1, (_LEAST_SEMITONES - high + low) // 2)
            self._span = low - spare, high + spare

    def _lay_out(self) -> None:
        low, high = self._span
        lines = {pitch: pitch + offset_cents(*self.state.tuning, pitch) / 100 for pitch in range(low, high + 1)}
        self._grid.setData(np.tile([-TRACE_SECONDS, 0.1], len(lines)), np.repeat(list(lines.values()), 2))
        (font := self.font()).setPointSize(max(8, self.height() // 22))
        self.getAxis("left").setTickFont(font)
        self.getAxis("left").setWidth(5 * font.pointSize())
        room = self.height() / len(lines) / (1.7 * font.pointSize())
        named = range(12) if room > 1 else (0, 2, 5, 7, 9) if room > 0.45 else (2, 9)
        self.getAxis("left").setTicks(
            [[(at, self.state.name_of(pitch)) for pitch, at in lines.items() if pitch % 12 in named]]
        )
        self.setYRange(low - 0.5, high + 0.5, padding=0)
