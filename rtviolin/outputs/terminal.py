"""Notes in the terminal."""

import sys
from collections.abc import Sequence

from rich.console import Console
from rich.live import Live
from rich.text import Text

from rtviolin.outputs import Output
from rtviolin.settings import Config
from rtviolin_engine.events import Event, Expression, Fingering, NoteOff, NoteOn
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.played import NoteCollector, PlayedNote
from rtviolin_engine.status import Status

_METER_CELLS = 10
_METER_RANGE_DB = 60


def describe(note: PlayedNote, cents: float, instrument: Instrument) -> str:
    """A string that was only assumed has a question mark."""
    hand, doubt = note.fingering, " " if note.is_heard(instrument) else "?"
    place = f"{hand.string} string{doubt} finger {hand.finger}  position {hand.position:<2}"
    return f"{note.name:<3} {place} {round(cents):+4d} cents"


def note_line(note: PlayedNote, instrument: Instrument) -> str:
    words = [f"{note.on.time:8.2f} s", describe(note, note.cents, instrument), f"{note.level_db:4.0f} dB"]
    if technique := note.technique:
        is_slurred = note.is_slurred and technique.technique == "detache"
        words += [("slurred" if is_slurred else technique.technique) + ", vibrato" * technique.vibrato]
    if note.match and note.match.verdict != "right":
        words += [f"({note.match.verdict} note)"]
    return "  ".join(words)


class NoteListOutput(Output):
    """A line for each note, once its fingering has settled."""

    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        self._notes = NoteCollector()
        self._file = sys.stdout if target == "-" else open(target, "w", encoding="utf-8")  # noqa: SIM115

    def send(self, events: Sequence[Event]) -> None:
        for note in self._notes.take(events):
            print(note_line(note, self.config.instrument), file=self._file, flush=True)

    def close(self) -> None:
        if self.target != "-":
            self._file.close()


class MeterOutput(Output):
    """One line that is redrawn: the newest note and the input level."""

    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        self._note: PlayedNote | None = None
        self._cents = 0.0
        self._line = Live(console=Console(), auto_refresh=False, transient=True)

    def send(self, events: Sequence[Event]) -> None:
        for event in events:
            if isinstance(event, NoteOn):
                self._note = PlayedNote(event, event)
            elif self._note and getattr(event, "id", None) == self._note.on.id:
                if isinstance(event, Expression):
                    self._cents = event.cents
                elif isinstance(event, Fingering):
                    self._note.take(event)
                elif isinstance(event, NoteOff):
                    self._note = None

    def show(self, status: Status) -> None:
        note = describe(self._note, self._cents, self.config.instrument) if self._note else ""
        cells = min(max(round(_METER_CELLS * (1 + status.level_db / _METER_RANGE_DB)), 0), _METER_CELLS)
        level = "CLIP" if status.clipping else f"{status.level_db:.0f} dB"
        overruns = f" {status.overruns} lost" if status.overruns else ""
        line = f"{note:<47} [{'#' * cells:<{_METER_CELLS}}] {level}{overruns}"
        self._line.start()
        # A line that fills the last column wraps on some terminals, and is then never drawn over.
        self._line.update(Text(line[: self._line.console.width - 1], no_wrap=True), refresh=True)

    def close(self) -> None:
        self._line.stop()
