"""Plays notes as banks of modes, at any rate, in a small hall."""

import math
from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rtviolin_engine.events import Accompany
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.sounding.timbres import FITTED_VELOCITY, MODES, timbre_of

VOICES = 48
_REAL, _IMAGINARY, _TURN_REAL, _TURN_IMAGINARY, _STEP_REAL, _STEP_IMAGINARY, _ANGLE = range(7)  # rows of a bank
_COUNT, _GAIN, _GOAL, _SPEED, _RELEASE, _VIBRATO, _AGE = range(7)  # of a voice
_LANES = 32  # modes are dropped in groups, so that the loop over them stays vectorised
_CHUNK_SAMPLES = 256  # between changes of the vibrato
_NOTE_LEVEL = 0.09
_INAUDIBLE = 1e-5
_VIBRATO_HZ, _VIBRATO_GROWING_SECONDS = 5.6, 0.4
_HALL_LINES_SECONDS = (0.0231, 0.0297, 0.0371, 0.0411, 0.0473, 0.0539, 0.0617, 0.0719)
_HALL_SECONDS, _HALL_LEVEL, _HALL_TOP_HZ = 1.1, 0.1, 4000.0


class Stroke(NamedTuple):
    """A note begins at a sample, or with velocity 0, ends."""

    sample: int
    part: str
    program: int
    pitch: int
    velocity: int
    a4_hz: float = 440.0

    @staticmethod
    def of(note: Accompany, sample: int, programs: Mapping[str, int], a4_hz: float) -> "Stroke":
        return Stroke(sample, note.part, programs.get(note.part, 0), note.pitch, note.velocity, a4_hz)


class Synthesiser:
    def __init__(self, rate_hz: int) -> None:
        self._rate_hz, self.rendered = rate_hz, 0
        self.strokes = deque[Stroke]()  # in order; another thread may append
        self._banks = np.zeros((VOICES, 7, MODES), np.float32)
        self._voices = np.zeros((VOICES, 7))
        self._held: dict[tuple[str, int], int] = {}
        lengths = np.round(np.array(_HALL_LINES_SECONDS) * rate_hz).astype(np.int64)
        self._hall = (
            np.zeros((len(lengths), lengths.max()), np.float32),
            lengths,
            np.zeros(len(lengths), np.int64),
            10 ** (-3 * np.array(_HALL_LINES_SECONDS) / _HALL_SECONDS),
            np.zeros(len(lengths)),
            1 - math.exp(-2 * math.pi * _HALL_TOP_HZ / rate_hz),
        )

    def render(self, count: int) -> Array:
        """A stroke whose sample has passed is played at once."""
        sound, done = np.zeros(count, np.float32), 0
        while done < count:
            while self.strokes and self.strokes[0].sample <= self.rendered + done:
                self._take(self.strokes.popleft())
            until = min(count, max(self.strokes[0].sample - self.rendered, done + 1)) if self.strokes else count
            _ring(sound[done:until], self._banks, self._voices, float(self._rate_hz))
            done = until
        _reverberate(sound, *self._hall)
        self.rendered += count
        return sound

    def _take(self, stroke: Stroke) -> None:
        if (voice := self._held.pop((stroke.part, stroke.pitch), None)) is not None:
            self._voices[voice, _GOAL], self._voices[voice, _SPEED] = 0.0, self._voices[voice, _RELEASE]
        if stroke.velocity:
            self._strike(stroke)

    def _strike(self, stroke: Stroke) -> None:
        """A harder blow is louder, and brighter. With no voice free, it takes the faintest."""
        timbre, rate_hz = timbre_of(stroke.program, stroke.pitch), self._rate_hz
        ratios, amplitudes, decays, phases = timbre.modes.T
        hz, force = ratios * to_hz(stroke.pitch, stroke.a4_hz), stroke.velocity / FITTED_VELOCITY
        amplitudes = _NOTE_LEVEL * amplitudes * force ** (1.5 + np.log2(1 + np.maximum(ratios - 1, 0) * hz / 4000) / 3)
        angles = 2 * np.pi * hz / rate_hz
        starts, turns = (
            amplitudes * (angles < 0.9 * np.pi) * np.exp(1j * phases),
            np.exp(1j * angles - decays / rate_hz),
        )
        voice = self._faintest()
        self._held = {key: other for key, other in self._held.items() if other != voice}
        self._held[stroke.part, stroke.pitch] = voice
        self._banks[voice] = 0
        self._banks[voice, :, : len(hz)] = starts.real, starts.imag, *(turns.real, turns.imag) * 2, angles
        attack, release = (1 / (seconds * rate_hz) for seconds in (timbre.attack_seconds, timbre.release_seconds))
        vibrato = 2 ** (timbre.vibrato_cents / 1200) - 1
        self._voices[voice] = _LANES * math.ceil(len(hz) / _LANES), 0.0, 1.0, min(attack, 1.0), release, vibrato, 0.0

    def _faintest(self) -> int:
        voices = self._voices
        if not voices[free := int(voices[:, _COUNT].argmin()), _COUNT]:
            return free
        levels = np.abs(self._banks[:, :_TURN_REAL, :_LANES]).sum(axis=(1, 2))
        return int((levels * np.maximum(voices[:, _GAIN], voices[:, _GOAL])).argmin())


