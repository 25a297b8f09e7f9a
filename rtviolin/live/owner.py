"""The one owner of a run's state. The window only shows it, and so can be killed and given it again."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from rtviolin.display.link import CANNOT_OPEN, WindowLink
from rtviolin.formats import choices
from rtviolin.notices import notify
from rtviolin_engine.events import Event, Place
from rtviolin_engine.judging.marks import Mark, Marker
from rtviolin_engine.judging.temperaments import KEYS, TEMPERAMENTS
from rtviolin_ui.messages import Choice, Heard, Marked, News, Notice, Piece, Request, RunState, WindowDied

OF_THE_WINDOW = (Choice.TEMPERAMENT, Choice.KEY, Choice.VIEW, Choice.FULL_SCREEN)  # they need no engine
_MOST_DEATHS_A_MINUTE = 3


class Owner:
    """Use it from the session's thread only."""

    def __init__(self, ask: Callable[[Request], None], state: RunState, piece: Piece) -> None:
        self._ask, self.state, self.piece = ask, state, piece
        self.window: WindowLink | None = None
        self.restarts = 0
        self._has_engine, self._deaths = True, list[float]()
        self._marks: dict[int, Mark] = {}
        self._place: tuple[Place, ...] = ()
        self._marker = self._new_marker()

    def open_window(self, has_engine: bool = True) -> None:
        """A window that has died twice does without the engraver, which is the likeliest cause."""
        self._has_engine, self.window = has_engine, WindowLink(self._ask, has_engine, len(self._deaths) < 2)
        for news in (self.state, self.piece, Marked(tuple(self._marks.values()), True), Heard(self._place)):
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
            self.state = state
            self.tell(state)

    def choose(self, choice: Choice, value: str) -> None:
        self.change(replace(self.state, choices=self.state.choices.having(choice, value)))
        if choice != Choice.FULL_SCREEN:
            choices.remember(choice.value, value)
        if choice in (Choice.TEMPERAMENT, Choice.KEY):
            self._marker = self._new_marker()

    def open(self, piece: Piece) -> None:
        self.piece, self._place, self._marker = piece, (), self._new_marker()
        self.tell(piece)
        self.restart()

    def restart(self) -> None:
        self.restarts += 1
        self._marks.clear()
        self.tell(Marked((), afresh=True))

    def hear(self, events: Sequence[Event]) -> None:
        if not (self.window and events):
            return
        self.tell(Heard(tuple(events)))
        self._place = tuple(event for event in events if isinstance(event, Place))[-1:] or self._place
        if marks := self._marker.take(events):
            self._marks |= {mark.index: mark for mark in marks}
            self.tell(Marked(tuple(marks)))

    def _new_marker(self) -> Marker:
        temperament, key = self.state.choices[Choice.TEMPERAMENT], self.state.choices[Choice.KEY]
        return Marker(temperament if temperament in TEMPERAMENTS else "Equal", key if key in KEYS else "D")
