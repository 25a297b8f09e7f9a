"""Printing and exporting what is on the page: the piece, or else the take that was written down."""

from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox, QWidget

from rtviolin.messages.requests import Export
from rtviolin_engine.errors import Error
from rtviolin_ui.menus import Ask
from rtviolin_ui.paper import ask_to_print
from rtviolin_ui.state import State

_WITH_TABLATURE = {"PDF (*.pdf)": (".pdf",), "MusicXML (*.musicxml *.mxl)": (".musicxml", ".mxl", ".xml")}
_KINDS = _WITH_TABLATURE | {"ABC (*.abc)": (".abc",), "MIDI to edit (*.mid)": (".mid", ".midi")}


class ExportActions:
    def __init__(self, window: QWidget, menu: QMenu, state: State, ask: Ask) -> None:
        self._window, self._state, self._ask = window, state, ask
        self._musicxml, self._title = "", ""
        menu.addSeparator()
        self._actions = [
            menu.addAction("Print…", self._print),
            menu.addAction("Export the part…", lambda: self._export(_KINDS, has_tablature=False)),
            menu.addAction("Export with tablature…", lambda: self._export(_WITH_TABLATURE, has_tablature=True)),
        ]
        self._of_take = menu.addAction("Export the take…", lambda: self._export(_KINDS, False, is_of_take=True))
        self._actions[0].setShortcut(QKeySequence.StandardKey.Print)
        window.addAction(self._actions[0])
        menu.aboutToShow.connect(lambda: self._of_take.setVisible(bool(state.piece.score and state.run.take)))
        self.show_page(None, "")

    def show_page(self, musicxml: str | None, title: str) -> None:
        self._musicxml, self._title = musicxml or "", title
        for action in self._actions:
            action.setEnabled(bool(musicxml))

    def _print(self) -> None:
        try:
            ask_to_print(self._window, self._musicxml, self._title)
        except Error as error:
            QMessageBox.warning(self._window, "Print", str(error))

    def _export(self, kinds: dict[str, tuple[str, ...]], has_tablature: bool, is_of_take: bool = False) -> None:
        run = self._state.run
        source = Path(run.preferences.score if self._state.piece.score and not is_of_take else run.take)
        offered = str(source.parent / f"{source.stem} {'tablature' if has_tablature else 'part'}")
        path, kind = QFileDialog.getSaveFileName(self._window, "Export", offered, ";;".join(kinds))
        if path and not path.lower().endswith(sum(kinds.values(), ())):
            path += kinds.get(kind, (".pdf",))[0]
            if Path(path).exists():  # the dialog has asked only about the name without its ending
                answer = QMessageBox.question(self._window, "Export", "A file of that name exists. Replace it?")
                path *= answer == QMessageBox.StandardButton.Yes
        if path:
            self._ask(Export(path, has_tablature, is_of_take))
