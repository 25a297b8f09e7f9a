"""A part on pages, for a printer or a PDF."""

import sys

from lxml import etree
from PySide6.QtCore import QBuffer, QByteArray, QLocale, QMarginsF, QRectF, Qt
from PySide6.QtGui import QFont, QGuiApplication, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from rtviolin_engine.errors import Error
from rtviolin_ui.notation import Notation

_SIZES = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
_LETTER_LANDS = ("US", "CA", "MX", "PH", "CL", "CO", "VE", "CR", "GT", "PA", "PR", "SV", "DO")
_MARGINS_MM = QMarginsF(14, 14, 14, 12)
_TITLE_SHARE, _FOOT_SHARE, _GAP_SHARE = 0.055, 0.025, 0.008  # of a page's height


def pdf_of(musicxml: str, title: str, paper: str | None = None) -> bytes:
    """`paper` is "a4" or "letter"; with neither, that of the user's country."""
    if not QGuiApplication.instance():  # fonts need one. Only Linux may lack a screen, and has fonts without it
        QGuiApplication(["rtviolin", *["-platform", "offscreen"] * (sys.platform == "linux")])
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator("rtviolin")
    is_letter_land = QLocale.territoryToCode(QLocale.system().territory()) in _LETTER_LANDS
    writer.setPageSize(QPageSize(_SIZES[paper or ("letter" if is_letter_land else "a4")]))
    paint_pages(writer, musicxml, title)
    return bytes(buffer.data().data())


def ask_to_print(parent: QWidget, musicxml: str, title: str) -> None:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(title)
    dialog = QPrintDialog(printer, parent)
    dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
    if dialog.exec():
        paint_pages(printer, musicxml, title)


def paint_pages(device: QPagedPaintDevice, musicxml: str, title: str) -> None:
    if not (notation := Notation(musicxml, on_paper=True)).lines:
        raise Error("The engraver cannot read this score. Export it again from a notation program.")
    device.setPageMargins(_MARGINS_MM, QPageLayout.Unit.Millimeter)
    painter, width, height = QPainter(), device.width(), device.height()
    if not painter.begin(device):
        raise Error("The printer does not answer. Check it, or print to a file.")
    top, page = _TITLE_SHARE * height, 1
    _write(painter, QRectF(0, 0, width, 0.7 * top), title)
    for line in range(notation.lines):
        renderer = QSvgRenderer(QByteArray(etree.tostring(notation.svg(line))))
        tall = width * renderer.viewBoxF().height() / max(renderer.viewBoxF().width(), 1)
        if line and top + tall > (1 - _FOOT_SHARE) * height:
            device.newPage()
            top, page = 0.0, page + 1
            _write(painter, QRectF(0, (1 - _FOOT_SHARE) * height, width, _FOOT_SHARE * height), str(page))
        renderer.render(painter, QRectF(0, top, width, tall))
        top += tall + _GAP_SHARE * height
    painter.end()


def _write(painter: QPainter, box: QRectF, text: str) -> None:
    """In the middle, and smaller if it would not fit."""
    font = QFont("Times")
    font.setStyleHint(QFont.StyleHint.Serif)
    font.setPixelSize(round(0.6 * box.height()))
    painter.setFont(font)
    font.setPixelSize(
        max(1, int(font.pixelSize() * min(1, box.width() / (painter.fontMetrics().horizontalAdvance(text) + 1))))
    )
    painter.setFont(font)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
