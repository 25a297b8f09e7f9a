"""Outputs are plug-ins that take events. The built-in ones are found in the same way as anyone's."""

from collections.abc import Sequence
from importlib.metadata import entry_points

from rtviolin.notices import listing
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Event
from rtviolin_engine.status import Status


class Output:
    """Subclass this and list it under the entry-point group "rtviolin.outputs". Only `send` is required."""

    def __init__(self, target: str, config: Config) -> None:
        self.target, self.config = target, config

    def send(self, events: Sequence[Event]) -> None:
        """Take the events of one block."""
        raise NotImplementedError(f"{type(self).__name__} has no send method")

    def show(self, status: Status) -> None:
        """Take the state of the live path, about ten times a second."""

    def silence(self) -> None:
        """The input was lost, or the user asked for silence."""

    def close(self) -> None:
        """No more events will come."""


def open_output(name: str, target: str, config: Config) -> Output:
    installed = entry_points(group="rtviolin.outputs")
    if name not in installed.names:
        raise Error(
            f'There is no output "{name}". Install its package, or choose one of {listing(sorted(installed.names))}.'
        )
    try:
        return installed[name].load()(target, config)
    except Error:
        raise
    except Exception as error:
        raise Error(f'The output "{name}" could not start: {error}. Check its target, or leave it out.') from None
