"""Events to text files, written as they come, so that memory does not grow with the recording."""

import csv
import json
from collections.abc import Sequence

from rtviolin.formats.files import as_text_cell
from rtviolin.outputs import Output
from rtviolin.settings import Config
from rtviolin_engine.events import Event
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.played import NoteCollector, PlayedNote

FIRST_COLUMNS = (
    *("id", "start", "end", "pitch", "note", "velocity", "cents", "level_db"),
    *("string", "finger", "position", "confidence", "technique", "vibrato", "vibrato_hz", "vibrato_cents"),
    *("verdict", "score_index"),
)
# With several recordings, `file` stands between the two, where it always has.
LATER_COLUMNS = ("string_heard", "slurred", "movement", "bar")


class JsonLinesOutput(Output):
    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        self._file = open(target, "w", encoding="utf-8", newline="\n")  # noqa: SIM115

    def send(self, events: Sequence[Event]) -> None:
        self._file.write("".join(json.dumps(event.to_dict()) + "\n" for event in events))
        self._file.flush()

    def close(self) -> None:
        self._file.close()


def note_row(note: PlayedNote, instrument: Instrument) -> list[object]:
    on, hand, technique, match = note.on, note.fingering, note.technique, note.match
    row = [on.id, round(on.time, 4), round(note.end_seconds or 0, 4), on.pitch, note.name, on.velocity]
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
    row += [match.verdict, match.index] if match else ["", ""]
    row += [int(note.is_heard(instrument)), int(note.is_slurred)]
    row += [note.place.movement, note.place.bar] if note.place else ["", ""]
    row += [instrument.stop_of(on.pitch, hand.string)] * instrument.fretted
    return [as_text_cell(cell) for cell in row]


class CsvOutput(Output):
    """A row for each note."""

    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        self._file = open(target, "w", encoding="utf-8", newline="")  # noqa: SIM115
        self._writer, self._notes = csv.writer(self._file), NoteCollector()
        self._writer.writerow([*FIRST_COLUMNS, *LATER_COLUMNS, *["fret"] * config.instrument.fretted])

    def send(self, events: Sequence[Event]) -> None:
        self._writer.writerows(note_row(note, self.config.instrument) for note in self._notes.take(events))

    def close(self) -> None:
        self._file.close()
