"""What the window shows, and how strictly it marks. None of it needs an engine."""

from rtviolin.live.controller import Feature, handles
from rtviolin.live.presenter import Presenter
from rtviolin.live.saying import Problems
from rtviolin.messages import requests

_MOST_PROBLEMS = 4


class ViewSettings(Feature):
    def __init__(self, presenter: Presenter, problems: Problems) -> None:
        self._presenter = presenter
        self._problems = problems

    def tick(self) -> None:
        if new := self._problems.take():
            earlier = [text for text in self._presenter.state.problems if text not in new]
            self._presenter.show(problems=tuple(dict.fromkeys(earlier + new))[-_MOST_PROBLEMS:])

    @handles
    def dismiss_problems(self, _: requests.DismissProblems) -> None:
        self._presenter.show(problems=())

    @handles
    def show_view(self, request: requests.ShowView) -> None:
        self._presenter.prefer(view=request.view)

    @handles
    def set_zoom(self, request: requests.SetZoom) -> None:
        self._presenter.prefer(zoom=request.percent)

    @handles
    def set_full_screen(self, request: requests.SetFullScreen) -> None:
        self._presenter.show(is_full_screen=request.is_on)

    @handles
    def set_strictness(self, request: requests.SetStrictness) -> None:
        self._presenter.prefer(strictness=request.strictness)

    @handles
    def set_temperament(self, request: requests.SetTemperament) -> None:
        self._presenter.prefer(temperament=request.name)

    @handles
    def set_key(self, request: requests.SetKey) -> None:
        self._presenter.prefer(key=request.name)

    @handles
    def reopen_window(self, request: requests.ReopenWindow) -> None:
        self._presenter.reopen_window(request.had_opened)
