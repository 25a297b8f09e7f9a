"""A recording, mixed with its accompaniment."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import soundfile

from rtviolin.api import SteeredEngine
from rtviolin.formats.audio import Recording
from rtviolin.formats.files import native, replacing
from rtviolin.notices import listing
from rtviolin.settings import Config, override
from rtviolin_engine.accompanying.parts import programs_of
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Accompany, Event, Expression
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import CONCERT_A_HZ
from rtviolin_engine.score import Score
from rtviolin_engine.sounding.synthesiser import Stroke, Synthesiser

_FORMATS = {".wav": ("WAV", "PCM_24"), ".flac": ("FLAC", "PCM_24"), ".aiff": ("AIFF", "PCM_24"), ".mp3": ("MP3", None)}
_MP3_RATES_HZ = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)
_BALANCE = 0.7  # the accompaniment's level, against the violin's
_PEAK = 0.89
_RINGING_SECONDS = 1.5


@dataclass(frozen=True)
class Duo:
    audio: Path
    score: Score
    notes: Sequence[Accompany]
    a4_hz: float
    channel: int | None = None


def require_sound_format(destination: Path) -> None:
    if destination.suffix.lower() not in _FORMATS:
        raise Error(f"{destination}: its name must say what kind of sound file to write: {listing(list(_FORMATS))}.")


def a4_of(events: Iterable[Event]) -> float:
    """The A that these events were named by: a note's frequency and its cents give it, but for whole semitones."""
    tones = (event for event in events if isinstance(event, Expression) and event.hz > 0)
    cents = [math.remainder(1200 * math.log2(tone.hz / CONCERT_A_HZ) - tone.cents, 100) for tone in tones]
    return CONCERT_A_HZ * 2 ** (float(np.median(cents or [0])) / 1200)


def accompaniment_for(audio: Path, score: Score, config: Config) -> list[Accompany]:
    """What an accompanist would have played with it."""
    recording = Recording(audio)
    config = override(config, "accompaniment", play=True, mode="follow", lead_seconds=0.0)
    engine = SteeredEngine(recording.rate_hz, score, None, config)
    notes = [event for block in recording.blocks() for event in engine.process(block) if isinstance(event, Accompany)]
    return notes + [event for event in engine.flush() if isinstance(event, Accompany)]


def write_accompanied(duo: Duo, destination: Path) -> None:
    """It is mixed twice, first for the levels, so that memory does not grow with the recording."""
    require_sound_format(destination)
    rate_hz, (kind, subtype) = Recording(duo.audio, duo.channel).rate_hz, _FORMATS[destination.suffix.lower()]
    if kind == "MP3" and rate_hz not in _MP3_RATES_HZ:
        raise Error(f"{destination}: an MP3 file cannot hold sound at {rate_hz} Hz. Save it as WAV or FLAC.")
    measured = np.array([[(each @ each, np.abs(each).max(initial=0)) for each in pair] for pair in _blocks(duo)])
    (violin_energy, band_energy), peaks = measured[:, :, 0].sum(axis=0), measured[:, :, 1]
    band_gain = _BALANCE * np.sqrt(violin_energy / band_energy) if violin_energy and band_energy else 1.0
    gain = _PEAK / max((peaks @ [1, band_gain]).max(), 1e-3)
    with replacing(destination) as draft:
        try:
            with soundfile.SoundFile(native(draft), "w", rate_hz, 1, subtype, format=kind) as file:
                for violin, band in _blocks(duo):
                    file.write(gain * (violin + band_gain * band))
        except soundfile.SoundFileError as error:
            raise OSError(str(error)) from None


def _blocks(duo: Duo) -> Iterator[tuple[Array, Array]]:
    recording, programs = Recording(duo.audio, duo.channel), programs_of(duo.score)
    synthesiser, rate_hz = Synthesiser(recording.rate_hz), recording.rate_hz
    synthesiser.strokes.extend(Stroke.of(note, round(note.time * rate_hz), programs, duo.a4_hz) for note in duo.notes)
    for block in chain(recording.blocks(), [np.zeros(round(_RINGING_SECONDS * rate_hz), np.float32)]):
        yield np.nan_to_num(block, posinf=0, neginf=0), synthesiser.render(len(block))
