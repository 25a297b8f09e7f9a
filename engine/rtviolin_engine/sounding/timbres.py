"""Each instrument as a set of modes: sinusoids that decay, or for a bow or a breath, hold."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rtviolin_engine.accompanying.parts import WOODBLOCK_PROGRAM
from rtviolin_engine.kernels import Array, load_weights

MODES = 128
FITTED_VELOCITY = 80  # at which the piano is as it was recorded
_HELD_PARTIALS = 28
_UNDAMPED_PITCH = 90  # a piano's highest strings have no dampers


class Timbre(NamedTuple):
    modes: Array  # rows of frequency over the note's own, amplitude, decay in nepers a second, and phase
    attack_seconds: float
    release_seconds: float
    vibrato_cents: float = 0.0


class _Sustained(NamedTuple):
    programs: range  # General MIDI's, from 0
    slope: float  # partial n has n to the minus this,
    even_share: float  # and an even one so much of that,
    formant_hz: float  # with a rise around here
    top_hz: float  # and a fall above here
    attack_seconds: float
    vibrato_cents: float


_SUSTAINED = (
    _Sustained(range(16, 24), 1.3, 0.9, 900, 3000, 0.02, 0),  # organs
    _Sustained(range(40, 42), 1.2, 1.0, 2600, 4200, 0.03, 11),  # violin and viola
    _Sustained(range(42, 45), 1.15, 1.0, 1300, 2400, 0.035, 9),  # cello and bass
    _Sustained(range(48, 52), 1.3, 1.0, 2200, 3600, 0.04, 7),  # string sections
    _Sustained(range(52, 55), 1.6, 1.0, 700, 2600, 0.04, 12),  # voices
    _Sustained(range(56, 64), 0.8, 1.0, 1100, 2000, 0.025, 0),  # brass
    _Sustained(range(64, 71), 0.9, 0.8, 1100, 2400, 0.02, 4),  # saxophones and double reeds
    _Sustained(range(71, 72), 1.0, 0.15, 1500, 2800, 0.02, 0),  # clarinet
    _Sustained(range(72, 80), 2.2, 0.7, 800, 3000, 0.03, 7),  # flutes
    _Sustained(range(109, 112), 1.0, 1.0, 2600, 4200, 0.03, 6),  # pipes and fiddle
)
_WOODBLOCK = np.array([(1.0, 1.6, 55.0, 0.0), (2.57, 0.8, 90.0, 0.0), (4.2, 0.35, 140.0, 0.0)])


@lru_cache(1024)
def timbre_of(program: int, pitch: int) -> Timbre:
    """Whatever is struck or plucked is played on the piano. The modes that last longest come first."""
    if program == WOODBLOCK_PROGRAM:
        return Timbre(_WOODBLOCK, 0.0002, 0.05)
    if family := next((each for each in _SUSTAINED if program in each.programs), None):
        return Timbre(_held_modes(family, pitch), family.attack_seconds, 0.05, family.vibrato_cents)
    piano = load_weights("piano")
    modes = piano["modes"][np.abs(piano["pitches"] - pitch).argmin()]
    modes = modes[modes[:, 1] > 0]
    lasts = np.log(modes[:, 1] / modes[:, 1].max() * 1e4) / modes[:, 2]
    release_seconds = 0.5 if pitch >= _UNDAMPED_PITCH else float(np.interp(pitch, (21, 60), (0.14, 0.06)))
    return Timbre(modes[np.argsort(-lasts)], 0.001, release_seconds)


def _held_modes(family: _Sustained, pitch: int) -> Array:
    """Each partial has a weaker twin, a few cents off, so that the tone is never quite still."""
    random, orders = np.random.default_rng(pitch), np.arange(1.0, _HELD_PARTIALS + 1)
    hz = orders * 440 * 2 ** ((pitch - 69) / 12)
    levels = orders**-family.slope * np.where(orders % 2, 1, family.even_share) / (1 + (hz / family.top_hz) ** 3)
    levels *= 1 + 1.2 * np.exp(-((np.log2(hz / family.formant_hz) / 0.5) ** 2))
    levels *= 10 ** (0.15 * np.sin(9 * np.log(hz)) + 0.1 * np.sin(23 * np.log(hz)))  # a body's peaks and dips
    levels *= 0.35 / np.linalg.norm(levels)
    twins = orders * 2 ** (random.choice([-1, 1], len(orders)) * random.uniform(2, 6, len(orders)) / 1200)
    ratios, amplitudes = np.c_[orders, twins].ravel(), np.c_[levels, 0.25 * levels].ravel()
    return np.c_[ratios, amplitudes, np.zeros(len(ratios)), random.uniform(0, 2 * np.pi, len(ratios))]
