"""Holds all that the window shows. The window can therefore be killed, and given it again."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from rtviolin.display.link import CANNOT_OPEN, WindowLink
from rtviolin.messages.news import FingeredPiece, Heard, NewMarks, News, TakeReview, WrittenTake
from rtviolin.messages.preferences import Preferences
from rtviolin.messages.requests import Request
from rtviolin.messages.state import RunState
from rtviolin.notices import notify
from rtviolin_engine.events import Event, Place
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.judging.marker import Marker
from rtviolin_engine.judging.marks import Board, Mark
from rtviolin_engine.judging.passes import Loop

_MOST_DEATHS_A_MINUTE = 3


class Presenter:
    """Only `tell` may be used from another thread than the controller's. `remember` saves preferences."""

    def __init__(
        self,
        ask: Callable[[Request], None],
        state: RunState,
        piece: FingeredPiece,
        remember: Callable[[dict[str, Any]], None] | None = None,
    ) -> None:
        self.state = state
        self.piece = piece
        self.place: Place | None = None
        self.window: WindowLink | None = None
        self.marker = Marker(piece.score, piece.settings.instrument, state.preferences.standard)
        self.looped_bars: Loop | None = None
        self.restarts = 0  # how often the marks were cleared
        self.written = WrittenTake()
        self._ask = ask
        self._remember = remember
        self._board = Board()
        self._review = TakeReview()
        self._has_engine = True
        self._deaths: list[float] = []

    @property
    def preferences(self) -> Preferences:
        return self.state.preferences

    def open_window(self, has_engine: bool = True) -> None:
        """A window that has died twice does without the engraver, which is the likeliest cause."""
        self._has_engine = has_engine
        self.window = WindowLink(self._ask, has_engine, engraves=len(self._deaths) < 2)
        marks = NewMarks(tuple(self._board.marks.values()), afresh=True)
        place = Heard((self.place,) if self.place else ())
        for news in (self.state, self.piece, marks, place, self._review, self.written):
            self.tell(news)

    def reopen_window(self, had_opened: bool) -> None:
        self.close()
        now = time.monotonic()
        self._deaths = [*(when for when in self._deaths if when > now - 60), now]
        if not had_opened:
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
        if window := self.window:
            window.tell(news)

    def show(self, **changes: Any) -> None:
        """Change fields of the state."""
        state = replace(self.state, **changes)
        if state != self.state:
            self.state = state
            self.marker.standard = state.preferences.standard
            self.tell(state)

    def prefer(self, **chosen: Any) -> None:
        """Change preferences, for this run and the next."""
        self.show(preferences=replace(self.preferences, **chosen))
        if chosen and self._remember:
            self._remember(chosen)

    def open(self, piece: FingeredPiece) -> None:
        self.piece = piece
        self.place = None
        self.marker = Marker(piece.score, piece.settings.instrument, self.preferences.standard)
        self._review, self.written = TakeReview(), WrittenTake()
        self.tell(piece)
        self.loop_bars(None)

    def loop_bars(self, bars: Bars | None) -> None:
        loop = Loop(self.piece.score, bars) if self.piece.score and bars else None
        self.looped_bars = loop if loop and loop.has_notes else None
        self.show(loop=bars if self.looped_bars else None, passes=())
        self.clear_marks()

    def show_review(self, review: TakeReview) -> None:
        self._review = review
        self.tell(review)

    def show_written(self, written: WrittenTake) -> None:
        self.written = written
        self.tell(written)

    def clear_marks(self) -> None:
        self.restarts += 1
        self._board.clear()
        self.tell(NewMarks((), afresh=True))

    def hear(self, events: Sequence[Event]) -> None:
        self.place = next((event for event in reversed(events) if isinstance(event, Place)), self.place)
        if not (self.window and events):
            return
        self.tell(Heard(tuple(events)))
        for mark in self.marker.take(events):
            if not self.looped_bars or self._is_of_this_pass(self.looped_bars, mark):
                self._board.take([mark])
                self.tell(NewMarks((mark,)))

    def _is_of_this_pass(self, loop: Loop, mark: Mark) -> bool:
        """Each pass is judged afresh."""
        if loop.begins_pass(mark):
            self.clear_marks()
        counts = loop.take(mark)
        self.show(passes=loop.passes)
        return counts
