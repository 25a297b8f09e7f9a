"""Takes a recording apart into its upper line, its lower line and the rest, by Lin et al.'s moving templates.

The heard notes start and end the templates. Each line gets its share of every bin, and the rest is what remains.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from rtviolin.formats.audio import Recording
from rtviolin.formats.files import native, replacing, write_failure
from rtviolin_engine.framing import BIN_HZ
from rtviolin_engine.kernels import Array
from rtviolin_engine.notes.settings import TrackerSettings
from rtviolin_engine.notes.tracker import GUARD, TRACKED_BINS, NoteTracker
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.played import PlayedNote

NAMES = ("upper.wav", "lower.wav", "rest.wav")
_HOPS_IN_A_FRAME = 8
_MOST_NOTES = 4
_COVERED_SHARE = 0.4  # a note is of the lower line if a higher one sounds for this much of it
_NEIGHBOURS = 12
_STRAY_SHARE = 0.04  # a template that moves further from its note has caught the other one, and starts again
_MOST_WAV_SAMPLES = 10**9


class _Tone(NamedTuple):
    start: float
    end: float
    hz: float
    line: int  # 0 is the upper


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_failure(folder, error) from None


def write_voices(recording: Recording, notes: Sequence[PlayedNote], folder: Path) -> None:
    """As floating-point WAV, so that the three add up to the recording's mono mix."""
    kind = "RF64" if recording.length > _MOST_WAV_SAMPLES else "WAV"
    with ExitStack() as stack:
        drafts = [stack.enter_context(replacing(folder / name)) for name in NAMES]
        files = [
            stack.enter_context(soundfile.SoundFile(native(draft), "w", recording.rate_hz, 1, "FLOAT", format=kind))
            for draft in drafts
        ]
        for lines in separate(recording.blocks(), recording.rate_hz, notes):
            for file, samples in zip(files, lines, strict=True):
                try:
                    file.write(samples)
                except soundfile.SoundFileError:
                    raise OSError("the disk may be full") from None


def separate(blocks: Iterable[Array], rate_hz: int, notes: Sequence[PlayedNote]) -> Iterator[Array]:
    """Blocks with a row for each of NAMES."""
    hop = round(rate_hz / BIN_HZ / _HOPS_IN_A_FRAME)
    size, masker = hop * _HOPS_IN_A_FRAME, _Masker(_tones(notes))
    window = np.hanning(size + 1)[:-1]
    waiting, tail, place = np.zeros(size - hop), np.zeros((2, size - hop)), hop - size  # `place` is of waiting[0]

    def ended() -> Iterator[tuple[Array, int]]:
        count = 0
        for block in blocks:
            count += len(block)
            yield np.nan_to_num(block, posinf=0, neginf=0), count
        yield np.zeros(size), count

    for block, count in ended():
        waiting = np.r_[waiting, block]
        if len(waiting) < size:
            continue
        spectra = np.fft.rfft(np.lib.stride_tricks.sliding_window_view(waiting, size)[::hop] * window)
        done = len(spectra) * hop
        lines = np.pad(tail, ((0, 0), (0, done)))
        for start, spectrum in zip(range(0, done, hop), spectra, strict=True):
            shares = masker.shares(abs(spectrum), (place + start + size / 2) / rate_hz)
            lines[:, start : start + size] += np.fft.irfft(shares * spectrum, size) * window * hop / (window @ window)
        whole = np.vstack([lines[:, :done], waiting[:done] - lines[:, :done].sum(axis=0)])
        yield whole[:, max(-place, 0) : max(count - place, 0)].astype(np.float32)
        waiting, tail, place = waiting[done:], lines[:, done:], place + done


def _tones(notes: Sequence[PlayedNote]) -> list[_Tone]:
    tones, ordered = [], sorted(notes, key=lambda note: note.on.time)
    for index, note in enumerate(ordered):
        start, end = note.on.time, note.on.time + note.seconds
        covered = sum(
            max(min(end, other.on.time + other.seconds) - max(start, other.on.time), 0)
            for other in ordered[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS]
            if other.on.pitch > note.on.pitch
        )
        hz = float(np.median([point.hz for point in note.curve])) if note.curve else to_hz(note.on.pitch)
        tones.append(_Tone(start, end, max(hz, to_hz(note.on.pitch - 1)), int(covered > _COVERED_SHARE * note.seconds)))
    return tones


class _Masker:
    def __init__(self, tones: list[_Tone]) -> None:
        self._coming, self._sounding = deque(tones), dict[int, _Tone]()
        self._tracker = NoteTracker(_MOST_NOTES, TrackerSettings())

    def shares(self, magnitudes: Array, seconds: float) -> Array:
        """Of each bin, for the two lines. Above the tracked bins, each goes on with its share of the highest."""
        tracker, shares = self._tracker, np.zeros((2, max(len(magnitudes), TRACKED_BINS)))
        tracked = np.zeros(TRACKED_BINS, np.float32)
        tracked[: len(magnitudes)] = magnitudes[:TRACKED_BINS]
        tracker.process(tracked)
        for row, tone in list(self._sounding.items()):
            if tone.end < seconds or abs(tracker.hz[row] / tone.hz - 1) > _STRAY_SHARE or not tracker.intensities[row]:
                tracker.remove(row)
                del self._sounding[row]
                self._coming.appendleft(tone)
        while self._coming and self._coming[0].start <= seconds:
            if (tone := self._coming.popleft()).end >= seconds and len(self._sounding) < _MOST_NOTES:
                self._sounding[tracker.add(tone.hz)] = tone
        powers = (tracker.intensities[:, None] * tracker.templates) ** 2
        for row, tone in self._sounding.items():
            shares[tone.line, :TRACKED_BINS] += powers[row]
        total = shares[:, :TRACKED_BINS].sum(axis=0) + powers[GUARD] + 1e-20
        top = slice(TRACKED_BINS * 3 // 4, TRACKED_BINS)
        shares[:, TRACKED_BINS:] = shares[:, top].sum(axis=1, keepdims=True) / total[top].sum()
        shares[:, :TRACKED_BINS] /= total
        return shares[:, : len(magnitudes)]
