"""The whole chain."""

from typing import Any

import numpy as np

from rtviolin_engine.errors import Error
from rtviolin_engine.events import Event, Expression, NoteOff, NoteOn
from rtviolin_engine.following.hints import Hinter
from rtviolin_engine.following.transposition import TranspositionCheck
from rtviolin_engine.frame import LOWEST_PITCH, NO_HINTS, Beliefs, Frame
from rtviolin_engine.framing import HIGHEST_RATE_HZ, LOWEST_RATE_HZ, Framer
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.interpreter import Interpreter
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Change, Evidence, Note, Reading
from rtviolin_engine.notes.decisions import MOST_VOICES, NoteDecisions
from rtviolin_engine.notes.features import Features
from rtviolin_engine.notes.octaves import OctaveCheck
from rtviolin_engine.notes.tuning import Tuning
from rtviolin_engine.pitch import to_pitch
from rtviolin_engine.remarks import Remarks, transposition_remark
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.stages import Stages
from rtviolin_engine.strings.listener import StringListener
from rtviolin_engine.strings.profile import Profile
from rtviolin_engine.strings.slides import SlideListener
from rtviolin_engine.timbre.expression import ExpressionMeter
from rtviolin_engine.timbre.technique import TechniqueListener

_BRIDGED_SECONDS = 0.4
_LONG_NOTE_FRAMES = 125
_STEADY_SEMITONES = 0.6  # a note that lies further from its name has slid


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
        self._features = Features()
        self._proposer = stages.proposer(settings.notes.listen_for == "anything")
        self._tuning = Tuning(settings.notes.a4, open_pitches=settings.instrument.open_pitches)
        tracker = stages.tracker(MOST_VOICES)
        self._decisions = NoteDecisions(settings.instrument.pitches, settings.notes.caution, stages.decisions)
        self._octaves = OctaveCheck(settings.instrument, stages.chord_test(), stages.octaves)
        self._meter = ExpressionMeter(stages.fit(self._framer.bandwidth_hz), tracker, stages.meter)
        self._technique = TechniqueListener(stages.technique_model(), stages.technique, stages.vibrato)
        self._strings = StringListener(settings.instrument, profile, self._framer.bandwidth_hz, stages.strings)
        self._slides = SlideListener(stages.strings.slides)
        self._interpreter = Interpreter(score, settings, stages)
        follower = self._interpreter.follower
        self._hinter = Hinter(follower, stages.following) if follower else None
        self._transposition = TranspositionCheck(follower.layout, stages.following.transposition) if follower else None
        self._remarks = Remarks(settings.instrument, stages.remarks)
        self._readings: list[Reading] = []
        self._last_pitch = 0

    @property
    def a4_hz(self) -> float:
        """The tuning in use."""
        return self._tuning.a4_hz

    def process(self, block: Array) -> list[Event]:
        """Take mono samples, and return what became known during them."""
        events: list[Event] = []
        for samples in self._framer.process(_mono(block)):
            first = len(events)
            self._hear(samples, self._framer.frame_seconds, events)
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
        for stage in (self._features, self._proposer, self._meter, self._technique, self._slides):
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

    def _hear(self, samples: Array, now: float, events: list[Event]) -> None:
        tuning, hinter = self._tuning, self._hinter
        frame = self._features.process(samples, tuning.naming_a4_hz, now)
        beliefs = self._proposer.process(frame, hinter.process(tuning.a4_hz, now) if hinter else NO_HINTS)
        self._slides.process(frame)
        doubled = self._octaves.doubled(self._readings, beliefs, frame.spectra)
        changes = self._decisions.process(beliefs, self._readings, doubled, self._technique.tremolos, tuning.a4_hz, now)
        accompaniment_hz = hinter.accompaniment_hz if hinter else []
        if changes:
            events += self._change(changes, frame, beliefs, accompaniment_hz)
        else:
            self._readings = self._meter.process(frame, self._decisions.voices, accompaniment_hz)
        readings = self._readings
        for each in readings:
            events.append(
                Expression(now, each.note.id, each.newest_hz, each.newest_cents, each.level_db, each.brightness)
            )
            self._interpreter.measure(each.note, each.cents)
            if each.frames == _LONG_NOTE_FRAMES:
                self._tune_by(each.note, now, finished=False)
        self._remarks.process(frame, readings)
        events += self._technique.process(frame, beliefs, readings)
        verdicts = self._judge_strings(frame.spectra.symmetric, accompaniment_hz, bool(changes))
        for verdict in verdicts:
            self._interpreter.observe(*verdict)
        busy = bool(changes or verdicts)
        if not busy and (busy := self._strings.has_a_note_to_learn):  # any of the three is enough for one frame
            self._strings.go_on_learning()
        events += self._interpreter.process(frame, beliefs, bool(readings), busy)

    def _change(
        self, changes: list[Change], frame: Frame, beliefs: Beliefs, accompaniment_hz: list[float]
    ) -> list[Event]:
        """Notes end before the frame is measured, and begin after, but are told in the order of `changes`."""
        now, events = frame.seconds, []
        ends = {note.id: self._end(note, seconds, now) for note, seconds in changes if seconds is not None}
        self._readings = self._meter.process(frame, self._decisions.voices, accompaniment_hz)
        for note, seconds in changes:
            events += self._begin(note, frame.level_db, beliefs, now) if seconds is None else ends[note.id]
        return events

    def _judge_strings(
        self, magnitudes: Array, accompaniment_hz: list[float], busy: bool
    ) -> list[tuple[Note, Evidence]]:
        for each in filter(self._strings.wants, self._readings):
            others = [other for other in self._readings if other is not each]
            own = self._meter.template_of(each.note) if others else magnitudes
            others_hz, partner = [other.hz for other in others] + accompaniment_hz, others[0].pitch if others else None
            self._strings.hear(each, self._technique.told(each.note), own, others_hz, partner)
        return self._strings.process(magnitudes, self._readings, busy)

    def _begin(self, note: Note, level_db: float, beliefs: Beliefs, now: float) -> list[Event]:
        level_db = next((each.level_db for each in self._readings if each.note is note), level_db)
        peak_db = self._meter.expected_peak_db(note, level_db + beliefs.coming_rise_db.item(note.pitch - LOWEST_PITCH))
        velocity = max(1, round(self._settings.notes.loudness(peak_db)))
        held = [each.note for each in self._readings if each.note is not note]
        has_slid = not held and self._slides.has_slid(self._last_pitch, note.pitch)
        if has_slid:
            self._strings.hear_slide(note, self._last_pitch)
        self._last_pitch = note.pitch
        hand, places = self._interpreter.begin(note, held, has_slid, now)
        name = self._interpreter.name_of(note)
        return [NoteOn(note.start_seconds, note.id, note.pitch, velocity, *hand, note.slurred, name), *places]

    def _end(self, note: Note, seconds: float, now: float) -> list[Event]:
        self._tune_by(note, seconds, finished=True)
        self._check_transposition(note)
        self._meter.end(note)
        self._strings.end(note, self._technique.told(note), seconds)
        self._interpreter.end(note, seconds)
        return [NoteOff(seconds, note.id), *self._technique.end(note, now)]

    def _tune_by(self, note: Note, seconds: float, finished: bool) -> None:
        hz = self._meter.median_hz(note)
        if hz and abs(to_pitch(hz, note.a4_hz) - note.pitch) < _STEADY_SEMITONES:
            still = not ((told := self._technique.told(note)) and told.vibrato)
            self._tuning.hear(note.pitch, hz, seconds - note.start_seconds, still, finished)

    def _check_transposition(self, note: Note) -> None:
        if not self._transposition or not (hz := self._meter.median_hz(note)):
            return
        if semitones := self._transposition.hear(round(to_pitch(hz, self._tuning.naming_a4_hz))):
            self._remarks.say(transposition_remark(semitones, self._tuning.transpose(semitones)))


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