def compile_kernels() -> None:
    """It loads the piano too."""
    (synthesiser := Synthesiser(48000)).strokes.append(Stroke(0, "", 0, 60, 1))
    synthesiser.render(1)


@kernel
def _ring(sound: Array, banks: Array, voices: Array, rate_hz: float) -> None:
    """Each mode is a complex number that turns and shrinks a little with every sample."""
    for voice in range(len(voices)):
        state, bank = voices[voice], banks[voice]
        count, gain = int(state[_COUNT]), state[_GAIN]
        if not count:
            continue
        real, imaginary, step_real, step_imaginary = (
            bank[_REAL],
            bank[_IMAGINARY],
            bank[_STEP_REAL],
            bank[_STEP_IMAGINARY],
        )
        age, goal, speed = int(state[_AGE]), state[_GOAL], state[_SPEED]
        for i in range(len(sound)):
            if (age + i) % _CHUNK_SAMPLES == 0:
                count = _tidy(bank, count, max(gain, goal))
                if state[_VIBRATO]:
                    _bend(bank, count, state[_VIBRATO], (age + i) / rate_hz)
            total = np.float32(0.0)
            for mode in range(count):
                x, y = real[mode], imaginary[mode]
                real[mode] = x * step_real[mode] - y * step_imaginary[mode]
                imaginary[mode] = x * step_imaginary[mode] + y * step_real[mode]
                total += y
            gain += speed * (goal - gain)
            sound[i] += gain * total
        state[_COUNT], state[_GAIN], state[_AGE] = count, gain, age + len(sound)


@kernel
def _tidy(bank: Array, count: int, gain: float) -> int:
    """Stops the modes that have died, as denormal numbers are slow. Returns how many are left to turn."""
    last = 0
    for mode in range(count):
        if (abs(bank[_REAL, mode]) + abs(bank[_IMAGINARY, mode])) * gain < _INAUDIBLE:
            bank[_REAL, mode] = bank[_IMAGINARY, mode] = 0.0
        else:
            last = mode + 1
    return (last + _LANES - 1) // _LANES * _LANES


@kernel
def _bend(bank: Array, count: int, depth: float, seconds: float) -> None:
    change = depth * min(1.0, seconds / _VIBRATO_GROWING_SECONDS) * math.sin(2 * math.pi * _VIBRATO_HZ * seconds)
    for mode in range(count):
        angle = change * bank[_ANGLE, mode]
        cosine, sine = 1 - angle * angle / 2, angle * (1 - angle * angle / 8)
        bank[_STEP_REAL, mode] = bank[_TURN_REAL, mode] * cosine - bank[_TURN_IMAGINARY, mode] * sine
        bank[_STEP_IMAGINARY, mode] = bank[_TURN_REAL, mode] * sine + bank[_TURN_IMAGINARY, mode] * cosine


@kernel
def _reverberate(
    sound: Array, lines: Array, lengths: Array, places: Array, gains: Array, dulled: Array, brightness: float
) -> None:
    """A feedback delay network, and then a soft limit in place of clipping."""
    for i in range(len(sound)):
        total = wet = 0.0
        for line in range(len(lines)):
            dulled[line] += brightness * (gains[line] * lines[line, places[line]] - dulled[line])
            total += dulled[line]
            wet += dulled[line] if line % 2 else -dulled[line]
        for line in range(len(lines)):
            lines[line, places[line]] = sound[i] + dulled[line] - 2 * total / len(lines) + 1e-20
            places[line] = places[line] + 1 if places[line] + 1 < lengths[line] else 0
        value = sound[i] + _HALL_LEVEL * wet
        sound[i] = value / math.sqrt(1 + value * value)
