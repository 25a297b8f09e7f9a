"""Measures each sounding note in every frame: its pitch, partials and level."""

import math
from collections import deque
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

import numpy as np

from rtviolin_engine.frame import Frame, read_only
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Note, Reading, Voice
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.stages import PartialFit, Tracker
from rtviolin_engine.timbre.harmonic_fit import Harmonics
from rtviolin_engine.timbre.settings import YOUNG_FRAMES, MeterSettings

_MEDIUM_LOBE_SCALE = 2.0
_MOST_OTHERS = 12
_GLIDE_STEP_FRAMES = 4


@dataclass(slots=True, eq=False)
class _Track:
    note: Note
    row: int  # in the tracker
    harmonics: Harmonics
    newest: Harmonics
    tuned_hz: float  # of its name
    frames: int = 0
    peak_db: float = -120.0
    cents: deque[float] = field(default_factory=lambda: deque(maxlen=64))


class ExpressionMeter:
    """Lin's tracker follows each note and splits the level between them; Maezawa's fit then refines the pitch."""

    def __init__(self, fit: PartialFit, tracker: Tracker, settings: MeterSettings) -> None:
        self._fit, self._tracker, self._settings = fit, tracker, settings
        self._nobody, self._frames = np.zeros(0), 0
        self._last_peak = 0.0, -math.inf  # in decibels, and when its note last sounded
        self._tracks: dict[int, _Track] = {}

    def reset(self) -> None:
        self._tracker.reset()

    def process(self, frame: Frame, voices: list[Voice], accompaniment_hz: list[float]) -> list[Reading]:
        self._frames += 1
        if len(voices) > 1 or self._frames % 2:  # a lone note moves little in a hop of its long window
            self._tracker.process(frame.spectra.long)
        tracks = [self._tracks.get(voice.note.id) or self._begin(voice, frame.a4_hz) for voice in voices]
        readings = []
        for voice, track in zip(voices, tracks, strict=True):
            level_db, others_hz = frame.level_db, self._nobody
            if len(tracks) > 1 or accompaniment_hz:
                others = [other.harmonics.hz for other in tracks if other is not track] + accompaniment_hz
                others_hz = np.array(others[:_MOST_OTHERS])
                level_db += self._share_db(track, tracks)
            track.frames += 1
            self._fit_partials(track, voice.pitch, frame, others_hz)
            if level_db > track.peak_db:
                track.peak_db = level_db
            if track.frames > YOUNG_FRAMES:
                self._last_peak = track.peak_db, frame.seconds
            slow, newest = track.harmonics, track.newest
            track.cents.append(cents := 1200 * math.log2(slow.hz / track.tuned_hz))
            newest_cents = 1200 * math.log2(newest.hz / track.tuned_hz)
            fallen_db = (
                0.0 if accompaniment_hz else track.peak_db - level_db
            )  # under a band it is not known well enough
            is_gliding = abs(cents) >= self._settings.left_cents and self._is_gliding(track)
            measures = slow.hz, cents, newest.hz, newest_cents, level_db, fallen_db, slow.share, slow.brightness
            readings.append(Reading._make((*voice, track.frames, *measures, is_gliding)))
        return readings

    def end(self, note: Note) -> None:
        if track := self._tracks.pop(note.id, None):
            self._tracker.remove(track.row)

    def expected_peak_db(self, note: Note, promised_db: float) -> float:
        """Its first milliseconds promise a level only roughly, and the note before says as much."""
        last_db, seconds = self._last_peak
        share = self._settings.last_note_share * (note.start_seconds - seconds < self._settings.phrase_seconds)
        return share * last_db + (1 - share) * promised_db

    def template_of(self, note: Note) -> Array:
        """Its own part of the spectrum."""
        return read_only(self._tracker.templates[self._tracks[note.id].row].astype(np.float32))

    def median_hz(self, note: Note) -> float | None:
        """None if it has not been long enough to say."""
        if not (track := self._tracks.get(note.id)) or track.frames < 2 * YOUNG_FRAMES:
            return None
        return track.tuned_hz * 2 ** (median(track.cents) / 1200)

    def _begin(self, voice: Voice, grid_a4_hz: float) -> _Track:
        note, hz = voice.note, to_hz(voice.pitch, grid_a4_hz)
        row, tuned_hz = self._tracker.add(hz), to_hz(note.pitch, note.a4_hz)
        track = _Track(note, row, Harmonics(hz), Harmonics(hz), tuned_hz)
        self._tracks[note.id] = track
        return track

    def _share_db(self, track: _Track, tracks: list[_Track]) -> float:
        intensities = self._tracker.intensities
        total = sum(intensities.item(other.row) ** 2 for other in tracks) + intensities.item(0) ** 2
        return 10 * math.log10((intensities.item(track.row) ** 2 + 0.01) / (total + 0.01))

    def _is_gliding(self, track: _Track) -> bool:
        settings, cents = self._settings, track.cents
        if track.frames <= settings.glide_frames:
            return False
        points = [cents[-1 - back] for back in range(settings.glide_frames, -1, -_GLIDE_STEP_FRAMES)]
        direction, (slowest, fastest) = math.copysign(1, points[-1] - points[0]), settings.glide_cents_per_frame
        speeds = [direction * (b - a) / _GLIDE_STEP_FRAMES for a, b in pairwise(points)]
        return slowest < min(speeds) and max(speeds) < min(fastest, settings.glide_unevenness * (min(speeds) + 1))

    def _fit_partials(self, track: _Track, pitch: int, frame: Frame, others_hz: Array) -> None:
        """The long window moves so little in a hop that every second frame is enough for it."""
        settings, fit, tracked_hz = self._settings, self._fit.process, self._tracker.hz
        if track.frames <= YOUNG_FRAMES:
            tracked_hz[track.row] = track.harmonics.hz  # or the last note's ring would capture it
            home_hz = to_hz(pitch, frame.a4_hz)
            fit(frame.spectra.medium, _MEDIUM_LOBE_SCALE, home_hz, others_hz, settings.iterations, track.harmonics)
            track.newest.hz = track.harmonics.hz
            return
        if track.frames % 2 == 0:
            home_hz = to_hz(pitch, frame.a4_hz)
            if not 0.92 < (prior_hz := tracked_hz.item(track.row)) / home_hz < 1.09:  # it has strayed to another sound
                tracked_hz[track.row] = prior_hz = home_hz
            fit(frame.spectra.symmetric, 1.0, prior_hz, others_hz, settings.iterations, track.harmonics)
        prior_hz = (track.newest.hz + track.harmonics.hz) / 2
        fit(frame.spectra.medium, _MEDIUM_LOBE_SCALE, prior_hz, others_hz, settings.newest_iterations, track.newest)
