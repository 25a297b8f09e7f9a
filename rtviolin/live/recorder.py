"""Writes a take as it happens, so that it opens even if the program is killed or the power fails."""

import math
import os
import time
import wave
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rtviolin.formats.files import write_failure
from rtviolin.formats.takes import ScoreFile, begin_take, keep_copy
from rtviolin.live.delivery import DeliveryThread
from rtviolin.messages.audio import BeatTime, Samples, TakeBegins
from rtviolin.messages.news import Heard
from rtviolin.outputs.files import JsonLinesOutput
from rtviolin.settings import Config
from rtviolin_engine.events import NoteOn
from rtviolin_engine.status import Status

ForTakes = Heard | Samples | Status | BeatTime
_SAMPLE_BYTES = 3
_WRITE_SECONDS = 0.2
# These two count from the end of the last save, so that a slow disk can catch up with the sound in between.
_DESCRIBE_SECONDS = 0.5  # until a new A or beat is saved
_SYNC_SECONDS = 5.0  # about the most that a power failure can take
_MOST_BYTES = 2**32 - 2**24
_MOST_WAITING = 20_000  # a minute or so, for a disk that has to spin up
_CLOSING_SECONDS = 30.0
# A take is empty only if it has no note, and nothing but a faint, even hiss.
_FAINT_DB, _EVEN_DB, _NOTHING_DB = -50.0, 6.0, -100.0


@dataclass(frozen=True)
class TakeDetails:
    folder: Path
    rate_hz: int
    score: ScoreFile | None = None
    title: str = ""
    violin: str = ""
    piece_id: str = ""


class TakeWriter:
    """Its three files are kept up to date as it goes. The take's clock starts with its first sample."""

    def __init__(self, details: TakeDetails, begins: TakeBegins, on_path: Callable[[Path], None] | None = None) -> None:
        """`on_path` learns the take's name before anyone else can find it."""
        self._details = details
        self._start_seconds = begins.seconds
        self._waiting = bytearray()
        self._next_description = 0.0
        self._next_sync = time.monotonic() + _SYNC_SECONDS
        self._quietest_db, self._loudest_db = math.inf, -math.inf
        self._has_sound = False
        try:
            self._take = self._saved = replace(
                begin_take(details.folder),
                score=details.score.path if details.score else None,
                part=details.score.part if details.score else "",
                title=details.title,
                a4_hz=round(begins.a4_hz, 2),
                violin=details.violin,
                piece=details.piece_id,
            )
            if on_path:
                on_path(self._take.path)
            self._take.save()
            self._events = JsonLinesOutput(str(self._take.events), Config())
            self._file = open(self._take.audio, "wb", buffering=0)  # noqa: SIM115
            self._wave = wave.open(self._file, "wb")  # noqa: SIM115
            self._wave.setparams((1, _SAMPLE_BYTES, details.rate_hz, 0, "NONE", ""))
            self._wave.writeframes(b"")
        except OSError as error:
            raise write_failure(details.folder, error) from None

    def write(self, message: ForTakes) -> None:
        start, rate_hz = self._start_seconds, self._details.rate_hz
        match message:
            case Heard(events):
                if any(isinstance(event, NoteOn) for event in events):
                    self._keep()
                self._events.send([replace(e, time=round(e.time - start, 6)) for e in events] if start else events)
            case Samples(data, lost_samples):
                for first in range(0, lost_samples, rate_hz):  # so that times stay true
                    self._add(np.zeros(min(rate_hz, lost_samples - first), np.float32))
                self._add(np.frombuffer(data, np.float32))
            case Status(a4_hz=a4_hz):
                self._take = replace(self._take, a4_hz=round(a4_hz, 2))
            case BeatTime(seconds):
                self._take = replace(self._take, beats=(*self._take.beats, round(seconds - start, 4)))

    def close(self, was_cut_short: bool = False) -> None:
        try:
            with self._file:
                try:
                    self._flush()
                    self._sync()
                finally:
                    with suppress(OSError):  # each write has brought the header up to date already
                        self._wave.close()
                    self._events.close()
        finally:
            if self._has_sound:
                self._describe()
            elif not was_cut_short:
                for path in (self._take.audio, self._take.events, self._take.path):
                    path.unlink(missing_ok=True)

    def _add(self, block: NDArray[np.float32]) -> None:
        self._waiting += np.nan_to_num(block).clip(-1, 1).tobytes()
        if len(self._waiting) > _WRITE_SECONDS * self._details.rate_hz * block.itemsize:
            self._flush()
            if time.monotonic() > self._next_description:
                self._describe()
            if time.monotonic() > self._next_sync:
                self._sync()

    def _flush(self) -> None:
        if self._file.tell() > _MOST_BYTES:
            raise OSError("a WAV file holds no more than 4 GB")
        sound = np.frombuffer(self._waiting, np.float32)
        self._waiting = bytearray()
        self._listen(sound)
        whole = np.clip(np.round(sound * 2**23), -(2**23), 2**23 - 1).astype("<i4")
        self._wave.writeframes(whole.view(np.uint8).reshape(-1, 4)[:, :_SAMPLE_BYTES].tobytes())

    def _describe(self) -> None:
        if self._take != self._saved:
            self._take.save()
            self._saved = self._take
            self._next_description = time.monotonic() + _DESCRIBE_SECONDS

    def _sync(self) -> None:
        os.fsync(self._file.fileno())
        with open(self._take.events, "rb+") as events:
            os.fsync(events.fileno())
        self._next_sync = time.monotonic() + _SYNC_SECONDS

    def _listen(self, sound: NDArray[np.float32]) -> None:
        if self._has_sound or not len(sound):
            return
        level_db = max(20 * math.log10(sound.std() + 1e-12), _NOTHING_DB)
        self._loudest_db = max(self._loudest_db, level_db)
        if len(sound) >= _WRITE_SECONDS * self._details.rate_hz:
            self._quietest_db = min(self._quietest_db, level_db)
        if self._loudest_db > min(_FAINT_DB, self._quietest_db + _EVEN_DB):
            self._keep()

    def _keep(self) -> None:
        if not self._has_sound:
            self._has_sound = True
            if self._details.score:
                self._take = replace(self._take, score_copy=keep_copy(self._details.score, self._details.folder))
                self._describe()


class Recorder:
    """One take, on a thread of its own. Even its files are opened there, so a slow disk costs no first note."""

    def __init__(self, details: TakeDetails) -> None:
        self.path: Path | None = None  # of the take's JSON file
        self._details = details
        self._writer: TakeWriter | None = None
        self.thread = DeliveryThread("recording", self._write, self._end, _MOST_WAITING)

    def close(self) -> Path | None:
        """Waits until the take is whole. Returns its path, unless it was empty."""
        self.thread.close()
        self.thread.wait_until_closed(_CLOSING_SECONDS)
        return self.path if self.path and self.path.exists() else None

    def _write(self, message: TakeBegins | ForTakes) -> None:
        if isinstance(message, TakeBegins):
            self._writer = TakeWriter(self._details, message, self._set_path)
        elif self._writer:
            self._writer.write(message)

    def _set_path(self, path: Path) -> None:
        self.path = path

    def _end(self) -> None:
        if self._writer:
            self._writer.close(was_cut_short=bool(self.thread.failure))
