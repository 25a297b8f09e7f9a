"""The strip along the bottom: how the live path is doing, or a warning."""

from PySide6.QtGui import QColor, QPainter

from rtviolin_ui import theme
from rtviolin_ui.painting import Painted

_RANGE_DB = 60


class Strip(Painted):
    background = theme.PANEL
    notice = ""  # something that went wrong or well just now

    def showing(self) -> tuple[str, str, int, bool, str]:
        status = self.state.status
        facts = [f"delay {status.delay_ms:.0f} ms" if status.delay_ms else "delay –", f"overruns {status.overruns}"]
        facts += [f"A = {status.a4_hz:.1f}", f"MIDI: {status.midi_port or 'off'}"]
        return status.warning, self.notice, round(max(status.level_db, -99)), status.clipping, "      ".join(facts)

    def draw(self, painter: QPainter) -> None:
        warning, notice, level_db, clipping, facts = self.showing()
        if warning or notice:
            painter.fillRect(self.rect(), QColor(theme.LINE if notice else theme.WARNING))
            self.write(painter, self.box(0.02, 0.27, 0.96, 0.46), notice or warning, theme.TEXT)
            return
        self.write(painter, self.box(0.02, 0.34, 0.05, 0.32), "input", theme.DIM, bold=False, align=0)
        painter.fillRect(self.box(0.07, 0.3, 0.16, 0.4), QColor(theme.BACKGROUND))
        share = min(max(1 + level_db / _RANGE_DB, 0), 1)
        painter.fillRect(self.box(0.07, 0.3, 0.16 * share, 0.4), QColor(theme.WARNING if clipping else theme.DIM))
        level = "CLIPPING" if clipping else f"{level_db} dB"
        self.write(
            painter, self.box(0.24, 0.34, 0.1, 0.32), level, theme.OFF_PITCH if clipping else theme.DIM, clipping, 0
        )
        self.write(painter, self.box(0.36, 0.34, 0.62, 0.32), facts, theme.DIM, bold=False, align=1)


class Compiling(Painted):
    """How far the first start has come."""

    def showing(self) -> int:
        return round(100 * self.state.run.compiled_share)

    def draw(self, painter: QPainter) -> None:
        self.write(painter, self.box(0.1, 0.3, 0.8, 0.05), f"Getting ready: {self.showing()} %", theme.TEXT)
        painter.fillRect(self.box(0.2, 0.45, 0.6, 0.03), QColor(theme.LINE))
        painter.fillRect(self.box(0.2, 0.45, 0.6 * self.state.run.compiled_share, 0.03), QColor(theme.TEXT))
        detail = "It is being fitted to this computer. That takes a minute or two, the first time only."
        self.write(painter, self.box(0.1, 0.56, 0.8, 0.022), detail, theme.DIM, bold=False)
