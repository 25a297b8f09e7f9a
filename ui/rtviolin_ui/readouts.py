"""The stage view's large words, and its cents needle."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from rtviolin_ui import theme
from rtviolin_ui.glance import Glance, Glancer, Stop
from rtviolin_ui.painting import Painted, around, pen
from rtviolin_ui.state import State

_NEEDLE_CENTS = 50
_SURE_OF_PLACE = 0.4
_ASSUMED_OPACITY = 0.6


class Readout(Painted):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._glancer = Glancer(state)


class NoteReadout(Readout):
    """The last note stays, dimmed. A string that was only assumed is fainter, says so, and has a dotted line."""

    def showing(self) -> Glance:
        return self._glancer.glance()

    def draw(self, painter: QPainter) -> None:
        glance = self.showing()
        level, rows = 1.0 if glance.is_sounding else 0.4, len(glance.stops)
        for row, stop in enumerate(glance.stops):
            self._draw_stop(painter, stop, *((0.14, 0.64) if rows == 1 else (0.06 + 0.38 * row, 0.34)), level)
        is_heard = all(stop.is_heard for stop in glance.stops)
        painter.setOpacity(level * (1.0 if is_heard else _ASSUMED_OPACITY))
        self.write(painter, self.box(0.8, 0.17, 0.165, 0.47), glance.position, theme.TEXT)
        painter.setOpacity(1.0)
        how = (" heard" if is_heard else " assumed") * glance.stops[0].string.isalnum()
        for column, label in enumerate((f"string{how}", "finger" * (not glance.is_fast), "position")):
            self.write(painter, self.box(0.44 + 0.18 * column, 0.85, 0.165, 0.075), label, theme.DIM, bold=False)
        if glance.is_fast:
            self.write(painter, self.box(0.06, 0.34, 0.3, 0.14), "fast passage", theme.DIM, bold=False)

    def _draw_stop(self, painter: QPainter, stop: Stop, top: float, height: float, level: float) -> None:
        colour = theme.string_colour(self.state.instrument, stop.string)
        painter.setOpacity(level)
        self.write(
            painter, self.box(0.025, top, 0.38, height * (1.05 if height > 0.5 else 0.88)), stop.name, theme.TEXT
        )
        line = self.box(0.455, top + 0.92 * height, 0.135, 0)
        painter.setPen(pen(colour, self.height() * 0.02, dashed=not stop.is_heard))
        painter.drawLine(line.topLeft(), line.topRight())
        painter.setOpacity(level * (1.0 if stop.is_heard else _ASSUMED_OPACITY))
        for left, value in ((0.44, stop.string), (0.62, stop.finger)):
            self.write(painter, self.box(left, top + 0.05 * height, 0.165, 0.73 * height), value, colour)


class Needle(Readout):
    """It rests during a fast passage, where it would only flicker."""

    def showing(self) -> int | None:
        note, is_fast = self.state.newest, self._glancer.glance().is_fast
        return round(self.state.cents_off(note)) if note and note.sounding and note.curve and not is_fast else None

    def draw(self, painter: QPainter) -> None:
        scale, cents = self.box(0.17, 0.2, 0.66, 0.6), self.showing()

        def at(value: float) -> QPointF:
            return scale.center() + QPointF(scale.width() / 2 * min(max(value / _NEEDLE_CENTS, -1), 1), 0)

        note, room = self.state.newest, self.state.run.preferences.standard.strictness.room_cents
        painter.fillRect(around(at(0), scale.width() * room / _NEEDLE_CENTS, scale.height()), QColor(theme.PANEL))
        for tick in range(-_NEEDLE_CENTS, _NEEDLE_CENTS + 1, 10):
            painter.fillRect(
                around(at(tick), 3, scale.height() * (0.45 if tick else 1.3)), QColor(theme.LINE if tick else theme.DIM)
            )
        self.write(painter, self.box(0.04, 0.36, 0.11, 0.28), "flat", theme.DIM, bold=False, align=1)
        if cents is None:
            self.write(painter, self.box(0.85, 0.36, 0.11, 0.28), "sharp", theme.DIM, bold=False, align=0)
            return
        colour = theme.TEXT if note and self.state.verdict_now(note) == "right" else theme.OFF_PITCH
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(around(at(cents), self.width() * 0.014, self.height() * 0.9), 6, 6)
        self.write(painter, self.box(0.85, 0.25, 0.13, 0.5), f"{cents:+d}¢".replace("-", "−"), colour, align=0)


class PlaceReadout(Readout):
    def showing(self) -> tuple[str, str, bool]:
        place, note = self.state.place, self.state.newest
        technique = note.stroke if note and not self._glancer.glance().is_fast else ""
        sure = bool(place and place.confidence > _SURE_OF_PLACE)
        return f"{self.state.place_name}{'?' * (not sure)}   beat {int(place.beat)}" if place else "", technique, sure

    def draw(self, painter: QPainter) -> None:
        place, technique, sure = self.showing()
        self.write(painter, self.box(0.04, 0.22, 0.44, 0.5), place, theme.TEXT if sure else theme.DIM, align=0)
        self.write(painter, self.box(0.52, 0.26, 0.44, 0.42), technique, theme.TEXT, bold=False, align=1)
