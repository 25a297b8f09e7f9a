"""The tuner: a needle for each open string."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from rtviolin.messages.news import TunerReadings
from rtviolin_ui import theme
from rtviolin_ui.painting import Painted, around
from rtviolin_ui.state import State

_IN_TUNE_CENTS = 3.0
_PEG_CENTS = 50.0  # further off than this, a fine tuner will not do
_HALFWAY_CENTS = 20.0  # the scale is fine in the middle, and reaches a tone and more at its ends
_GLIDE = 0.3


class TuneView(Painted):
    """A string keeps its last reading, dimmed, so that one sees all four at the end."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._cents: dict[int, float] = {}

    def hideEvent(self, event: object) -> None:
        self._cents, self.state.tuned = {}, TunerReadings(self.state.tuned.a4_hz, ())

    def showing(self) -> tuple[float, set[int], dict[int, float]]:
        for reading in self.state.tuned.readings:
            before = self._cents.get(reading.string, reading.cents)
            self._cents[reading.string] = before + _GLIDE * (reading.cents - before)
        sounding = {reading.string for reading in self.state.tuned.readings}
        return self.state.tuned.a4_hz, sounding, {string: round(cents, 1) for string, cents in self._cents.items()}

    def draw(self, painter: QPainter) -> None:
        (a4_hz, sounding, readings), strings = self.showing(), self.state.instrument.strings
        heading = f"Bow an open string, or two together. Pure fifths from A = {a4_hz:.1f} Hz."
        self.write(painter, self.box(0.05, 0.05, 0.9, 0.028), heading, theme.DIM, bold=False)
        height = 0.84 / len(strings)
        for string, name in enumerate(strings):
            top, colour = 0.13 + height * (len(strings) - 1 - string), theme.string_colour(self.state.instrument, name)
            painter.setOpacity(1.0 if string in sounding else 0.45)
            self.write(painter, self.box(0.03, top + 0.2 * height, 0.1, 0.5 * height), name, colour)
            self._draw_scale(painter, top, height, readings.get(string))

    def _draw_scale(self, painter: QPainter, top: float, height: float, cents: float | None) -> None:
        scale = self.box(0.15, top + 0.15 * height, 0.56, 0.6 * height)

        def at(value: float) -> QPointF:
            return scale.center() + QPointF(scale.width() / 2 * value / (abs(value) + _HALFWAY_CENTS), 0)

        painter.fillRect(scale, QColor(theme.PANEL))
        painter.fillRect(
            around(at(0), (at(_IN_TUNE_CENTS) - at(-_IN_TUNE_CENTS)).x(), scale.height()), QColor(theme.LINE)
        )
        for tick in (-200, -100, -50, -20, -10, 0, 10, 20, 50, 100, 200):
            painter.fillRect(
                around(at(tick), self.width() / 500, scale.height() * (0.35 if tick else 1)), QColor(theme.DIM)
            )
        if cents is None:
            return
        words = "in tune" if abs(cents) <= _IN_TUNE_CENTS else "tune up" if cents < 0 else "tune down"
        colour = theme.IN_TUNE if words == "in tune" else theme.OFF_PITCH
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(around(at(cents), self.width() * 0.012, scale.height() * 1.2), 5, 5)
        self.write(painter, self.box(0.74, top + 0.2 * height, 0.23, 0.25 * height), words, colour, align=0)
        detail = f"{round(cents):+d} cents".replace("-", "−") + ": use the peg" * (abs(cents) > _PEG_CENTS)
        self.write(painter, self.box(0.74, top + 0.6 * height, 0.23, 0.12 * height), detail, theme.TEXT, False, 0)
