"""Lays a frame and its hints out as the note network reads them."""

import math

import numpy as np

from rtviolin_engine.frame import GRID_LOWEST_PITCH, GRID_SEMITONES, LOWEST_PITCH, NO_HINTS, PITCHES, Frame, Hints
from rtviolin_engine.kernels import Array, kernel

# A plane holds one value for each semitone. The kinds of `Semitones` have three each.
_LONG, _MEDIUM, _SHORT, _SURPRISE, _RISE, _CLARITY, _NEW_CLARITY = range(0, 21, 3)
_PRESENCE, _NOVELTY, _HEIGHT, _ANYTHING, _SOUNDING, _FOLLOWING, _ACCOMPANIMENT, _SCORE = range(21, 29)
PLANES = 29
_SOLO_SCORE, _NOT_YET_DUE = 0.4, 0.5  # values in the planes of hints, which are otherwise 0 or 1


def _taps() -> Array:
    """For each input of the network, where its row of PITCHES values starts in the flattened planes."""
    partials, gaps, subharmonics = (1, 2, 3, 4, 5, 6), (1 / 2, 3 / 2, 5 / 2), (1 / 3, 2 / 3, 4 / 3, 5 / 3)
    near, shoulders, neighbours = (-1, 0, 1), (-2, 2), (-3, -2, 2, 3)
    groups: list[tuple[int, tuple[float, ...], tuple[int, ...]]] = [
        (_LONG, partials, near),
        (_LONG, partials[:3], neighbours),
        (_LONG, (7, 8, 9, 10, 12, *gaps, 7 / 2, 9 / 2, *subharmonics), (0,)),
        (_MEDIUM, partials, near),
        (_MEDIUM, partials[:3], neighbours),
        (_MEDIUM, (7, 8, *gaps, 2 / 3), (0,)),
        (_SHORT, (*partials, 7, 8, *gaps), (0,)),
        (_SHORT, partials[:4], shoulders),
        (_SURPRISE, (*partials, 7, 8, *gaps), (0,)),
        (_SURPRISE, partials[:3], shoulders),
        (_RISE, (*partials, 7, 8, *gaps[:2]), (0,)),
        (_RISE, partials[:3], shoulders),
        (_CLARITY, (1,), (*near, *neighbours)),
        (_CLARITY, (1 / 2,), near),
        (_CLARITY, (2, 3, 1 / 3, 3 / 2), (0,)),
        (_NEW_CLARITY, (1,), (*near, *neighbours)),
        (_NEW_CLARITY, (1 / 2,), near),
        (_NEW_CLARITY, (2, 3, 1 / 3, 3 / 2), (0,)),
    ]
    places = []
    for plane, ratios, shifts in groups:
        for ratio in ratios:
            for shift in shifts:
                semitones, third = divmod(round(36 * math.log2(ratio)) + shift + 1, 3)
                places.append((plane + third, semitones))
    places += [(plane, 0) for plane in (_PRESENCE, _NOVELTY, _HEIGHT, _SCORE, _ANYTHING)]
    places += [(plane, semitones) for plane in (_SOUNDING, _FOLLOWING) for semitones in (0, -12)]
    places += [(_ACCOMPANIMENT, semitones) for semitones in (0, -12, -19, -24, 7, 12)]
    return np.array([plane * GRID_SEMITONES + LOWEST_PITCH - GRID_LOWEST_PITCH + up for plane, up in places])


TAPS = _taps()
BAND_SEMITONES = 8
# The network's memory of the room hears the whole spectrum in broad bands: where each starts in the flattened planes.
BAND_STARTS = np.array(
    [
        (plane + 1) * GRID_SEMITONES + 8 + BAND_SEMITONES * band
        for plane in (_LONG, _SURPRISE, _RISE)
        for band in range(12)
    ]
)


class NetworkInput:
    def __init__(self, listens_for_anything: bool) -> None:
        self.planes = planes = np.zeros((PLANES, GRID_SEMITONES), np.float32)
        planes[_ANYTHING] = listens_for_anything
        planes[_HEIGHT] = np.clip((GRID_LOWEST_PITCH + np.arange(GRID_SEMITONES) - LOWEST_PITCH) / PITCHES, 0, 1)
        self._hints = NO_HINTS

    def fill(self, frame: Frame, hints: Hints) -> None:
        _lay_out(frame.semitones.stacked, frame.presence, frame.novelty, self.planes)
        if hints is not self._hints:
            self._hints = hints
            self._fill_hints(hints)

    def _fill_hints(self, hints: Hints) -> None:
        planes = self.planes
        planes[_SOUNDING:_SCORE] = 0
        planes[_SCORE] = 1.0 if hints.is_accompanied else _SOLO_SCORE * hints.has_place
        for plane, pitches, value in (
            (_SOUNDING, hints.sounding, 1.0),
            (_FOLLOWING, hints.following, 1.0 if hints.following_is_due else _NOT_YET_DUE),
            (_ACCOMPANIMENT, hints.accompaniment, 1.0),
        ):
            for pitch in pitches:
                if pitch >= GRID_LOWEST_PITCH:
                    planes[plane, pitch - GRID_LOWEST_PITCH] = value


@kernel
def _lay_out(semitones: Array, presence: float, novelty: float, planes: Array) -> None:
    for plane in range(_PRESENCE):
        for semitone in range(GRID_SEMITONES):
            planes[plane, semitone] = semitones[plane, semitone]
    planes[_PRESENCE] = presence
    planes[_NOVELTY] = novelty
