"""Which piece is open, and which part, movement and level of it."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from rtviolin.messages.requests import ChooseLevel, ChooseObjective, ChoosePart, GoToBar, OpenScore, SaveFingering
from rtviolin.messages.state import RunState
from rtviolin_engine.score import Score
from rtviolin_ui.menus import Ask, ChoiceMenu, plain

_SCORES = "Scores (*.musicxml *.mxl *.xml *.mscz *.mscx *.abc *.mid *.midi *.rmi);;All files (*)"
_LEVELS = {"auto": "From the piece", "first": "First position", "third": "Up to third position", "advanced": "Advanced"}
_OBJECTIVES = {"style": "As usual", "sum": "Easiest on the whole", "minimax": "Easiest hardest move"}


class PieceMenu(QMenu):
    def __init__(self, parent: QWidget, ask: Ask) -> None:
        super().__init__("Piece", parent)
        self._ask, self._path, self._recent_scores = ask, "", tuple[str, ...]()
        self.addAction("Open…", self._browse)
        self._recent = ChoiceMenu(self, "Recent", OpenScore, ask, {})
        self.addSeparator()
        self._parts = ChoiceMenu(self, "Part or tune", ChoosePart, ask, {})
        self._movements = self.addMenu("Movement")
        self._level = ChoiceMenu(self, "Level", ChooseLevel, ask, _LEVELS)
        self._objective = ChoiceMenu(self, "Fingering", ChooseObjective, ask, _OBJECTIVES)
        self.addSeparator()
        self._save = self.addAction("Save with fingerings…", self._save_as)
        self._close = self.addAction("Close", partial(self.open_score, ""))
        self.show_score(None)

    def open_score(self, path: str) -> None:
        self._ask(OpenScore(path))

    def show_state(self, state: RunState) -> None:
        self._path = state.preferences.score
        self._level.show_chosen(state.preferences.level)
        self._objective.show_chosen(state.preferences.objective)
        if state.recent_scores != self._recent_scores:
            self._recent_scores = state.recent_scores
            self._recent.offer({path: Path(path).name for path in state.recent_scores})
        self._recent.setEnabled(bool(state.recent_scores))

    def show_score(self, score: Score | None) -> None:
        """A part is asked for by name, as a tune's number need not be its place. Namesakes go by number."""
        parts, movements = (score.parts, score.movements) if score else ((), ())
        keys = [name if name and parts.count(name) == 1 else str(number) for number, name in enumerate(parts, 1)]
        self._parts.offer({key: name or f"Part {key}" for key, name in zip(keys, parts, strict=True)})
        self._parts.show_chosen(keys[parts.index(score.part)] if score and score.part in parts else "")
        self._parts.menuAction().setVisible(len(parts) > 1)
        self._movements.clear()
        for number, title in enumerate(movements, 1):
            self._movements.addAction(plain(title or f"Movement {number}"), partial(self._ask, GoToBar(None, number)))
        self._movements.menuAction().setVisible(len(movements) > 1)
        self._save.setEnabled(bool(score and score.musicxml))
        self._close.setEnabled(bool(score))

    def _browse(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Open a score", str(Path(self._path).parent), _SCORES)[0]:
            self.open_score(path)

    def _save_as(self) -> None:
        offered = Path(self._path).parent / f"{Path(self._path).stem} fingered.musicxml"
        if path := QFileDialog.getSaveFileName(self, "Save a copy", str(offered), "MusicXML (*.musicxml *.mxl)")[0]:
            self._ask(SaveFingering(path))
