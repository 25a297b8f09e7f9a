"""A window with no engine to command: the demo's, and the remote display's."""

import queue

from rtviolin.live.owner import OF_THE_WINDOW, Owner
from rtviolin.live.start import remembered_view
from rtviolin_ui.messages import Choices, Choose, Piece, Quit, Request, RunState, WindowDied


class Onlooker:
    def __init__(self, piece: Piece) -> None:
        self._requests = queue.SimpleQueue[Request]()
        self.owner = Owner(self._requests.put, RunState(remembered_view(Choices(), ("stage", "practice"))), piece)
        self.owner.open_window(has_engine=False)
        self.has_quit = False

    @property
    def is_watched(self) -> bool:
        return self.owner.window is not None and not self.has_quit

    def wait_until_open(self) -> None:
        while self.is_watched and self.owner.window and not self.owner.window.has_opened:
            self._obey(self._requests.get())

    def obey_requests(self) -> None:
        while not self._requests.empty():
            self._obey(self._requests.get())

    def close(self) -> None:
        self.owner.close()

    def _obey(self, request: Request) -> None:
        match request:
            case Choose(choice, value) if choice in OF_THE_WINDOW:
                self.owner.choose(choice, value)
            case WindowDied():
                self.owner.revive_window(request)
            case Quit():
                self.has_quit = True
