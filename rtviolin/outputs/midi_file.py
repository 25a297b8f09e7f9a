"""Events to a standard MIDI file, written as they come."""

import struct
from collections.abc import Sequence

import mido
from mido.midifiles.meta import encode_variable_int

from rtviolin.outputs import Output
from rtviolin.outputs.midi import MidiTranslator, Timed
from rtviolin.settings import Config
from rtviolin.writing.midi import track_name
from rtviolin.writing.musicxml import program_of
from rtviolin_engine.events import Event

_TICKS_PER_QUARTER = 960
_SORTING_SECONDS = 2.0  # longer than any event lies in the past


class MidiFileOutput(Output):
    """The live messages in one track, with each note at its true start."""

    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        self._translator = MidiTranslator(config)
        self._waiting: list[Timed] = self._translator.start()
        self._tick = 0
        self._file = open(target, "wb")  # noqa: SIM115
        self._file.write(struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, _TICKS_PER_QUARTER, b"MTrk", 0))
        self._track_start = self._file.tell()
        self._write(0.0, mido.MetaMessage("track_name", name=track_name(config.instrument)))
        self._write(0.0, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(config.midi.file_bpm)))
        # A program that the config sends comes later, and so wins.
        for channel in sorted({message.channel for _, message in self._waiting}):
            self._write(0.0, mido.Message("program_change", channel=channel, program=program_of(config.instrument)))

    def send(self, events: Sequence[Event]) -> None:
        self._waiting += self._translator.translate(events)
        if self._waiting and self._waiting[-1][0] - self._waiting[0][0] > 2 * _SORTING_SECONDS:
            self._drain(self._waiting[-1][0] - _SORTING_SECONDS)

    def close(self) -> None:
        with self._file:
            last_seconds = max((seconds for seconds, _ in self._waiting), default=0.0)
            self._waiting += [(last_seconds, message) for _, message in self._translator.silence()]
            self._drain(last_seconds)
            self._write(last_seconds, mido.MetaMessage("end_of_track"))
            size = self._file.tell() - self._track_start
            self._file.seek(self._track_start - 4)
            self._file.write(struct.pack(">I", size))

    def _drain(self, until_seconds: float) -> None:
        """Sort by time, but keep each channel's order: what preceded a backdated message moves back with it."""
        latest: dict[int, float] = {}
        settled = []
        for seconds, message in reversed(self._waiting):
            latest[message.channel] = min(seconds, latest.get(message.channel, seconds))
            settled.append((latest[message.channel], message))
        settled.reverse()
        ordered = sorted(settled, key=lambda timed: timed[0])
        for seconds, message in ordered:
            if seconds <= until_seconds:
                self._write(seconds, message)
        self._waiting = [timed for timed in ordered if timed[0] > until_seconds]

    def _write(self, seconds: float, message: mido.Message) -> None:
        tick = max(self._tick, round(seconds * self.config.midi.file_bpm / 60 * _TICKS_PER_QUARTER))
        self._file.write(bytes([*encode_variable_int(tick - self._tick), *message.bytes()]))
        self._tick = tick
