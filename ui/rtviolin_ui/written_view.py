"""Free play on a stave, with the means to correct it and keep it."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QFileDialog, QMenu, QPushButton, QVBoxLayout, QWidget

from rtviolin.messages.corrections import MOST_DOUBLINGS
from rtviolin.messages.news import WrittenTake
from rtviolin.messages.requests import Correct, KeepAsPiece
from rtviolin_engine.judging.advice import printed
from rtviolin_engine.judging.marks import Board, Mark
from rtviolin_engine.score import Key
from rtviolin_ui.engraving import Engraving
from rtviolin_ui.menus import Ask
from rtviolin_ui.painting import Slot, button, label, stack
from rtviolin_ui.play_view import ask_to_zoom
from rtviolin_ui.score_views import Sheet, Shown
from rtviolin_ui.state import State

_METRES = ("2/4", "3/4", "4/4", "5/4", "6/4", "2/2", "3/2", "3/8", "6/8", "7/8", "9/8", "12/8")
_STEPS = {"Up a semitone": 1, "Down a semitone": -1, "Up an octave": 12, "Down an octave": -12}
_VALUES = {
    "Whole": 192, "Dotted half": 144, "Half": 96, "Dotted quarter": 72, "Quarter": 48, "Dotted eighth": 36,
    "Eighth": 24, "Triplet eighth": 16, "Sixteenth": 12, "Thirty-second": 6,
}  # fmt: skip
_LEAD_SECONDS = 0.05


class _PlayedSheet(Sheet):
    def _planned_string(self, mark: Mark) -> str | None:
        return mark.string


def menu_button(text: str) -> tuple[QPushButton, QMenu]:
    widget = QPushButton(text)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    widget.setMenu(menu := QMenu(widget))
    return widget, menu


class WrittenView(QWidget):
    """It shows `otherwise` until the take has been written down."""

    def __init__(self, state: State, ask: Ask, otherwise: QWidget, play_from: Callable[[float], None]) -> None:
        super().__init__()
        self._state, self._ask, self._play_from = state, ask, play_from
        self.written, self._board, self._starts = WrittenTake(), Board(), list[float]()
        self.sheet: Sheet | None = None
        self._paper = Slot(otherwise)
        (self._metre, metres), (self._key, keys), (values, scales) = map(menu_button, ("Metre", "Key", "Note values"))
        for metre in _METRES:
            metres.addAction(metre, partial(self._correct, "the change of metre", metre=metre, doublings=0))
        for is_minor in (False, True):
            mode = keys.addMenu("Minor" if is_minor else "Major")
            for name in (Key(0.0, sharps, is_minor).name for sharps in range(-6, 7)):
                mode.addAction(_key_label(name), partial(self._correct, "the change of key", key=name))
        self._halve = scales.addAction("Halve them all", partial(self._scale, -1))
        self._double = scales.addAction("Double them all", partial(self._scale, 1))
        tools = [self._metre, self._key, values, label("Right-click a note to mend it.", "aside")]
        tools.append(button("Keep as a piece…", self._keep))
        self._tools = stack(*((tool, int(tool is tools[3])) for tool in tools), across=True, margin=4)
        self._tools.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(stack((self._tools, 0), (self._paper, 1)))

    def show_written(self, written: WrittenTake) -> None:
        before, self.written, self.sheet = self.sheet, written, None
        self._starts = list(accumulate(written.seconds, max))
        if written.score and (engraving := Engraving(written.musicxml, self._state.zoom)).lines:
            self.sheet = _PlayedSheet(self._state, written.score, self._shown, engraving)
            if before:
                self.sheet.stay_at(before)
            self.sheet.note_clicked.connect(lambda index: self._play_from(written.seconds[index]))
            self.sheet.note_asked_about.connect(lambda index: self.note_menu(index).popup(QCursor.pos()))
            self.sheet.zoomed.connect(partial(ask_to_zoom, self._state, self._ask))
            self._metre.setText(f"Metre: {written.metre}")
            self._key.setText(f"Key: {_key_label(written.score.keys[0].name)}")
            self._halve.setEnabled(written.corrections.doublings > -MOST_DOUBLINGS)
            self._double.setEnabled(written.corrections.doublings < MOST_DOUBLINGS)
        self._tools.setVisible(bool(self.sheet))
        self._paper.hold(self.sheet)
        self.show_marks()

    def show_marks(self) -> None:
        """Only of what was out of tune: with no score, no note is right or wrong."""
        indices = {note: index for index, note in enumerate(self.written.ids)}
        marks = [mark for mark in self._state.reviewed.review.marks if mark.verdict in ("sharp", "flat", "open")]
        self._board = Board(replace(mark, index=indices[mark.id]) for mark in marks if mark.id in indices)

    def note_menu(self, index: int) -> QMenu:
        assert self.written.score
        note, heard, kept = self.written.score.notes[index], self.written.ids[index], self.written.corrections

        def with_pitch(what: str, pitch: int | None) -> Callable[[], None]:
            return partial(self._correct, what, pitches=tuple((dict(kept.pitches) | {heard: pitch}).items()))

        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for text, step in _STEPS.items():
            action = menu.addAction(text, with_pitch("the change of pitch", note.pitch + step))
            action.setEnabled(note.pitch + step in self._state.instrument.pitches)
        if not note.grace:
            values = menu.addMenu("Value")
            for text, ticks in _VALUES.items():
                lengths = tuple((dict(kept.lengths) | {heard: ticks}).items())
                values.addAction(text, partial(self._correct, "the change of value", lengths=lengths))
            menu.addAction("Begin a bar here", partial(self._correct, "the move of the bar lines", downbeat=heard))
        menu.addAction("Delete", with_pitch("the deletion of a note", None))
        return menu

    def _shown(self) -> Shown:
        index = max(bisect_right(self._starts, self._state.playing_seconds + _LEAD_SECONDS) - 1, 0)
        return Shown(self.written.score.notes[index].quarter if self.written.score else 0.0, self._board)

    def _correct(self, what: str, **changes: Any) -> None:
        self._ask(Correct(replace(self.written.corrections, **changes), what))

    def _scale(self, doublings: int) -> None:
        kept = self.written.corrections
        lengths = tuple((note, min(max(2 * round(ticks * 2.0**doublings / 2), 6), 384)) for note, ticks in kept.lengths)
        self._correct("the change of all values", doublings=kept.doublings + doublings, lengths=lengths)

    def _keep(self) -> None:
        offered = str(Path(self._state.run.takes_folder, "My tune.musicxml"))
        if path := QFileDialog.getSaveFileName(self, "Keep as a piece", offered, "MusicXML (*.musicxml)")[0]:
            self._ask(KeepAsPiece(path if path.lower().endswith((".musicxml", ".mxl", ".xml")) else f"{path}.musicxml"))


def _key_label(name: str) -> str:
    tonic, mode = name.split()
    return f"{printed(tonic)} {mode}"
