"""The stage view's large words, and its cents needle."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from rtviolin_ui import theme
from rtviolin_ui.painting import Painted, around, pen

_NEEDLE_CENTS = 50
_SURE_OF_PLACE = 0.4


class NoteReadout(Painted):
    """The last note stays, dimmed. A string that was only assumed is fainter, says so, and has a dotted line."""

    def showing(self) -> tuple[str, str, str, str, bool, bool]:
        if not (note := self.state.newest):
            return "–", "–", "–", "–", False, False
        name, sure = note.name, note.is_heard
        if not (hand := note.hand):
            return name, "?", "?", "?", note.sounding, False
        return name, hand.string, str(hand.finger), str(hand.position or "½"), note.sounding, sure

    def draw(self, painter: QPainter) -> None:
        name, string, finger, position, sounding, sure = self.showing()
        colour, level = theme.string_colour(self.state.instrument, string), 1.0 if sounding else 0.4
        painter.setOpacity(level)
        self.write(painter, self.box(0.025, 0.14, 0.38, 0.68), name, theme.TEXT)
        for column, (label, value) in enumerate(
            (
                ("string" + {True: " heard", False: " assumed"}[sure] * string.isalnum(), string),
                ("finger", finger),
                ("position", position),
            )
        ):
            left = 0.44 + 0.18 * column
            painter.setOpacity(level * (1.0 if sure else 0.6))
            self.write(painter, self.box(left, 0.17, 0.165, 0.47), value, colour if column < 2 else theme.TEXT)
            painter.setOpacity(1.0)
            self.write(painter, self.box(left, 0.8, 0.165, 0.075), label, theme.DIM, bold=False)
        line = self.box(0.455, 0.725, 0.135, 0)
        painter.setOpacity(level)
        painter.setPen(pen(colour, self.height() * 0.02, dashed=not sure))
        painter.drawLine(line.topLeft(), line.topRight())


class Needle(Painted):
    def showing(self) -> int | None:
        note = self.state.newest
        return round(self.state.cents_off(note)) if note and note.sounding and note.curve else None

    def draw(self, painter: QPainter) -> None:
        scale, cents = self.box(0.17, 0.2, 0.66, 0.6), self.showing()

        def at(value: float) -> QPointF:
            return scale.center() + QPointF(scale.width() / 2 * min(max(value / _NEEDLE_CENTS, -1), 1), 0)

        note, room = self.state.newest, self.state.run.choices.standard.strictness.room_cents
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


class PlaceReadout(Painted):
    def showing(self) -> tuple[str, str, bool]:
        place, note = self.state.place, self.state.newest
        technique = note.stroke if note else ""
        sure = bool(place and place.confidence > _SURE_OF_PLACE)
        return f"{self.state.place_name}{'?' * (not sure)}   beat {int(place.beat)}" if place else "", technique, sure

    def draw(self, painter: QPainter) -> None:
        place, technique, sure = self.showing()
        self.write(painter, self.box(0.04, 0.22, 0.44, 0.5), place, theme.TEXT if sure else theme.DIM, align=0)
        self.write(painter, self.box(0.52, 0.26, 0.44, 0.42), technique, theme.TEXT, bold=False, align=1)
