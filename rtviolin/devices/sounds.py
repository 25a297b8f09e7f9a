"""Mixes what the loudspeaker plays: a drone, a metronome and a take."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import soundfile
from numpy.typing import NDArray

from rtviolin.formats.wav_header import open_sound
from rtviolin_engine.errors import Error
from rtviolin_engine.own_sounds import DRONE_FADE_SECONDS, DRONE_PARTIALS, TICK_LEAD_SECONDS, tick

Samples = NDArray[np.float32]
_TAKE_PEAK, _MOST_GAIN = 0.6, 30.0


@dataclass(frozen=True)
class Pulse:
    bpm: float
    beats_in_bar: int
    serial: int = 0  # another one starts from the first beat again


@dataclass(frozen=True)
class Replay:
    path: str
    start_seconds: float
    speed: float
    serial: int = 0


@dataclass(frozen=True)
class Sounds:
    """All that should sound now."""

    drone_hz: float | None = None
    pulse: Pulse | None = None
    replay: Replay | None = None


class Mixer:
    """Places are counted in the samples that it has rendered."""

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz, self.sounds, self.rendered = rate_hz, Sounds(), 0
        self.beats: list[tuple[int, int]] = []  # the latest, each with its number from 0 and its place
        self.replay_start, self.replay_end = 0, -1
        self._fades: dict[float, float] = {}  # by frequency: from 0, silent, to 1
        self._next_beat, self._ticks = 0.0, np.zeros(0, np.float32)
        self._take: Iterator[Samples] | None = None
        self._taken = np.zeros(0, np.float32)

    def change(self, sounds: Sounds) -> None:
        before, self.sounds = self.sounds, sounds
        if sounds.drone_hz:
            self._fades.setdefault(sounds.drone_hz, 0.0)
        if sounds.pulse and (not before.pulse or before.pulse.serial != sounds.pulse.serial):
            self.beats, self._next_beat = [], self.rendered + 0.25 * self._rate_hz
        if sounds.replay != before.replay:
            self._take = _replayed(sounds.replay, self._rate_hz) if sounds.replay else None
            self._taken, self.replay_start, self.replay_end = self._taken[:0], self.rendered, -1

    def render(self, count: int) -> Samples:
        sound = self._drones(count) + self._metronome(count) + self._replay(count)
        self.rendered += count
        return sound.clip(-1, 1).astype(np.float32)

    def _drones(self, count: int) -> NDArray[np.float64]:
        sound, steps = np.zeros(count), np.arange(1, count + 1)
        for hz, fade in list(self._fades.items()):
            direction = 1 if hz == self.sounds.drone_hz else -1
            fades = np.clip(fade + direction * steps / (DRONE_FADE_SECONDS * self._rate_hz), 0, 1)
            phase = 2 * np.pi * hz * (self.rendered + steps) / self._rate_hz
            tone = sum(level * np.sin(order * phase) for order, level in enumerate(DRONE_PARTIALS, 1))
            sound += tone * (0.5 - 0.5 * np.cos(np.pi * fades))
            self._fades[hz] = fades[-1]
            if not fades[-1]:
                del self._fades[hz]
        return sound

    def _metronome(self, count: int) -> Samples:
        pulse, start = self.sounds.pulse, round(self._next_beat - TICK_LEAD_SECONDS * self._rate_hz) - self.rendered
        if pulse and start < count:
            number = self.beats[-1][0] + 1 if self.beats else 0
            self.beats = [*self.beats[-3:], (number, round(self._next_beat))]
            self._ticks = np.pad(tick(self._rate_hz, number % pulse.beats_in_bar == 0), (max(start, 0), 0))
            self._next_beat += 60 / pulse.bpm * self._rate_hz
        sound, self._ticks = self._ticks[:count], self._ticks[count:]
        return np.pad(sound, (0, count - len(sound)))

    def _replay(self, count: int) -> Samples:
        while self._take and len(self._taken) < count:
            if (block := next(self._take, None)) is None:
                self._take, self.replay_end = None, self.rendered + len(self._taken)
            else:
                self._taken = np.concatenate([self._taken, block])
        sound, self._taken = self._taken[:count], self._taken[count:]
        return np.pad(sound, (0, count - len(sound)))


def _replayed(replay: Replay, rate_hz: int) -> Iterator[Samples]:
    """FFmpeg's atempo changes the speed and keeps the pitch. A quiet take is brought up."""
    import av

    try:
        with open_sound(replay.path) as file:
            graph, gain = av.filter.Graph(), _gain(file)
            graph.link_nodes(
                graph.add("abuffer", f"sample_rate={file.samplerate}:sample_fmt=flt:channel_layout=mono"),
                *([graph.add("atempo", str(replay.speed))] if replay.speed != 1 else []),
                graph.add("aformat", f"sample_fmts=flt:sample_rates={rate_hz}"),
                graph.add("abuffersink"),
            ).configure()
            file.seek(min(max(round(replay.start_seconds * file.samplerate), 0), file.frames))
            while True:
                frame = None
                if len(block := file.read(2048, "float32", always_2d=True)):
                    frame = av.AudioFrame.from_ndarray(gain * block.mean(axis=1)[None], "flt", "mono")
                    frame.sample_rate = file.samplerate
                graph.push(frame)
                try:
                    while True:
                        yield graph.pull().to_ndarray()[0]
                except BlockingIOError:
                    continue
                except EOFError:
                    return
    except (soundfile.SoundFileError, OSError):
        raise Error(f"{replay.path}: the take's sound is missing or damaged. Choose another take.") from None


def _gain(file: soundfile.SoundFile) -> float:
    peak = 0.0
    for start in np.linspace(0, file.frames, 200, endpoint=False):
        file.seek(int(start))
        peak = max(peak, float(np.abs(file.read(512, "float32")).max(initial=0)))
    return min(_TAKE_PEAK / max(peak, 1e-9), _MOST_GAIN)
