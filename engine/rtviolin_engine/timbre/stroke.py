"""Describes the newest bow stroke or pluck as it goes on: Barbancho et al.'s features, made causal, and some more."""

import math

import numpy as np

from rtviolin_engine.frame import GRID_LOWEST_PITCH, GRID_SEMITONES, LOWEST_PITCH, Beliefs, Frame
from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.note import Reading

FEATURES = 36
FRAMES_IN_A_STEP = 2
# The features that the paper has. Times are the roots of seconds, and the width is in tens of semitones.
ATTACK, SUSTAIN, RELEASE, WIDTH = range(4)
SOUNDS, BEGAN, BEGAN_AGAIN = 9, 10, 11  # 1 while there is a note, at a new stroke, and at one on the same pitch
_ENVELOPE_FRAMES = 256
_PARTIAL_SEMITONES = np.array([0, 12, 19, 24, 28, 31])
_NATURAL_HARMONICS = {low + up for low in (55, 62, 69, 76) for up in (12, 19, 24, 28)}


class StrokeMeter:
    """Nothing that it measures depends on the gain."""

    def __init__(self) -> None:
        self.features = np.zeros(FEATURES, np.float32)
        self._levels_db = np.zeros(_ENVELOPE_FRAMES)
        self.reset()

    def reset(self) -> None:
        self._levels_db[:], self.features[:], self._frames = -120.0, 0.0, 0
        self._pitch, self.stroke_seconds, self._cents = 69, -10.0, 0.0

    def process(self, frame: Frame, beliefs: Beliefs, voice: Reading | None) -> bool:
        """Whether `features` are new."""
        self._levels_db[self._frames % _ENVELOPE_FRAMES] = frame.level_db
        self._frames += 1
        if self._frames % FRAMES_IN_A_STEP:
            return False
        began = again = slurred = False
        swing, share = 0.0, 0.0
        if voice:
            began = voice.stroke_seconds != self.stroke_seconds
            again, slurred = began and voice.pitch == self._pitch, began and voice.note.slurred
            self._pitch, self.stroke_seconds, share = voice.pitch, voice.stroke_seconds, voice.share
            swing, self._cents = voice.cents - self._cents if voice.frames > 2 else 0.0, voice.cents
        flags = voice is not None, began, again, slurred, self._pitch in _NATURAL_HARMONICS
        age, grid = int((frame.seconds - self.stroke_seconds) / HOP_SECONDS), frame.semitones
        _describe(
            self._levels_db, self._frames, age, self._pitch, flags, swing, share, frame.presence,
            grid.long, grid.medium, grid.surprise, grid.rise, grid.clarity, beliefs.beginning, beliefs.sounding,
            self.features,
        )  # fmt: skip
        return True


@kernel
def _envelope_times(levels_db: Array, frames: int, age: int, out: Array) -> float:
    """Section 2.1, so far: attack from 10 to 85 % of the peak, release from 70 to 10 %. Returns the peak."""
    first, peak_db = frames - min(max(age, 0) + 4, _ENVELOPE_FRAMES), -120.0
    for frame in range(first, frames):
        peak_db = max(peak_db, levels_db[frame % _ENVELOPE_FRAMES])
    rising = risen = frames
    falling = fallen = first
    for frame in range(first, frames):
        below_db = peak_db - levels_db[frame % _ENVELOPE_FRAMES]
        if below_db < 20.0:
            rising, fallen = min(rising, frame), frame
        if below_db < 3.1:
            falling = frame
        if below_db < 1.4:
            risen = min(risen, frame)
    out[ATTACK] = math.sqrt((risen - rising) * HOP_SECONDS)
    out[SUSTAIN] = math.sqrt((falling - risen) * HOP_SECONDS)
    out[RELEASE] = math.sqrt((fallen - falling) * HOP_SECONDS)
    return peak_db


@kernel
def _spectral_width(semitones: Array) -> int:
    """Section 2.2.2: the semitones around the largest peak, up to five a side, with a quarter of its amplitude."""
    top, width = 35 + semitones[35:89].argmax(), 1
    for side in (-1, 1):
        for step in range(1, 6):
            if semitones[top + side * step] < semitones[top] - 12 / 72:
                break
            width += 1
    return width


@kernel
def _describe(
    levels_db: Array, frames: int, age: int, pitch: int, flags: tuple[bool, ...], swing_cents: float, share: float,
    presence: float, longs: Array, mediums: Array, surprises: Array, rises: Array, clarities: Array,
    beginning: Array, sounding: Array, out: Array,
) -> None:  # fmt: skip
    peak_db = _envelope_times(levels_db, frames, age, out)
    at, column = pitch - GRID_LOWEST_PITCH, pitch - LOWEST_PITCH
    long, medium, surprise = longs[1], mediums[1], surprises[1]
    out[WIDTH] = _spectral_width(long) / 10
    now_db = levels_db[(frames - 1) % _ENVELOPE_FRAMES]
    out[4] = max(now_db - peak_db, -40.0) / 15
    for index, back in enumerate((1, 2, 5, 12)):
        out[5 + index] = math.tanh((now_db - levels_db[(frames - 1 - back) % _ENVELOPE_FRAMES]) / (4 + 2 * back))
    for index in range(5):
        out[SOUNDS + index] = flags[index]
    out[14], out[15] = math.log1p(min(max(age, 0), 250)) / 2.5 - 1, (pitch - 78) / 16
    out[16], out[17] = math.tanh(swing_cents / 12), math.tanh(abs(swing_cents) / 6)
    out[18] = math.log10(1.003 - share) + 1
    out[19], out[20] = beginning[column], sounding[column]
    out[21] = 3 * clarities[:, at].max() - 2
    top = medium[30:].max()
    for index in range(6):
        partial = min(at + _PARTIAL_SEMITONES[index], GRID_SEMITONES - 1)
        out[22 + index] = 4 * (longs[:, partial].max() - top) + 1
    out[28], out[29] = 4 * (surprise[at] - medium[at]) + 1, 4 * (surprise[30:].max() - top) + 1
    out[30] = 4 * (medium[25 : max(at - 3, 26)].mean() - top) + 2  # the body's thump, below the note
    out[31] = 4 * (medium[80:95].max() - top) + 1
    out[32] = 4 * (medium[80:95].mean() - top) + 2
    out[33] = 4 * (long[at + 4 : at + 9].mean() - top) + 2
    out[34] = 4 * (rises[1, 35:95].mean() - 0.5)
    out[35] = 2 * presence - 1
