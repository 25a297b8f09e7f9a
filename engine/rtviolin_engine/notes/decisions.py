"""The state machine between the proposer and the notes: begin when it says so, and end when it hears no more."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import count

from rtviolin_engine.frame import LOWEST_PITCH, PITCHES, Beliefs
from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.note import Change, Note, Reading, Voice
from rtviolin_engine.notes.settings import DecisionSettings
from rtviolin_engine.notes.trigger import Trigger

MOST_VOICES = 4  # a bow reaches no more strings


@dataclass(slots=True, eq=False)
class _Sounding:
    voice: Voice
    first_pitch: int
    announced_seconds: float
    heard_seconds: float  # when it was last surely there
    belief: float = 1.0

    @property
    def claimed_pitch(self) -> int:
        """A slide of just a semitone is a change of finger, and once it has settled, a new note."""
        return self.voice.pitch if abs(self.voice.pitch - self.first_pitch) > 1 else self.first_pitch


class NoteDecisions:
    """A note is never taken back. One that lies a semitone under the instrument is its lowest string, gone flat."""

    def __init__(self, pitches: range, caution: float, settings: DecisionSettings) -> None:
        self._settings, self._lowest_pitch = settings, pitches.start
        self._pitches = range(max(pitches.start - 1, LOWEST_PITCH + 1), min(pitches.stop, LOWEST_PITCH + PITCHES))
        self.trigger = Trigger(self._pitches, caution, settings)
        self._sounding: list[_Sounding] = []
        self.voices: list[Voice] = []
        self._ids = count(1)
        self._announced_seconds = 0.0  # of the last note

    def process(
        self, beliefs: Beliefs, readings: list[Reading], doubled: list[Reading], tremolos: Collection[int],
        a4_hz: float, now: float,
    ) -> list[Change]:  # fmt: skip
        """`readings` are the last frame's. `doubled` hide an upper octave; the strokes of `tremolos` are no notes."""
        changes = []
        for each, reading in zip(self._sounding[:], readings, strict=True):
            if reading.is_gliding:
                self._glide(each, beliefs, reading)
            if self._has_ended(each, beliefs, reading, now):
                changes.append(self._end(each, each.heard_seconds))
        for pitch in self.trigger.process(beliefs, now - self._announced_seconds)[:MOST_VOICES]:
            age_seconds = beliefs.age_seconds.item(pitch - LOWEST_PITCH) - self._settings.speaking_seconds
            start = max(0.0, now - max(age_seconds, 0.0))
            same = next((each for each in self._sounding if each.voice.pitch == pitch), None)
            if same and same.voice.note.id in tremolos:
                same.voice, same.heard_seconds = same.voice._replace(stroke_seconds=start), now
                self.trigger.spend(pitch)
                self._update_voices()
            else:
                changes += self._begin(pitch, start, beliefs, a4_hz, now)
        for lower in doubled:
            if all(voice.pitch != lower.pitch + 12 for voice in self.voices):
                changes += self._begin(lower.pitch + 12, lower.note.start_seconds, beliefs, a4_hz, now)
        return changes

    def flush(self, now: float) -> list[Change]:
        sure_seconds = now - 2 * HOP_SECONDS
        ends = [self._end(s, now if s.heard_seconds > sure_seconds else s.heard_seconds) for s in self._sounding[:]]
        self.trigger.reset()
        return ends

    def _glide(self, each: _Sounding, beliefs: Beliefs, reading: Reading) -> None:
        """The note goes with the finger, and the semitones on its way are no notes."""
        voice, reached = each.voice, each.voice.note.pitch + round(reading.cents / 100)
        self.trigger.forget(voice.pitch)
        if abs(reached - voice.pitch) != 1 or reached not in self._pitches:
            return
        is_there = beliefs.sounding[reached - LOWEST_PITCH] > beliefs.sounding[voice.pitch - LOWEST_PITCH]
        if is_there and all(other.pitch != reached for other in self.voices):
            each.voice = voice._replace(pitch=reached)
            self._update_voices()

    def _has_ended(self, each: _Sounding, beliefs: Beliefs, reading: Reading, now: float) -> bool:
        settings, column = self._settings, each.voice.pitch - LOWEST_PITCH
        each.belief = beliefs.sounding.item(column)
        # Between two semitones, the one on the side of its measured pitch has some of the belief.
        off_semitones = reading.cents / 100 + each.voice.note.pitch - each.voice.pitch
        if round(2 * abs(off_semitones)) == 1 or reading.is_gliding:
            each.belief += beliefs.sounding.item(min(column + (1 if off_semitones > 0 else -1), PITCHES - 1))
        if each.belief > (settings.sure_belief if reading.fallen_db > settings.fading_db else settings.least_belief):
            each.heard_seconds = now
        return now - each.heard_seconds > settings.ending_seconds or reading.fallen_db > settings.faded_db

    def _begin(self, pitch: int, start: float, beliefs: Beliefs, a4_hz: float, now: float) -> list[Change]:
        settings = self._settings
        nearest = min(self._sounding, key=lambda each: abs(each.voice.pitch - pitch), default=None)

        def is_held(each: _Sounding) -> bool:
            """In a double stop, it is the nearer voice that moves."""
            is_same_chord = now - each.announced_seconds < settings.speaking_seconds
            least = settings.sure_belief if each is nearest else settings.least_belief
            return abs(each.voice.pitch - pitch) > 1 and (is_same_chord or each.belief > least)

        held = list(filter(is_held, self._sounding))[1 - MOST_VOICES :]
        ends = [self._end(each, start) for each in self._sounding[:] if each not in held]
        name = max(pitch, self._lowest_pitch)
        takes_over = bool(ends) and all(end.note.pitch != name for end in ends)
        slurred = takes_over and beliefs.slurred.item(pitch - LOWEST_PITCH) > settings.slurred_belief
        note = Note(next(self._ids), name, start, a4_hz, slurred)
        self._sounding.append(_Sounding(Voice(note, pitch, start), pitch, now, now))
        self._announced_seconds = now
        self.trigger.spend(pitch)
        self._update_voices()
        return [Change(note, None), *ends] if slurred else [*ends, Change(note, None)]

    def _end(self, each: _Sounding, seconds: float) -> Change:
        self._sounding.remove(each)
        self._update_voices()
        return Change(each.voice.note, max(seconds, each.voice.note.start_seconds + HOP_SECONDS))

    def _update_voices(self) -> None:
        self.voices = [each.voice for each in self._sounding]
        self.trigger.set_notes(each.claimed_pitch for each in self._sounding)
