"""Measures each sounding note in every frame: its pitch, partials and level."""

import math
from collections import deque
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

import numpy as np

from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Note, Reading, Voice
from rtviolin_engine.notes.spectrum import LONG, MEDIUM, SYMMETRIC
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.stages import PartialFit, Tracker
from rtviolin_engine.timbre.harmonic_fit import Harmonics
from rtviolin_engine.timbre.settings import YOUNG_FRAMES, MeterSettings

_MEDIUM_LOBE_SCALE = 2.0
_MOST_OTHERS = 12
_GLIDE_STEP_FRAMES = 3


@dataclass(slots=True, eq=False)
class _Track:
    note: Note
    row: int  # in the tracker
    harmonics: Harmonics
    slid_here: bool
    frames: int = 0
    peak_db: float = -120.0
    cents: deque[float] = field(default_factory=lambda: deque(maxlen=64))


class ExpressionMeter:
    """Lin's tracker follows each note and splits the level between them; Maezawa's fit then refines the pitch."""

    def __init__(self, fit: PartialFit, tracker: Tracker, settings: MeterSettings) -> None:
        self._fit, self._tracker, self._settings = fit, tracker, settings
        self._others_hz = np.zeros(_MOST_OTHERS)
        self._levels_db = deque([-120.0] * 3, 3)
        self._tracks: dict[int, _Track] = {}
        self._newest: _Track | None = None

    def reset(self) -> None:
        self._tracker.reset()

    def process(
        self, voices: list[Voice], magnitudes: Array, level_db: float, accompaniment_hz: list[float]
    ) -> list[Reading]:
        self._levels_db.append(level_db)
        self._tracker.process(magnitudes[LONG])
        tracks = [self._tracks.get(voice.note.id) or self._begin(voice.note) for voice in voices]
        readings, intensities = [], self._tracker.intensities
        for voice, track in zip(voices, tracks, strict=True):
            note, harmonics, own_db = voice.note, track.harmonics, level_db
            others = [other.harmonics.hz for other in tracks if other is not track] + accompaniment_hz
            self._fit_partials(track, to_hz(voice.pitch, note.a4_hz), others[:_MOST_OTHERS], magnitudes)
            if others:
                total = sum(intensities.item(other.row) ** 2 for other in tracks) + intensities.item(0) ** 2
                own_db += 10 * math.log10((intensities.item(track.row) ** 2 + 0.01) / (total + 0.01))
            track.peak_db, track.frames = max(track.peak_db, own_db), track.frames + 1
            track.cents.append(cents := 1200 * math.log2(harmonics.hz / to_hz(note.pitch, note.a4_hz)))
            fallen_db = 0.0 if accompaniment_hz else track.peak_db - own_db  # under a band it is not known well enough
            measures = harmonics.hz, cents, own_db, fallen_db, harmonics.share, harmonics.brightness
            readings.append(Reading(*voice, track.frames, *measures, self._is_gliding(track)))
        return readings

    def end(self, note: Note) -> None:
        if track := self._tracks.pop(note.id, None):
            self._tracker.remove(track.row)

    @property
    def rise_db(self) -> float:
        """How much more the attack of a note that begins now promises."""
        return min(max(self._levels_db[-1] - self._levels_db[0], 0.0), self._settings.most_rise_db)

    def template_of(self, note: Note) -> Array:
        """Its own part of the spectrum."""
        return self._tracker.templates[self._tracks[note.id].row].astype(np.float32)

    def has_slid_to(self, note: Note) -> bool:
        return note.id in self._tracks and self._tracks[note.id].slid_here

    def steady_hz(self, note: Note) -> float | None:
        """Its median, if it has been long enough to say and has not slid away."""
        if not (track := self._tracks.get(note.id)) or track.frames < 2 * YOUNG_FRAMES:
            return None
        return to_hz(note.pitch + cents / 100, note.a4_hz) if abs(cents := median(track.cents)) < 60 else None

    def _begin(self, note: Note) -> _Track:
        hz = to_hz(note.pitch, note.a4_hz)
        track = _Track(note, self._tracker.add(hz), Harmonics(hz), self._was_on_its_way(note))
        self._newest = self._tracks[note.id] = track
        return track

    def _is_gliding(self, track: _Track) -> bool:
        settings, cents = self._settings, track.cents
        if track.frames <= settings.glide_frames or abs(cents[-1]) < settings.left_cents:
            return False
        points = [cents[-1 - back] for back in range(settings.glide_frames, -1, -_GLIDE_STEP_FRAMES)]
        direction, (slowest, fastest) = math.copysign(1, points[-1] - points[0]), settings.glide_cents_per_frame
        speeds = [direction * (b - a) / _GLIDE_STEP_FRAMES for a, b in pairwise(points)]
        return slowest < min(speeds) and max(speeds) < min(fastest, settings.glide_unevenness * (min(speeds) + 1))

    def _was_on_its_way(self, note: Note) -> bool:
        """The last note had been moving here for some frames, so the finger stayed on the string."""
        if not (last := self._newest) or not note.slurred or abs(note.pitch - last.note.pitch) < 3 or last.frames < 8:
            return False
        travelled = [last.cents[-back] * (1 if note.pitch > last.note.pitch else -1) for back in (6, 3, 1)]
        return self._settings.slide_cents / 2 < travelled[0] < travelled[1] < travelled[2] > self._settings.slide_cents

    def _fit_partials(self, track: _Track, home_hz: float, others: list[float], magnitudes: Array) -> None:
        others_hz, tracked_hz = self._others_hz[: len(others)], self._tracker.hz
        if others:
            others_hz[:] = others
        if track.frames < YOUNG_FRAMES:
            tracked_hz[track.row] = track.harmonics.hz  # or the last note's ring would capture it
            self._fit.process(magnitudes[MEDIUM], _MEDIUM_LOBE_SCALE, home_hz, others_hz, track.harmonics)
            return
        if not 0.92 < (prior_hz := tracked_hz.item(track.row)) / home_hz < 1.09:  # it has strayed to another sound
            tracked_hz[track.row] = prior_hz = home_hz
        self._fit.process(magnitudes[SYMMETRIC], 1.0, prior_hz, others_hz, track.harmonics)
