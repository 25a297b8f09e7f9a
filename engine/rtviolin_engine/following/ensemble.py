"""Follows all the parts together, frame by frame. It knows the place while the violin rests or is lost."""

import math

import numpy as np

from rtviolin_engine.following.chroma import cell_seconds, heard_chroma, score_chroma
from rtviolin_engine.following.settings import ChromaSettings
from rtviolin_engine.frame import Frame
from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.score import Score

_HINT_CELL_SECONDS = 0.05


class Ensemble:
    """A forward algorithm over cells of printed time, which stands still in silence."""

    def __init__(self, score: Score, settings: ChromaSettings) -> None:
        self._settings, self._cell_seconds = settings, cell_seconds(score, settings.cell_seconds)
        self._templates, self._kinds = np.unique(
            score_chroma(score, self._cell_seconds).round(2), axis=0, return_inverse=True
        )
        self._beliefs, self._chroma = np.zeros(len(self._kinds)), np.zeros(12, np.float32)
        self._hint_seconds = cell_seconds(score, _HINT_CELL_SECONDS)
        cells = (score.spans_seconds(score.accompaniment) / self._hint_seconds).astype(int)
        self._roll = np.zeros((cells.max() + 1, 128), bool)
        for (first, last), note in zip(cells.tolist(), score.accompaniment, strict=True):
            self._roll[first : last + 1, note.pitch] = True
        self._frames, self._loudest_db = 0, -100.0
        self.place_at(0.0)

    def place_at(self, seconds: float) -> None:
        self._beliefs[:] = 0.1 / len(self._beliefs)
        self._beliefs[min(int(seconds / self._cell_seconds), len(self._beliefs) - 1)] = 0.9
        self.seconds, self.confidence = seconds, 0.0

    def process(self, frame: Frame, pace: float) -> None:
        settings, level_db = self._settings, frame.level_db
        self._frames += 1
        self._loudest_db = max(level_db, self._loudest_db - HOP_SECONDS)
        if self._frames % settings.frames_in_a_step or level_db < self._loudest_db - settings.silence_db:
            return
        heard_chroma(frame.semitones.long, self._chroma)
        if self._chroma.max() < 0.45:  # noise has no pitch classes
            return
        advance = min(0.8, settings.frames_in_a_step * HOP_SECONDS / self._cell_seconds / pace)
        cell, self.confidence = _advance(
            self._beliefs, self._kinds, self._templates, self._chroma, advance, settings.sharpness, settings.jump
        )
        self.seconds = cell * self._cell_seconds

    def belief_near(self, seconds: Array, within_seconds: float) -> Array:
        totals = np.r_[0.0, np.cumsum(self._beliefs)]
        edges = np.clip(
            (np.add.outer([-within_seconds, within_seconds], seconds) / self._cell_seconds).astype(int),
            0,
            len(totals) - 1,
        )
        return totals[edges[1]] - totals[edges[0]]

    def pitches_between(self, first_seconds: float, last_seconds: float) -> Array:
        """For each MIDI pitch, whether the accompaniment plays it in this stretch of printed time."""
        first, last = (int(seconds / self._hint_seconds) for seconds in (first_seconds, last_seconds))
        return np.logical_or.reduce(self._roll[max(0, first) : last + 1])


@kernel
def _advance(
    beliefs: Array, kinds: Array, templates: Array, chroma: Array, advance: float, sharpness: float, jump: float
) -> tuple[int, float]:
    """Returns the likeliest cell, and the belief within about half a second of it."""
    fits = np.empty(len(templates))
    for kind in range(len(templates)):
        cosine = 0.0
        for index in range(12):
            cosine += templates[kind, index] * chroma[index]
        fits[kind] = math.exp(sharpness * (cosine - 1))
    total, best, before, two_before, floor = 0.0, 0, 0.0, 0.0, jump / len(beliefs)
    for cell in range(len(beliefs)):
        arriving = (1 - 0.85 * advance) * beliefs[cell] + advance * (0.7 * before + 0.15 * two_before) + floor
        two_before, before = before, beliefs[cell]
        beliefs[cell] = arriving * fits[kinds[cell]]
        total += beliefs[cell]
        if beliefs[cell] > beliefs[best]:
            best = cell
    for cell in range(len(beliefs)):
        beliefs[cell] /= total
    return best, beliefs[max(0, best - 6) : best + 7].sum()
