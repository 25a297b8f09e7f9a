"""Compiles the engine's kernels, and tells the window how far that has come."""

import sys

from numba.core import event
from numba.core.dispatcher import Dispatcher

from rtviolin.api import warm_up
from rtviolin.live.presenter import Presenter
from rtviolin_engine.cancelling import compile_kernels
from rtviolin_engine.sounding import echo, synthesiser


def compiled_share() -> float:
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("rtviolin_engine.")]
    kernels = {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}
    return sum(bool(kernel.overloads) for kernel in kernels) / len(kernels)


class _Progress(event.Listener):
    def __init__(self, presenter: Presenter) -> None:
        self._presenter = presenter

    def on_start(self, _: event.Event) -> None:
        if self._presenter.window and self._presenter.window.was_closed:
            raise SystemExit
        self._presenter.show(compiled_share=min(compiled_share(), 0.99))

    def on_end(self, _: event.Event) -> None:
        pass


def warm_up_in_view(presenter: Presenter, accompanies: bool = False) -> None:
    with event.install_listener("numba:compile", _Progress(presenter)):
        warm_up()
        if presenter.window:
            compile_kernels()
        if presenter.window or accompanies:
            echo.compile_kernels()
            synthesiser.compile_kernels()
    presenter.show(compiled_share=1.0)
