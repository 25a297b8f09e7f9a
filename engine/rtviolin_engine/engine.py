"""The whole chain."""

from typing import Any

import numpy as np

from rtviolin_engine.errors import Error
from rtviolin_engine.events import Event, Expression, NoteOff, NoteOn
from rtviolin_engine.following.hints import Hints
from rtviolin_engine.framing import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, Framer
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.interpreter import Interpreter
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Evidence, Note, Reading
from rtviolin_engine.notes.decisions import NoteDecisions
from rtviolin_engine.notes.features import LOWEST_PITCH, Features
from rtviolin_engine.notes.octaves import OctaveCheck
from rtviolin_engine.notes.soft_playing import SoftPlaying
from rtviolin_engine.notes.spectrum import SYMMETRIC, Spectrum
from rtviolin_engine.notes.tuning import Tuning
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.stages import Stages
from rtviolin_engine.strings.listener import StringListener
from rtviolin_engine.strings.profile import Profile
from rtviolin_engine.timbre.expression import ExpressionMeter
from rtviolin_engine.timbre.technique import TechniqueListener

_BRIDGED_SECONDS = 0.4
_LONG_NOTE_FRAMES = 125


class Engine:
    """Samples in, events out. The events do not depend on how the samples are cut into blocks."""

    def __init__(
        self,
        rate: float,
        score: Score | None = None,
        profile: Profile | None = None,
        config: EngineSettings | None = None,
        *,
        _stages: Stages | None = None,
    ) -> None:
        if not (isinstance(rate, int | float | np.number) and LOWEST_RATE_HZ <= rate <= HIGHEST_RATE_HZ):
            raise Error(f"The sample rate is {rate!r} Hz; use one from {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ} Hz.")
        self._settings = settings = config or EngineSettings()
        stages = _stages or Stages()
        _check_instrument(settings.instrument, profile)
        self.score = score
        self._framer = Framer(round(rate))
        self._spectrum = Spectrum()
        self._features = Features(settings.notes.listen_for == "anything")
        self._soft_playing = SoftPlaying(stages.soft)
        self._proposer = stages.proposer()
        self._tuning = Tuning(settings.notes.a4, open_pitches=settings.instrument.open_pitches)
        tracker = stages.tracker(stages.decisions.most_voices)
        self._decisions = NoteDecisions(settings.instrument.pitches, settings.notes.caution, stages.decisions)
        self._octaves = OctaveCheck(settings.instrument, stages.chord_test(), stages.octaves)
        self._meter = ExpressionMeter(stages.fit(self._framer.bandwidth_hz), tracker, stages.meter)
        self._technique = TechniqueListener(stages.technique_model(), stages.technique, stages.vibrato)
        self._strings = StringListener(settings.instrument, profile, self._framer.bandwidth_hz, stages.strings)
        self._interpreter = Interpreter(score, settings, stages)
        self._hints = Hints(follower, stages.following) if (follower := self._interpreter.follower) else None
        self._readings: list[Reading] = []

    @property
    def a4_hz(self) -> float:
        """The tuning in use."""
        return self._tuning.a4_hz

    def process(self, block: Array) -> list[Event]:
        """Take mono samples, and return what became known during them."""
        events: list[Event] = []
        for frame in self._framer.process(_mono(block)):
            first = len(events)
            self._hear(frame, self._framer.frame_seconds, events)
            events += self._interpreter.accompany(events[first:], self._framer.frame_seconds)
        return events

    def flush(self) -> list[Event]:
        """End every note and settle every fingering. The engine can go on afterwards."""
        now, events = self._framer.input_seconds, list[Event]()
        for note, end_seconds in self._decisions.flush(now):
            events += self._end(note, end_seconds or now, now)
        self._readings = []
        for verdict in self._strings.flush():
            self._interpreter.observe(*verdict)
        events += self._interpreter.flush(now)
        self._framer.frame[:] = 0
        for stage in (self._spectrum, self._proposer, self._meter, self._technique):
            stage.reset()
        return events

    def skip(self, samples: int) -> list[Event]:
        """Move the clock past samples that were lost. Notes carry on across a short gap, and a long one flushes."""
        events = self.flush() if samples > _BRIDGED_SECONDS * self._framer.rate_hz else []
        self._framer.skip(samples)
        return events

    def go_to_bar(self, bar: int | None = None, movement: int | None = None) -> list[Event]:
        """Expect the player at a printed bar, or with neither bar nor movement, start afresh from the top."""
        return self._interpreter.go_to_bar(bar, movement, self._framer.frame_seconds)

    def _hear(self, frame: Array, now: float, events: list[Event]) -> None:
        level_db, magnitudes, a4_hz = self._spectrum.process(frame), self._spectrum.magnitudes, self._tuning.a4_hz
        planes = self._features.process(frame, magnitudes, a4_hz)
        self._soft_playing.process(self._features, now)
        if self._hints:
            self._hints.process(planes, a4_hz, now)
        beliefs = self._proposer.process(planes)
        doubled, tremolos = self._octaves.doubled(self._readings, beliefs, magnitudes), self._technique.tremolos
        due_pitches = self._hints.due_pitches if self._hints else []
        changes = self._decisions.process(beliefs, self._readings, doubled, tremolos, due_pitches, level_db, a4_hz, now)
        ends = {note.id: self._end(note, seconds, now) for note, seconds in changes if seconds is not None}
        accompaniment_hz = self._hints.accompaniment_hz if self._hints else []
        self._readings = readings = self._meter.process(self._decisions.voices, magnitudes, level_db, accompaniment_hz)
        for note, seconds in changes:
            events += self._begin(note, level_db, now) if seconds is None else ends[note.id]
        for each in readings:
            events.append(Expression(now, each.note.id, each.hz, each.cents, each.level_db, each.brightness))
            self._interpreter.measure(each.note, each.cents)
            if each.frames == _LONG_NOTE_FRAMES:
                self._tune_by(each.note, now, finished=False)
        events += self._technique.process(readings, planes, beliefs, level_db, now)
        verdicts = self._judge_strings(magnitudes[SYMMETRIC], accompaniment_hz, bool(changes))
        for verdict in verdicts:
            self._interpreter.observe(*verdict)
        notes, busy = [each.note for each in readings], bool(changes or verdicts)
        if not busy and (busy := self._strings.has_a_note_to_learn):  # any of the three is enough for one frame
            self._strings.go_on_learning()
        events += self._interpreter.process(beliefs, planes, level_db, notes, busy, now)

    def _judge_strings(
        self, magnitudes: Array, accompaniment_hz: list[float], busy: bool
    ) -> list[tuple[Note, Evidence]]:
        for each in filter(self._strings.wants, self._readings):
            others = [other for other in self._readings if other is not each]
            own = self._meter.template_of(each.note) if others else magnitudes
            others_hz, partner = [other.hz for other in others] + accompaniment_hz, others[0].pitch if others else None
            self._strings.hear(each, self._technique.told(each.note), own, others_hz, partner)
        return self._strings.process(magnitudes, self._readings, busy)

    def _begin(self, note: Note, level_db: float, now: float) -> list[Event]:
        level_db = next((each.level_db for each in self._readings if each.note is note), level_db)
        velocity = max(1, round(self._settings.notes.loudness(level_db + self._meter.rise_db)))
        held = [each.note for each in self._readings if each.note is not note]
        hand, places = self._interpreter.begin(note, held, self._meter.has_slid_to(note), now)
        name = self._interpreter.name_of(note)
        return [NoteOn(note.start_seconds, note.id, note.pitch, velocity, *hand, note.slurred, name), *places]

    def _end(self, note: Note, seconds: float, now: float) -> list[Event]:
        self._tune_by(note, seconds, finished=True)
        self._meter.end(note)
        self._strings.end(note, self._technique.told(note), seconds)
        self._interpreter.end(note, seconds)
        return [NoteOff(seconds, note.id), *self._technique.end(note, now)]

    def _tune_by(self, note: Note, seconds: float, finished: bool) -> None:
        if hz := self._meter.steady_hz(note):
            still = not ((told := self._technique.told(note)) and told.vibrato)
            self._tuning.hear(note.pitch, hz, seconds - note.start_seconds, still, finished)


def _check_instrument(instrument: Instrument, profile: Profile | None) -> None:
    if instrument.fretted or instrument.open_pitches[0] < LOWEST_PITCH:
        raise Error(
            f'rtviolin cannot listen to the instrument "{instrument.name}". Use it with `rtviolin finger` only.'
        )
    if profile and profile.open_pitches != instrument.open_pitches:
        raise Error(
            "The profile is for strings tuned otherwise. Use the config that it was made with, or calibrate again."
        )


def _mono(block: Any) -> Array:
    samples = np.asarray(block)
    if samples.ndim == 2 and samples.shape[1] == 1:
        samples = samples[:, 0]
    if samples.ndim != 1 or samples.dtype.kind not in "fi":
        raise Error(
            f"A block must be one channel of samples, not {samples.dtype} of shape {samples.shape}; pass block[:, 0]."
        )
    return samples / np.iinfo(samples.dtype).max if samples.dtype.kind == "i" else samples
