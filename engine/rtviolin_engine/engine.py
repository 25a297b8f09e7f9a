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
from rtviolin_engine.note import Reading
from rtviolin_engine.notes.decisions import NoteDecisions
from rtviolin_engine.notes.features import LOWEST_PITCH, Features
from rtviolin_engine.notes.naming import has_slid
from rtviolin_engine.notes.settings import TuningSettings
from rtviolin_engine.notes.spectrum import SYMMETRIC, Spectrum
from rtviolin_engine.notes.tuning import Tuning
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.stages import Stages
from rtviolin_engine.strings.listener import StringListener
from rtviolin_engine.strings.profile import Profile
from rtviolin_engine.timbre.expression import ExpressionMeter, implied_a4_hz
from rtviolin_engine.timbre.technique import TechniqueListener
from rtviolin_engine.voice import Voice

_BRIDGED_SECONDS = 0.4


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
        self._stages = stages = _stages or Stages()
        _check_instrument(settings.instrument, profile)
        self.score = score
        self._framer = Framer(round(rate))
        self._spectrum = Spectrum()
        self._features = Features()
        self._proposer = stages.proposer()
        self._tuning = Tuning(settings.notes.a4, TuningSettings())
        tracker = stages.tracker(stages.decisions.most_voices)
        self._decisions = NoteDecisions(settings.instrument.pitches, settings.notes.caution, tracker, stages)
        self._meter = ExpressionMeter(stages.fit(self._framer.bandwidth_hz), tracker)
        self._technique = TechniqueListener(stages.technique_model(), stages.technique, stages.vibrato)
        self._strings = StringListener(settings.instrument, profile, self._framer.bandwidth_hz, stages.strings)
        self._interpreter = Interpreter(score, settings, stages)
        self._hints = Hints(follower, stages.following) if (follower := self._interpreter.follower) else None
        self._last: Voice | None = None
        self._tracker = tracker

    @property
    def a4_hz(self) -> float:
        """The tuning in use."""
        return self._tuning.a4_hz

    def hold_a4(self, a4_hz: float) -> None:
        """Start from an A that is known already. It still follows a player who retunes."""
        self._tuning.hold(a4_hz)

    def learned_profile(self) -> Profile | None:
        """The profile that it was given, with what it has learned of this violin since. None while it knows nothing."""
        return self._strings.profile()

    def process(self, block: Array) -> list[Event]:
        """Take mono samples, and return what became known during them."""
        events: list[Event] = []
        for frame in self._framer.process(_mono(block)):
            self._hear(frame, self._framer.frame_seconds, events)
        return events

    def flush(self) -> list[Event]:
        """End every note and settle every fingering. The engine can go on afterwards."""
        now, events = self._framer.input_seconds, list[Event]()
        self._announce(self._decisions.flush(now), events)
        for verdict in self._strings.flush():
            self._interpreter.observe(*verdict)
        events += self._interpreter.flush(now)
        self._framer.frame[:] = 0
        for stage in (self._spectrum, self._proposer, self._decisions, self._technique):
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
        if self._hints:
            self._hints.process(planes, a4_hz, now)
        beliefs = self._proposer.process(planes)
        changes = self._decisions.process(beliefs, planes, magnitudes, level_db, a4_hz, now)
        voices = self._decisions.voices
        self._meter.process(voices, magnitudes, level_db, self._hints.accompaniment_hz if self._hints else [])
        self._announce(changes, events)
        for voice in voices:
            harmonics = voice.harmonics
            events.append(
                Expression(now, voice.id, harmonics.hz, voice.recent_cents[-1], voice.level_db, harmonics.brightness)
            )
        self._hear_strings(voices, magnitudes, bool(changes))
        events += self._technique.process(voices, planes, beliefs, level_db, now)
        events += self._interpreter.process(beliefs, planes, level_db, [v.note for v in voices], bool(changes), now)

    def _hear_strings(self, voices: list[Voice], magnitudes: Array, busy: bool) -> None:
        readings = [
            Reading(
                v.note, v.home_pitch, v.stroke_seconds, v.frames, v.harmonics.hz, 0, 0, v.peak_db - v.level_db, 0, 0
            )
            for v in voices
        ]
        for voice, reading in zip(voices, readings, strict=True):
            if self._strings.wants(reading):
                others = [other for other in readings if other is not reading]
                others_hz = [other.hz for other in others] + (self._hints.accompaniment_hz if self._hints else [])
                own = self._tracker.templates[voice.row].astype(np.float32) if others else magnitudes[SYMMETRIC]
                self._strings.hear(reading, voice.told_technique, own, others_hz, others[0].pitch if others else None)
        for verdict in self._strings.process(magnitudes[SYMMETRIC], readings, busy):
            self._interpreter.observe(*verdict)

    def _announce(self, changes: list[Voice], events: list[Event]) -> None:
        later: list[Event] = []
        now = self._framer.frame_seconds
        for voice in changes:
            if voice.end_seconds is None:
                held = [other.note for other in self._decisions.voices if other is not voice]
                slid, self._last = bool(self._last and has_slid(self._last, voice)), voice
                hand, places = self._interpreter.begin(voice.note, held, slid, now)
                later += places
                events.append(
                    NoteOn(
                        voice.start_seconds,
                        voice.id,
                        voice.pitch,
                        max(1, round(self._settings.notes.loudness(voice.level_db + voice.rise_db))),
                        *hand,
                        voice.slurred,
                        self._interpreter.name_of(voice.note),
                    )
                )
            else:
                events.append(NoteOff(voice.end_seconds, voice.id))
                self._interpreter.end(voice.note, voice.end_seconds)
                later += self._technique.end(voice, now)
                self._strings.end(voice.note, voice.told_technique, voice.end_seconds)
                if a4_hz := implied_a4_hz(voice):
                    self._tuning.hear(a4_hz)
        events += later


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
