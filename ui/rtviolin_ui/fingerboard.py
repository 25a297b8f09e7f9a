"""The fingerboard, with the finger now and the next ones coming."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from rtviolin_engine.fingering.hands import FINGER, POSITION, STOP, STRING, hands_for
from rtviolin_ui import theme
from rtviolin_ui.painting import Painted, around, pen

_NUT, _END = 0.115, 0.96


class Spot(NamedTuple):
    string: str
    stop: int
    finger: int | None
    ahead: int  # 0 for a note that sounds
    sure: bool  # a note that sounds was heard on this string, and not only assumed to be


class Fingerboard(Painted):
    """The nut is on the left and the highest string on top. Stops crowd together as they do on the instrument."""

    def showing(self) -> list[Spot]:
        if (prompt := self.state.run.prompt) and prompt.target:
            string, stop, finger = prompt.target
            return [Spot(self.state.instrument.strings[string], stop, finger if stop else 0, 0, True)]
        hands = [(note.pitch, note.hand, 0, note.is_heard) for note in self.state.notes.values() if note.sounding]
        spots: dict[tuple[str, int], Spot] = {}
        for pitch, hand, ahead, sure in [*hands, *((s.pitch, s, i, True) for i, s in enumerate(self.state.coming, 1))]:
            if hand and hand.string in self.state.instrument.strings:
                table, wanted = (
                    hands_for(self.state.instrument, self.state.fingered_pitch(pitch)),
                    self.state.instrument.strings.index(hand.string),
                )
                rows = table[
                    (table[:, STRING] == wanted)
                    & (table[:, FINGER] == hand.finger)
                    & (table[:, POSITION] == hand.position)
                ]
                for row in rows[:1].tolist():
                    spots.setdefault((hand.string, row[STOP]), Spot(hand.string, row[STOP], row[FINGER], ahead, sure))
        return list(spots.values())

    def _point(self, string: str, stop: int) -> QPointF:
        instrument = self.state.instrument
        along = (1 - 2 ** (-stop / 12)) / (1 - 2 ** (-(instrument.fingerboard_semitones + 1) / 12))
        across = (instrument.number_of(string) - 0.3) / (len(instrument.strings) + 0.4)
        return QPointF(self.width() * (_NUT + (_END - _NUT) * along if stop else _NUT - 0.025), self.height() * across)

    def draw(self, painter: QPainter) -> None:
        instrument, board = self.state.instrument, self.box(_NUT, 0.02, _END - _NUT, 0.96)
        radius = min(self.height() / len(instrument.strings) * 0.52, self.width() * 0.026)
        painter.fillRect(board, QColor(theme.PANEL))
        for stop in (2, 4, 5, 7, 9, 12, 19, 24):  # a learner's tapes, and the harmonics
            across = self._point(instrument.strings[0], stop).x()
            painter.setPen(pen(theme.LINE, 4 if stop % 12 == 0 else 1.5))
            painter.drawLine(QPointF(across, board.top()), QPointF(across, board.bottom()))
        painter.fillRect(self.box(_NUT - 0.004, 0.02, 0.005, 0.96), QColor(theme.DIM))
        for string in instrument.strings:
            colour, height = theme.string_colour(instrument, string), self._point(string, 0).y()
            painter.setPen(pen(colour, self.height() * (0.005 + 0.003 * instrument.number_of(string))))
            painter.drawLine(QPointF(board.left(), height), QPointF(board.right(), height))
            self.write(
                painter,
                around(QPointF(self.width() * 0.045, height), self.width() * 0.035, radius * 0.9),
                string,
                colour,
            )
        for spot in reversed(self.showing()):
            colour, centre = theme.string_colour(instrument, spot.string), self._point(spot.string, spot.stop)
            solid, size = (
                spot.sure and not spot.ahead,
                radius * (max(0.5, 0.86 - 0.08 * spot.ahead) if spot.ahead else 1),
            )
            painter.setPen(Qt.PenStyle.NoPen if solid else pen(colour, size * 0.13, dashed=not spot.sure))
            painter.setBrush(QColor(colour if solid else theme.BACKGROUND))
            painter.drawEllipse(centre, size, size)
            if spot.finger is not None:
                box = around(centre, size * 1.4, size)
                self.write(painter, box, str(spot.finger), theme.BACKGROUND if solid else colour)
