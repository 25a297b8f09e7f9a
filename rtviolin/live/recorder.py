"""Keeps a take as it happens, so that it opens even if the program is killed."""

import math
import threading
import wave
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rtviolin.formats.files import write_failure
from rtviolin.formats.takes import ScoreFile, begin_take, keep_copy
from rtviolin.live.dispatch import Lane
from rtviolin.outputs.files import JsonLinesOutput
from rtviolin.settings import Config
from rtviolin_engine.events import NoteOn
from rtviolin_engine.status import Status
from rtviolin_ui.messages import Heard, Sound, Ticked

ForTakes = Heard | Sound | Status | Ticked
_SAMPLE_BYTES = 3
_WRITE_SECONDS = 0.2
_MOST_BYTES = 2**32 - 2**24
_MOST_WAITING = 20_000  # a minute or so, for a disk that has to spin up
_CLOSING_SECONDS = 4.0
# A take is empty only if it has no note, and nothing but a faint, even hiss.
_FAINT_DB, _EVEN_DB, _NOTHING_DB = -50.0, 6.0, -100.0


@dataclass(frozen=True)
class Occasion:
    """What a take is of."""

    folder: Path
    rate_hz: int
    start_seconds: float  # on the engine's clock
    a4_hz: float
    score: ScoreFile | None
    title: str
    violin: str
    piece: str = ""


class TakeWriter:
    """The WAV header is brought up to date with every write. The take's clock starts with its first sample."""

    def __init__(self, occasion: Occasion) -> None:
        self._occasion, self._waiting, self._beats = occasion, bytearray(), list[float]()
        self._quietest_db, self._loudest_db, self._has_sound = math.inf, -math.inf, False
        try:
            self.take = replace(
                begin_take(occasion.folder),
                score=occasion.score.path if occasion.score else None,
                part=occasion.score.part if occasion.score else "",
                title=occasion.title,
                a4_hz=round(occasion.a4_hz, 2),
                violin=occasion.violin,
                piece=occasion.piece,
            )
            self.take.save()
            self._events = JsonLinesOutput(str(self.take.events), Config())
            self._file = open(self.take.audio, "wb", buffering=0)  # noqa: SIM115
            self._wave = wave.open(self._file, "wb")  # noqa: SIM115
            self._wave.setparams((1, _SAMPLE_BYTES, occasion.rate_hz, 0, "NONE", ""))
            self._wave.writeframes(b"")
        except OSError as error:
            raise write_failure(occasion.folder, error) from None

    def write(self, message: ForTakes) -> None:
        match message:
            case Heard(events):
                if any(isinstance(event, NoteOn) for event in events):
                    self._keep()
                start = self._occasion.start_seconds
                self._events.send([replace(e, time=round(e.time - start, 6)) for e in events] if start else events)
            case Sound(samples, lost_samples):
                for first in range(0, lost_samples, rate_hz := self._occasion.rate_hz):  # so that times stay true
                    self._add(np.zeros(min(rate_hz, lost_samples - first), np.float32))
                self._add(np.frombuffer(samples, np.float32))
            case Status(a4_hz=a4_hz):
                self.take = replace(self.take, a4_hz=round(a4_hz, 2))
            case Ticked(seconds):
                self._beats.append(round(seconds - self._occasion.start_seconds, 4))

    def close(self, was_cut_short: bool = False) -> None:
        with self._file, suppress(OSError):
            try:
                self._flush()
            finally:
                self._wave.close()
                self._events.close()
        if self._has_sound:
            replace(self.take, beats=tuple(self._beats)).save()
        elif not was_cut_short:
            for path in (self.take.audio, self.take.events, self.take.path):
                path.unlink(missing_ok=True)

    def _add(self, block: NDArray[np.float32]) -> None:
        self._waiting += np.nan_to_num(block).clip(-1, 1).tobytes()
        if len(self._waiting) > _WRITE_SECONDS * self._occasion.rate_hz * block.itemsize:
            self._flush()

    def _flush(self) -> None:
        if self._file.tell() > _MOST_BYTES:
            raise OSError("a WAV file holds no more than 4 GB")
        sound, self._waiting = np.frombuffer(self._waiting, np.float32), bytearray()
        self._listen(sound)
        whole = np.clip(np.round(sound * 2**23), -(2**23), 2**23 - 1).astype("<i4")
        self._wave.writeframes(whole.view(np.uint8).reshape(-1, 4)[:, :_SAMPLE_BYTES].tobytes())

    def _listen(self, sound: NDArray[np.float32]) -> None:
        if self._has_sound or not len(sound):
            return
        level_db = max(20 * math.log10(sound.std() + 1e-12), _NOTHING_DB)
        self._loudest_db = max(self._loudest_db, level_db)
        if len(sound) >= _WRITE_SECONDS * self._occasion.rate_hz:
            self._quietest_db = min(self._quietest_db, level_db)
        if self._loudest_db > min(_FAINT_DB, self._quietest_db + _EVEN_DB):
            self._keep()

    def _keep(self) -> None:
        if not self._has_sound:
            self._has_sound = True
            if self._occasion.score:
                self.take = replace(self.take, score_copy=keep_copy(self._occasion.score, self._occasion.folder))
                self.take.save()


class Recorder:
    """Writes one take at a time, on a thread of its own. `path` is that take's JSON file."""

    def __init__(self) -> None:
        self._lane: Lane[ForTakes] | None = None
        self._closing: list[threading.Thread] = []
        self.path: Path | None = None

    @property
    def is_recording(self) -> bool:
        return self._lane is not None and not self._lane.has_failed

    def start(self, occasion: Occasion) -> None:
        self.stop()
        writer = TakeWriter(occasion)
        lane: Lane[ForTakes] = Lane("recording", writer.write, lambda: writer.close(lane.has_failed), _MOST_WAITING)
        self._lane, self.path = lane, writer.take.path

    def post(self, message: ForTakes) -> None:
        if self._lane:
            self._lane.post(message)

    def stop(self, then: Callable[[Path], None] = lambda _: None) -> None:
        """`then` is called on another thread once the take is whole. If it was empty, the path leads nowhere."""

        def finish(lane: Lane[ForTakes], path: Path) -> None:
            lane.close()
            lane.wait_until_closed(_CLOSING_SECONDS)
            then(path)

        if self._lane and self.path:
            (thread := threading.Thread(target=finish, args=(self._lane, self.path), daemon=True)).start()
            self._closing = [*filter(threading.Thread.is_alive, self._closing), thread]
        self._lane = self.path = None

    def close(self) -> None:
        self.stop()
        for thread in self._closing:
            thread.join()
