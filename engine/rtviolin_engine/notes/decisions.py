"""The state machine between the network and the notes: begin when it says so, and end when it hears no more."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass
from itertools import accumulate, count

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Change, Note, Reading, Voice
from rtviolin_engine.notes.features import LOWEST_PITCH, PITCHES
from rtviolin_engine.notes.network import SOUNDING
from rtviolin_engine.notes.settings import DecisionSettings
from rtviolin_engine.notes.trigger import Trigger


@dataclass(slots=True, eq=False)
class _Sounding:
    voice: Voice
    announced_seconds: float
    heard_seconds: float  # when it was last surely there
    belief: float = 1.0

    @property
    def claimed_pitch(self) -> int:
        """A slide of just a semitone is a change of finger, and once it has settled, a new note."""
        return self.voice.pitch if abs(self.voice.pitch - self.voice.note.pitch) > 1 else self.voice.note.pitch


class NoteDecisions:
    """A note is never taken back."""

    def __init__(self, pitches: range, caution: float, settings: DecisionSettings) -> None:
        self._settings, self._pitches = settings, range(pitches.start, min(pitches.stop, LOWEST_PITCH + PITCHES))
        self.trigger = Trigger(self._pitches, caution, settings.trigger)
        self._levels_db = deque([-120.0] * settings.slur_frames, settings.slur_frames)
        self._sounding: list[_Sounding] = []
        self._ids = count(1)

    @property
    def voices(self) -> list[Voice]:
        return [each.voice for each in self._sounding]

    def process(
        self, beliefs: Array, readings: list[Reading], doubled: list[Reading], tremolos: Collection[int],
        due_pitches: list[int], level_db: float, a4_hz: float, now: float,
    ) -> list[Change]:  # fmt: skip
        """`readings` are the last frame's. `doubled` hide an upper octave; the strokes of `tremolos` are no notes."""
        settings, changes = self._settings, []
        self._levels_db.append(level_db)
        for each, reading in zip(self._sounding[:], readings, strict=True):
            self._follow(each, beliefs, reading, now)
            has_gaps = reading.note.id in tremolos or reading.share < settings.covered_share
            patience = settings.gap_seconds if has_gaps else settings.ending_seconds
            if now - each.heard_seconds > patience or reading.fallen_db > settings.faded_db:
                changes.append(self._end(each, each.heard_seconds))
        starts = self.trigger.process(beliefs, [each.claimed_pitch for each in self._sounding], due_pitches, now)
        for lower in doubled if not starts else ():
            self.trigger.rest(lower.pitch + 12)
            starts[lower.pitch + 12] = lower.note.start_seconds
        for pitch, start in list(starts.items())[: settings.most_voices] if starts else ():
            same = next((each for each in self._sounding if each.voice.pitch == pitch), None)
            if same and same.voice.note.id in tremolos:
                same.voice, same.heard_seconds = same.voice._replace(stroke_seconds=start), now
            else:
                changes += self._begin(pitch, start, a4_hz, now)
        return changes

    def flush(self, now: float) -> list[Change]:
        self.trigger.reset()
        sure_seconds = now - 2 * HOP_SECONDS
        return [self._end(s, now if s.heard_seconds > sure_seconds else s.heard_seconds) for s in self._sounding[:]]

    def _follow(self, each: _Sounding, beliefs: Array, reading: Reading, now: float) -> None:
        settings, voice = self._settings, each.voice
        each.belief = beliefs.item(SOUNDING, voice.pitch - LOWEST_PITCH)
        if reading.is_gliding:  # the note goes with the finger, and the semitones on its way are no notes
            near = [pitch for pitch in range(voice.pitch - 1, voice.pitch + 2) if pitch in self._pitches]
            each.belief = sum(beliefs.item(SOUNDING, pitch - LOWEST_PITCH) for pitch in near)
            self.trigger.calm(near)
            reached = voice.note.pitch + round(reading.cents / 100)
            is_free = reached in near and all(other.voice.pitch != reached for other in self._sounding)
            if is_free and beliefs.item(SOUNDING, reached - LOWEST_PITCH) > each.belief / 2:
                each.voice = voice._replace(pitch=reached)
        # Beside another note, or under a louder sound, the network is unsure, and the note's own level vouches for it.
        is_covered = len(self._sounding) > 1 or reading.share < settings.covered_share
        least = settings.tracked_belief if is_covered else settings.ending_belief
        if each.belief > (settings.fading_belief if reading.fallen_db > settings.fading_db else least):
            each.heard_seconds = now

    def _begin(self, pitch: int, start: float, a4_hz: float, now: float) -> list[Change]:
        settings = self._settings
        nearest = min(self._sounding, key=lambda each: abs(each.voice.pitch - pitch), default=None)

        def is_held(each: _Sounding) -> bool:
            """In a double stop, it is the nearer voice that moves."""
            is_new = (
                min(now - each.announced_seconds, abs(start - each.voice.note.start_seconds)) < settings.chord_seconds
            )
            least = settings.held_belief if each is nearest else settings.ending_belief
            return abs(each.voice.pitch - pitch) > 1 and (is_new or each.belief > least)

        held = list(filter(is_held, self._sounding))[1 - settings.most_voices :]
        ends = [self._end(each, start) for each in self._sounding[:] if each not in held]
        dip_db = max(peak - db for peak, db in zip(accumulate(self._levels_db, max), self._levels_db, strict=True))
        slurred = bool(ends) and all(end.note.pitch != pitch for end in ends) and dip_db < settings.slur_dip_db
        note = Note(next(self._ids), pitch, start, a4_hz, slurred)
        self._sounding.append(_Sounding(Voice(note, pitch, start), now, now))
        return [Change(note, None), *ends] if slurred else [*ends, Change(note, None)]

    def _end(self, each: _Sounding, seconds: float) -> Change:
        self._sounding.remove(each)
        return Change(each.voice.note, max(seconds, each.voice.note.start_seconds + HOP_SECONDS))
