"""A window with no engine to command: the demo's, and the remote display's."""

import time
from dataclasses import replace
from functools import partial

from rtviolin.live.controller import Requests
from rtviolin.live.features.view import ViewSettings
from rtviolin.live.opening import open_store
from rtviolin.live.presenter import Presenter
from rtviolin.live.saying import Problems
from rtviolin.messages.news import FingeredPiece
from rtviolin.messages.preferences import Preferences
from rtviolin.messages.requests import Quit
from rtviolin.messages.state import RunState
from rtviolin.store.preferences import PreferenceTable

_POLL_SECONDS = 0.02


class Viewer:
    def __init__(self, piece: FingeredPiece) -> None:
        self.has_quit = False
        self._requests = Requests()
        problems = Problems()
        self._store = open_store(problems)
        table = PreferenceTable(self._store.store)
        preferences = Preferences(**table.read())
        if preferences.view != "practice":
            preferences = replace(preferences, view="stage")
        remember = partial(self._store.start, table.save)
        self.presenter = Presenter(self._requests.put, RunState(preferences), piece, remember)
        self.presenter.open_window(has_engine=False)
        self._view = ViewSettings(self.presenter, problems)
        self._handlers = dict(self._view.handlers())

    @property
    def is_watched(self) -> bool:
        return self.presenter.window is not None and not self.has_quit

    def wait_until_open(self) -> None:
        while self.is_watched and self.presenter.window and not self.presenter.window.has_opened:
            time.sleep(_POLL_SECONDS)
            self.obey_requests()

    def obey_requests(self) -> None:
        self._view.tick()
        while not self._requests.empty():
            request = self._requests.get()
            self.has_quit |= isinstance(request, Quit)
            if handler := self._handlers.get(type(request)):
                handler(request)

    def close(self) -> None:
        self.presenter.close()
        self._store.close()
