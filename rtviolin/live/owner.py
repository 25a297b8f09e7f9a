"""The one owner of a run's state. The window only shows it, and so can be killed and given it again."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from rtviolin.display.link import CANNOT_OPEN, WindowLink
from rtviolin.formats import choices
from rtviolin.notices import notify
from rtviolin_engine.events import Event, Place
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.judging.marker import Marker
from rtviolin_engine.judging.marks import Board, Mark
from rtviolin_engine.judging.passes import Loop
from rtviolin_ui.messages import Choice, Heard, Marked, News, Notice, Piece, Request, Reviewed, RunState, WindowDied

OF_THE_STANDARD = (Choice.TEMPERAMENT, Choice.KEY, Choice.STRICTNESS)
OF_THE_WINDOW = (*OF_THE_STANDARD, Choice.VIEW, Choice.ZOOM, Choice.FULL_SCREEN, Choice.SET_LIST)  # they need no engine
_MOST_DEATHS_A_MINUTE = 3


class Owner:
    """Use it from the session's thread only."""

    def __init__(self, ask: Callable[[Request], None], state: RunState, piece: Piece) -> None:
        self._ask, self.state, self.piece = ask, state, piece
        self.window: WindowLink | None = None
        self.restarts = 0
        self._has_engine, self._deaths = True, list[float]()
        self.is_due_back = False  # to the start of the looped bars
        self._board, self._reviewed = Board(), Reviewed()
        self._loop: Loop | None = None
        self._place: tuple[Place, ...] = ()
        self.marker = Marker(piece.score, piece.settings.instrument, state.choices.standard)

    @property
    def place(self) -> Place | None:
        return self._place[0] if self._place else None

    def open_window(self, has_engine: bool = True) -> None:
        """A window that has died twice does without the engraver, which is the likeliest cause."""
        self._has_engine, self.window = has_engine, WindowLink(self._ask, has_engine, len(self._deaths) < 2)
        marks = Marked(tuple(self._board.marks.values()), afresh=True)
        for news in (self.state, self.piece, marks, Heard(self._place), self._reviewed):
            self.tell(news)

    def revive_window(self, death: WindowDied) -> None:
        self.close()
        self._deaths = [when for when in self._deaths if when > time.monotonic() - 60] + [time.monotonic()]
        if not death.had_opened:
            notify(CANNOT_OPEN)
        elif len(self._deaths) > _MOST_DEATHS_A_MINUTE:
            notify("The window keeps dying, and stays closed. The engine carries on; Ctrl-C stops it.")
        else:
            notify("The window has died, and is opening again. The engine carries on.")
            self.open_window(self._has_engine)

    def close(self) -> None:
        if self.window:
            self.window.close()
        self.window = None

    def tell(self, news: News) -> None:
        if self.window:
            self.window.tell(news)

    def say(self, text: str) -> None:
        notify(text)
        self.tell(Notice(text))

    def change(self, state: RunState) -> None:
        if state != self.state:
            self.state, self.marker.standard = state, state.choices.standard
            self.tell(state)

    def choose(self, choice: Choice, value: str) -> None:
        self.change(replace(self.state, choices=self.state.choices.having(choice, value)))
        if choice != Choice.FULL_SCREEN:
            choices.remember(choice.value, value)

    def open(self, piece: Piece) -> None:
        self.piece, self._place, self._reviewed = piece, (), Reviewed()
        self.marker = Marker(piece.score, piece.settings.instrument, self.state.choices.standard)
        self.tell(piece)
        self.loop(None)

    def loop(self, bars: Bars | None) -> None:
        loop = Loop(self.piece.score, bars) if self.piece.score and bars else None
        self._loop = loop if loop and loop.has_notes else None
        self.change(replace(self.state, loop=bars if self._loop else None, passes=()))
        self.restart()

    def show_review(self, reviewed: Reviewed) -> None:
        self._reviewed = reviewed
        self.tell(reviewed)

    def restart(self) -> None:
        self.restarts += 1
        self._board.clear()
        self.tell(Marked((), afresh=True))

    def hear(self, events: Sequence[Event]) -> None:
        if not (self.window and events):
            return
        self.tell(Heard(tuple(events)))
        self._place = tuple(event for event in events if isinstance(event, Place))[-1:] or self._place
        for mark in self.marker.take(events):
            if not self._loop or self._counts(self._loop, mark):
                self._board.take([mark])
                self.tell(Marked((mark,)))
        self.is_due_back |= bool(self._loop and self._loop.is_at_end(events))

    def _counts(self, loop: Loop, mark: Mark) -> bool:
        """Each pass is judged afresh."""
        if loop.begins_pass(mark):
            self.restart()
        counts = loop.take(mark)
        self.change(replace(self.state, passes=loop.passes))
        return counts
