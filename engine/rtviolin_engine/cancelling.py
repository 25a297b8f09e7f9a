"""Takes our own drone and ticks out of the input, so that through a loudspeaker they make no note and move no A.

Only their frequencies are needed. The room, the delay and the drift between two devices' clocks are not.
"""

import math
from dataclasses import dataclass

import numpy as np

from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.own_sounds import DRONE_PARTIALS, TICK_HALF_BAND_HZ, TICK_HZ

_PARTIALS = len(DRONE_PARTIALS)
_WITNESSES = 4  # the partials above the drone's, where only a violin can sound
_PHASE, _QUICK, _QUICKER, _HELD, _OLDER, _OLDEST, _DRIFT, _MOVED = range(8)
_FLOOR, _WITNESS, _WAITING, _OPENNESS, _COUNT, _LEFT = range(6)
_NOTHING_POWER, _NOTHING_SHARE = 1e-7, 3e-5  # what is left below these is hushed, or in silence it would be a note
_STOP_ORDER, _STOP_DB = 4, 55.0


@dataclass(frozen=True)
class CancellingSettings:
    quick_seconds: float = 0.006  # how fast the drone is followed while no violin is near its partials
    learning_seconds: float = 0.08
    held_seconds: float = 0.5  # and while one is
    leeway: float = 0.3  # of a partial's size: how far it may have moved meanwhile
    violin_share: float = 0.001  # of the drone's power, at the witnesses
    ringing_seconds: float = 1.5  # a room goes on after the loudspeaker has stopped


class OwnSoundRemover:
    """What comes out does not depend on how the samples are cut into blocks. With nothing playing, nothing changes."""

    def __init__(self, rate_hz: int, settings: CancellingSettings = CancellingSettings()) -> None:
        self._rate_hz, self._settings = rate_hz, settings
        self._drones: dict[float, tuple[Array, Array]] = {}
        self._samples_left: dict[float, float] = {}  # for each drone's frequency, and for TICK_HZ
        self._stop_band = _stop_band(rate_hz)

    def expect(self, drone_hz: float | None, ticks: bool) -> None:
        ringing = round(self._settings.ringing_seconds * self._rate_hz)
        self._samples_left = {hz: min(left, ringing) for hz, left in self._samples_left.items()}
        if ticks and self._rate_hz > 2.2 * TICK_HZ:
            self._samples_left[TICK_HZ] = math.inf
        if drone_hz:
            self._samples_left[drone_hz] = math.inf
            (partials := np.zeros((8, _PARTIALS + _WITNESSES), np.complex128))[_PHASE] = 1
            self._drones.setdefault(drone_hz, (partials, np.array([math.inf, 0, 0, 1, 0, 0])))

    def process(self, block: Array) -> Array:
        if not self._samples_left:
            return block
        sound, s = np.nan_to_num(block, posinf=0, neginf=0).astype(np.float32), self._settings
        for hz, left in list(self._samples_left.items()):
            part = sound[: int(min(left, len(sound)))]
            if hz == TICK_HZ:
                _filter(part, self._stop_band)
            else:
                numbers = (s.quick_seconds, s.learning_seconds, s.held_seconds, s.leeway, s.violin_share)
                _cancel_drone(part, hz, float(self._rate_hz), *self._drones[hz], *numbers)
            self._samples_left[hz] -= len(sound)
            if left <= len(sound):
                del self._samples_left[hz]
                self._drones.pop(hz, None)
        return sound


def _stop_band(rate_hz: int) -> Array:
    """An inverse Chebyshev high-pass, moved up to the tick: rows of b0, b1, b2, a1, a2 and two states."""
    angles = np.pi * (2 * np.arange(_STOP_ORDER) + 1) / (2 * _STOP_ORDER)
    spread = np.arcsinh(10 ** (_STOP_DB / 20)) / _STOP_ORDER
    prototype = 1j * np.cos(angles), -np.sinh(spread) * np.sin(angles) + 1j * np.cosh(spread) * np.cos(angles)
    zeros, poles = (np.exp(2 * np.pi * (TICK_HALF_BAND_HZ * roots + 1j * TICK_HZ) / rate_hz) for roots in prototype)
    gain, blank = np.abs((1 - poles) / (1 - zeros)) ** 2, np.zeros(_STOP_ORDER)
    return np.column_stack([gain, -2 * gain * zeros.real, gain, -2 * poles.real, np.abs(poles) ** 2, blank, blank])


