"""The state machine between the network and the notes: begin when it says so, and end when it hears no more."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass
from itertools import accumulate, count

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Change, Note, Reading, Voice
from rtviolin_engine.notes.features import LOWEST_PITCH, PITCHES
from rtviolin_engine.notes.network import AGE, AGE_SECONDS, SOUNDING
from rtviolin_engine.notes.settings import DecisionSettings
from rtviolin_engine.notes.trigger import Trigger


@dataclass(slots=True, eq=False)
class _Sounding:
    voice: Voice
    announced_seconds: float
    heard_seconds: float  # when it was last surely there


class NoteDecisions:
    """A note is never taken back."""

    def __init__(self, pitches: range, caution: float, settings: DecisionSettings) -> None:
        self._settings, self._pitches = settings, range(pitches.start, min(pitches.stop, LOWEST_PITCH + PITCHES))
        self._trigger = Trigger(self._pitches, caution, settings)
        self._levels_db = deque([-120.0] * settings.slur_frames, settings.slur_frames)
        self._sounding: list[_Sounding] = []
        self._ids = count(1)

    @property
    def voices(self) -> list[Voice]:
        return [each.voice for each in self._sounding]

    def process(
        self,
        beliefs: Array,
        readings: list[Reading],
        tremolos: Collection[int],
        level_db: float,
        a4_hz: float,
        now: float,
    ) -> list[Change]:
        """`readings` are those of the last frame, and `tremolos` the ids of the notes whose strokes are no new notes."""
        self._levels_db.append(level_db)
        changes: list[Change] = []
        for each, reading in zip(self._sounding[:], readings, strict=True):
            self._follow(each, beliefs, reading, now)
            patience = self._settings.tremolo_seconds if reading.note.id in tremolos else self._settings.ending_seconds
            if now - each.heard_seconds > patience or reading.fallen_db > self._settings.faded_db:
                changes.append(self._end(each, each.heard_seconds))
        for pitch in self._trigger.process(beliefs, [each.voice.pitch for each in self._sounding])[
            : self._settings.most_voices
        ]:
            start = max(
                0.0,
                now - max(0.0, beliefs.item(AGE, pitch - LOWEST_PITCH) * AGE_SECONDS - self._settings.speaking_seconds),
            )
            same = next((each for each in self._sounding if each.voice.pitch == pitch), None)
            if same and same.voice.note.id in tremolos:
                same.voice, same.heard_seconds = same.voice._replace(stroke_seconds=start), now
            else:
                changes += self._begin(pitch, start, beliefs, a4_hz, now)
        return changes

    def flush(self, now: float) -> list[Change]:
        self._trigger.reset()
        sure_seconds = now - 2 * HOP_SECONDS
        return [self._end(s, now if s.heard_seconds > sure_seconds else s.heard_seconds) for s in self._sounding[:]]

    def _follow(self, each: _Sounding, beliefs: Array, reading: Reading, now: float) -> None:
        """Where the pitch and the network's belief both move on with no announcement, the finger is sliding."""
        settings, voice = self._settings, each.voice
        reached, belief = (
            voice.note.pitch + round(reading.cents / 100),
            beliefs.item(SOUNDING, voice.pitch - LOWEST_PITCH),
        )
        if abs(reached - voice.pitch) == 1 and reached in self._pitches:
            there = beliefs.item(SOUNDING, reached - LOWEST_PITCH)
            if there > belief and all(other.voice.pitch != reached for other in self._sounding):
                each.voice = voice._replace(pitch=reached)
            belief += there
        if belief > (settings.fading_belief if reading.fallen_db > settings.fading_db else settings.ending_belief):
            each.heard_seconds = now

    def _begin(self, pitch: int, start: float, beliefs: Array, a4_hz: float, now: float) -> list[Change]:
        settings = self._settings
        held = [
            each
            for each in self._sounding
            if abs(each.voice.pitch - pitch) > 1
            and (now - each.announced_seconds < settings.chord_seconds
                 or beliefs.item(SOUNDING, each.voice.pitch - LOWEST_PITCH) > settings.held_belief)
        ][1 - settings.most_voices :]  # fmt: skip
        ends = [self._end(each, start) for each in self._sounding[:] if each not in held]
        dip_db = max(peak - db for peak, db in zip(accumulate(self._levels_db, max), self._levels_db, strict=True))
        slurred = bool(ends) and all(end.note.pitch != pitch for end in ends) and dip_db < settings.slur_dip_db
        note = Note(next(self._ids), pitch, start, a4_hz, slurred)
        self._sounding.append(_Sounding(Voice(note, pitch, start), now, now))
        return [Change(note, None), *ends] if slurred else [*ends, Change(note, None)]

    def _end(self, each: _Sounding, seconds: float) -> Change:
        self._sounding.remove(each)
        return Change(each.voice.note, max(seconds, each.voice.note.start_seconds + HOP_SECONDS))
