"""The practice view: the page that follows the player, and the pitch under it."""

from functools import partial

from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from rtviolin.messages.requests import GoToBar, LoopBars, SetFinger, SetZoom, SoundNote
from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, STRETCH, STRING, hands_for
from rtviolin_engine.judging.advice import printed
from rtviolin_engine.score import Bar
from rtviolin_ui.accompaniment_bar import AccompanimentBar
from rtviolin_ui.coach import Coach
from rtviolin_ui.engraving import Engraving
from rtviolin_ui.menus import Ask, plain
from rtviolin_ui.painting import Slot, button, label, stack
from rtviolin_ui.readouts import Needle, NoteReadout, PlaceReadout
from rtviolin_ui.score_views import ScoreView, Sheet, Shown, view_of
from rtviolin_ui.state import ZOOMS, State
from rtviolin_ui.trace import PitchTrace


def ask_to_zoom(state: State, ask: Ask, steps: int) -> None:
    wanted = ZOOMS.index(round(100 * state.zoom)) + steps
    ask(SetZoom(ZOOMS[min(max(wanted, 0), len(ZOOMS) - 1)]))


class PlayView(QWidget):
    def __init__(self, state: State, ask: Ask, has_engine: bool) -> None:
        super().__init__()
        self._state, self._ask, self._has_engine = state, ask, has_engine
        self.score_view: ScoreView | None = None
        self.trace, coach = PitchTrace(state), Coach(state)
        coach.hint *= has_engine
        self._paper = Slot(label("Open a score under Piece, and it is followed here as you play.", "empty"))
        self._unloop = button("Stop looping", partial(ask, LoopBars(None)))
        self._restart = button("From the top", partial(ask, GoToBar()))
        zooms = [(button(sign, partial(ask_to_zoom, state, ask, steps)), 0) for sign, steps in (("−", -1), ("+", 1))]
        line = stack((coach, 1), (self._unloop, 0), (self._restart, 0), *zooms, across=True, margin=3)
        line.setObjectName("panel")
        coach.setObjectName("coach")
        beside = stack((NoteReadout(state), 55), (Needle(state), 23), (PlaceReadout(state), 22))
        self.accompaniment = AccompanimentBar(ask)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.accompaniment)
        layout.addWidget(
            stack((self._paper, 73), (line, 0), (stack((self.trace, 60), (beside, 40), across=True), 27)), 1
        )

    def open(self, engraving: Engraving | None) -> None:
        before, view = self.score_view, view_of(self._state, self._shown, engraving)
        if isinstance(before, Sheet) and isinstance(view, Sheet) and before.score.title == view.score.title:
            view.stay_at(before)  # a finger was changed, and the teacher is still looking there
        if view:
            view.zoomed.connect(partial(ask_to_zoom, self._state, self._ask))
            view.bar_clicked.connect(self._go_to)
            view.head_clicked.connect(self._sound)
            view.bars_selected.connect(lambda bars: self._ask(LoopBars(bars)))
            view.note_asked_about.connect(lambda index: self.finger_menu(index).popup(QCursor.pos()))
        self.score_view = view
        self._paper.hold(view)
        self.show_state()

    def show_state(self) -> None:
        self.accompaniment.show_state(self._state.run)
        self.accompaniment.setVisible(self._has_engine and bool(self.score_view))
        self._unloop.setVisible(bool(self._state.run.loop))
        self._restart.setVisible(self._has_engine and bool(self.score_view) and not self._state.run.loop)

    def finger_menu(self, index: int) -> QMenu:
        """Every way to play the note. The plan is made again around the one that is chosen."""
        menu, (piece, instrument) = QMenu(self), (self._state.piece, self._state.instrument)
        if not (piece.score and self._has_engine):
            return menu
        note, planned = piece.score.notes[index], piece.hands[index]
        menu.addAction(
            f"{printed(piece.score.name_at(note.quarter, note.pitch))}, {piece.score.bar_name(note.quarter)}"
        ).setEnabled(False)
        table = hands_for(instrument, note.fingered_pitch or note.pitch)
        table = table[table[:, STRETCH] == 0]
        is_alike = table[:, HARMONIC] == (note.harmonic and not note.fingered_pitch)
        table = table[is_alike] if is_alike.any() else table
        for string, finger in sorted(
            {(int(row[STRING]), int(row[FINGER])) for row in table}, key=lambda h: (-h[0], -h[1])
        ):
            name, positions = (
                instrument.strings[string],
                table[(table[:, STRING] == string) & (table[:, FINGER] == finger), POSITION],
            )
            where = " or ".join(str(position or "½") for position in sorted(set(positions.tolist())))
            words = f"Finger {finger} on the {name} string, position {where}" if finger else f"Open {name} string"
            action = menu.addAction(
                plain(words), partial(self._ask, SetFinger(index, finger, instrument.number_of(name)))
            )
            action.setCheckable(True)
            action.setChecked((name, finger) == (planned.string, planned.finger))
        menu.addSeparator()
        menu.addAction("Undo my change", partial(self._ask, SetFinger(index, None)))
        return menu

    def _shown(self) -> Shown:
        return Shown(self._state.place.quarter if self._state.place else 0.0, self._state.board, self._state.run.loop)

    def _sound(self, index: int) -> None:
        if self._has_engine:
            self._ask(SoundNote(index))

    def _go_to(self, bar: Bar) -> None:
        self._ask(GoToBar(bar.number, bar.movement))