@kernel
def _filter(sound: Array, sections: Array) -> None:
    for i in range(len(sound)):
        value = sound[i] + 1e-20  # denormal numbers are slow
        for row in sections:
            result = row[0] * value + row[5]
            row[5] = row[1] * value - row[3] * result + row[6]
            row[6] = row[2] * value - row[4] * result
            value = result
        sound[i] = value


@kernel
def _cancel_drone(
    sound: Array,
    hz: float,
    rate_hz: float,
    partials: Array,
    state: Array,
    quick_seconds: float,
    learning_seconds: float,
    held_seconds: float,
    leeway: float,
    violin_share: float,
) -> None:
    """Widrow's adaptive notch (1975) at each partial, twice over so that a fade leaves nothing either.

    That would take a violin in unison too. So while the witnesses hear one, only what the drone was before is
    subtracted, give or take the leeway.
    """
    count, quick = min(partials.shape[1], int(0.45 * rate_hz / hz)), 1 / (quick_seconds * rate_hz)
    ours, period = min(count, _PARTIALS), round(0.03 * rate_hz)
    turns = np.empty(count, np.complex128)
    for k in range(count):
        angle = 2 * math.pi * hz * (k + 1) / rate_hz
        turns[k] = complex(math.cos(angle), math.sin(angle))
    for i in range(len(sound)):
        first = second = removed = power = witness = 0.0
        for k in range(ours):
            phase, held = partials[_PHASE, k], partials[_HELD, k]
            first += 2 * (partials[_QUICK, k] * phase).real
            second += 2 * (partials[_QUICKER, k] * phase).real
            moved = partials[_QUICK, k] + partials[_QUICKER, k] - held
            partials[_MOVED, k] += (moved - partials[_MOVED, k]) / (learning_seconds * rate_hz)
            size, distance = held.real**2 + held.imag**2, partials[_MOVED, k].real ** 2 + partials[_MOVED, k].imag ** 2
            allowed = partials[_MOVED, k] * min(1.0, leeway * math.sqrt(size / (distance + 1e-30)))
            removed += 2 * ((held + allowed + state[_OPENNESS] * (moved - allowed)) * phase).real
            power += max(size, partials[_QUICK, k].real ** 2 + partials[_QUICK, k].imag ** 2)
            if state[_WAITING] <= 0:
                change = (partials[_QUICK, k] - held) / (learning_seconds * rate_hz)
            else:
                change = allowed / (held_seconds * rate_hz)
            if distance < leeway**2 * size:  # a phase that keeps turning one way is the drift between two clocks
                partials[_DRIFT, k] += (change * held.conjugate()).imag / size / rate_hz
            partials[_HELD, k] = held + change
        error = sound[i] - first + 1e-20
        for k in range(count):
            back = partials[_PHASE, k].conjugate()
            if k < ours:
                partials[_QUICK, k] += quick * error * back
                partials[_QUICKER, k] += quick * (error - second) * back
            else:
                partials[_QUICK, k] += quick * ((error - second) * back - partials[_QUICK, k])
                witness += partials[_QUICK, k].real ** 2 + partials[_QUICK, k].imag ** 2
            partials[_PHASE, k] *= turns[k] * complex(1.0, partials[_DRIFT, k].real)
        left = sound[i] - removed
        state[_LEFT] = max(left**2, state[_LEFT] * (1 - quick / 4)) + 1e-30
        sound[i] = left * min(max(state[_LEFT] / (_NOTHING_POWER + _NOTHING_SHARE * power) - 1, 0.0), 1.0)
        state[_WITNESS] += quick * (witness - state[_WITNESS])
        if state[_WITNESS] > max(8 * state[_FLOOR], violin_share * power):
            if state[_WAITING] <= 0:  # the violin began a moment before it was noticed
                for k in range(ours):
                    partials[_HELD, k] = partials[_OLDEST, k]
            state[_WAITING] = period // 2  # any longer, and a drone that has jumped meanwhile becomes a note
        state[_WAITING] -= 1
        state[_OPENNESS] += quick * ((state[_WAITING] <= 0) - state[_OPENNESS]) + 1e-20
        state[_COUNT] = (state[_COUNT] + 1) % period
        if state[_COUNT] == 0:
            state[_FLOOR] = min(state[_FLOOR] * 1.01 + 1e-16, state[_WITNESS])
            for k in range(count):
                partials[_PHASE, k] /= abs(partials[_PHASE, k])
                partials[_OLDEST, k], partials[_OLDER, k] = partials[_OLDER, k], partials[_HELD, k]


def compile_kernels() -> None:
    (remover := OwnSoundRemover(48000)).expect(440.0, True)
    remover.process(np.zeros(8, np.float32))
