"""Events to files, written as they come, so that memory does not grow with the recording."""

import csv
import json
import struct
from collections.abc import Sequence

import mido
from mido.midifiles.meta import encode_variable_int

from rtviolin.formats.files import as_text_cell
from rtviolin.outputs import Output
from rtviolin.outputs.midi import MidiTranslator, Timed
from rtviolin.outputs.notes import NoteCollector, PlayedNote
from rtviolin.settings import Config
from rtviolin_engine.events import Event
from rtviolin_engine.pitch import note_name

NOTE_COLUMNS = (
    *("id", "start", "end", "pitch", "note", "velocity", "cents", "level_db"),
    *("string", "finger", "position", "confidence", "technique", "vibrato", "vibrato_hz", "vibrato_cents"),
    *("verdict", "score_index"),
)
_TICKS_PER_QUARTER = 960
_SORTING_SECONDS = 2.0  # longer than any event lies in the past


class JsonLinesOutput(Output):
    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        self._file = open(target, "w", encoding="utf-8", newline="\n")  # noqa: SIM115

    def send(self, events: Sequence[Event]) -> None:
        self._file.write("".join(json.dumps(event.to_dict()) + "\n" for event in events))
        self._file.flush()

    def close(self) -> None:
        self._file.close()


def note_row(note: PlayedNote) -> list[object]:
    on, hand, technique, match = note.on, note.fingering, note.technique, note.match
    row = [on.id, round(on.time, 4), round(note.end_seconds or 0, 4), on.pitch, note_name(on.pitch), on.velocity]
    row += [
        round(note.cents, 1),
        round(note.level_db, 1),
        hand.string,
        hand.finger,
        hand.position,
        getattr(hand, "confidence", ""),
    ]
    row += (
        [technique.technique, int(technique.vibrato), technique.vibrato_hz, technique.vibrato_cents]
        if technique
        else [""] * 4
    )
    return [as_text_cell(cell) for cell in [*row, *([match.verdict, match.index] if match else ["", ""])]]


class CsvOutput(Output):
    """A row for each note."""

    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        self._file = open(target, "w", encoding="utf-8", newline="")  # noqa: SIM115
        self._writer, self._notes = csv.writer(self._file), NoteCollector()
        self._writer.writerow(NOTE_COLUMNS)

    def send(self, events: Sequence[Event]) -> None:
        self._writer.writerows(note_row(note) for note in self._notes.take(events))

    def close(self) -> None:
        self._file.close()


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
        self._write(0.0, mido.MetaMessage("track_name", name="Violin"))
        self._write(0.0, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(config.midi.file_bpm)))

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
