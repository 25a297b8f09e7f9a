"""The accompaniment on a MIDI port of its own, with a channel for each part."""

from collections.abc import Mapping, Sequence
from itertools import cycle

from rtviolin.devices.midi_driver import Later
from rtviolin.outputs.midi_port import MidiPortOutput
from rtviolin.settings import Config, override
from rtviolin_engine.accompanying.parts import COUNT_IN
from rtviolin_engine.events import Accompany, Event

_NOTE_OFF, _NOTE_ON, _PROGRAM = 0x80, 0x90, 0xC0
_DRUMS, _CLAVES_KEY, _WOODBLOCK_KEY = 9, 75, 77
_FIRST_BEAT_PITCH = 84
_CHANNELS = [channel for channel in range(15, -1, -1) if channel != _DRUMS]  # the violin's strings have the lowest


class PartsPortOutput(MidiPortOutput):
    def __init__(self, target: str, config: Config) -> None:
        self._programs: Mapping[str, int] = {}
        self._channels: dict[str, int] = {}
        self._held: dict[tuple[str, int], tuple[int, int]] = {}  # each note's channel and key
        super().__init__(target, override(config, "midi", virtual_name=f"{config.midi.virtual_name}-parts"))

    def use_programs(self, programs: Mapping[str, int]) -> None:
        """General MIDI's, by the name of each part."""
        self._programs = {part: program for part, program in programs.items() if part != COUNT_IN}
        self._channels = dict(zip(self._programs, cycle(_CHANNELS)))
        self._start()

    def send(self, events: Sequence[Event]) -> None:
        notes = [event for event in events if isinstance(event, Accompany)]
        if timed := [(self._wall_seconds(note.time), each) for note in notes for each in self._messages(note)]:
            self._post(Later(timed))

    def silence(self) -> None:
        held, self._held = self._held, {}
        self._post(Later([(0.0, [_NOTE_OFF | channel, key, 64]) for channel, key in held.values()]))

    def change(self, config: Config) -> None:
        """The violin's MIDI settings are not for it."""

    def send_setup(self) -> None:
        self._start()

    def play_test_note(self) -> None:
        """That is the violin's."""

    def _start(self) -> None:
        self._post([[_PROGRAM | channel, self._programs.get(part, 0)] for part, channel in self._channels.items()])

    def _messages(self, note: Accompany) -> list[list[int]]:
        if not note.velocity:
            held = self._held.pop((note.part, note.pitch), None)
            return [[_NOTE_OFF | held[0], held[1], 64]] if held else []
        channel, key = self._channels.get(note.part, _CHANNELS[0]), note.pitch
        if note.part == COUNT_IN:
            channel, key = _DRUMS, _CLAVES_KEY if note.pitch == _FIRST_BEAT_PITCH else _WOODBLOCK_KEY
        self._held[note.part, note.pitch] = channel, key
        return [[_NOTE_ON | channel, key, note.velocity]]
