"""MIDI to a live port."""

from collections.abc import Sequence

from rtviolin.live.helper import Helper
from rtviolin.live.midi_driver import serve_port
from rtviolin.outputs import Output
from rtviolin.outputs.midi import MidiTranslator, Timed
from rtviolin.settings import Config
from rtviolin_engine.events import Event


class MidiPortOutput(Output):
    """`target` is "virtual", or part of a port's name."""

    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        self._translator = MidiTranslator(config)
        self._helper = Helper(serve_port, target, config.midi.api, config.midi.virtual_name)
        self.port_name: str = self._helper.answer("The MIDI system")
        self._write(self._translator.start())

    def send(self, events: Sequence[Event]) -> None:
        self._write(self._translator.translate(events))

    def silence(self) -> None:
        self._write(self._translator.silence())

    def close(self) -> None:
        self.silence()
        self._helper.stop()

    def _write(self, messages: list[Timed]) -> None:
        if messages:
            self._helper.connection.send([message.bytes() for _, message in messages])
