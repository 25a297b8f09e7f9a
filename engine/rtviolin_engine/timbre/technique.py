"""Names the technique of the sounding notes, early, and again whenever that changes."""

from rtviolin_engine.events import TECHNIQUES, Event, Technique
from rtviolin_engine.kernels import Array
from rtviolin_engine.stages import TechniqueModel
from rtviolin_engine.timbre.expression import YOUNG_FRAMES
from rtviolin_engine.timbre.settings import TechniqueSettings, VibratoSettings
from rtviolin_engine.timbre.stroke import StrokeMeter
from rtviolin_engine.timbre.vibrato import SHORTEST_FRAMES
from rtviolin_engine.voice import Voice

_VIBRATO_STEP_HZ, _VIBRATO_STEP_CENTS = 0.25, 3.0  # smaller changes wait for the note's end


class TechniqueListener:
    def __init__(self, network: TechniqueModel, settings: TechniqueSettings, vibrato: VibratoSettings) -> None:
        self._meter, self._network, self._settings, self._vibrato = StrokeMeter(), network, settings, vibrato
        self._latest = TECHNIQUES[0]

    def reset(self) -> None:
        self._latest = TECHNIQUES[0]
        self._meter.reset()
        self._network.reset()

    def process(self, voices: list[Voice], planes: Array, beliefs: Array, level_db: float, now: float) -> list[Event]:
        events: list[Event] = []
        for voice in voices:
            steady = voice.frames - YOUNG_FRAMES
            if steady >= SHORTEST_FRAMES and (steady - SHORTEST_FRAMES) % self._vibrato.frames_in_a_step == 0:
                voice.vibrato.measure(list(voice.recent_cents)[-steady:], self._vibrato)
                events += self._tell(voice, now, _VIBRATO_STEP_HZ, _VIBRATO_STEP_CENTS)
        if self._meter.process(voices[-1] if voices else None, planes, beliefs, level_db, now):
            self._network.process(self._meter.features)
            for voice in voices:
                if self._is_due(voice, voices[-1], now) and self._decide(voice, self._settings.switch_margin):
                    events += self._tell(voice, now)
        return events

    def end(self, voice: Voice, now: float) -> list[Event]:
        if not voice.technique or (self._meter.is_of(voice) and not voice.tremolo):
            self._decide(voice, 0.0)
        return self._tell(voice, now)

    def _is_due(self, voice: Voice, newest: Voice, now: float) -> bool:
        """A note that is held under a newer stroke keeps what it has."""
        settings = self._settings
        if not voice.technique:
            return now - voice.start_seconds >= settings.first_answer_seconds
        return newest.stroke_seconds - voice.stroke_seconds < settings.same_stroke_seconds

    def _decide(self, voice: Voice, margin: float) -> bool:
        """Whether its technique is new. A bowing goes on from note to note, so a change must win by `margin`."""
        odds, before = self._network.odds, voice.technique
        best, standing = int(odds.argmax()), before or self._latest
        if odds.item(best) > odds.item(TECHNIQUES.index(standing)) + margin:
            standing = TECHNIQUES[best]
        self._latest = voice.technique = standing
        return standing != before

    def _tell(self, voice: Voice, now: float, step_hz: float = 0.0, step_cents: float = 0.0) -> list[Event]:
        vibrato, told = voice.vibrato, voice.told_technique
        hz, cents = (round(vibrato.hz, 2), round(vibrato.cents, 1)) if vibrato.is_present else (0.0, 0.0)
        same = told and (told.technique, told.vibrato) == (voice.technique, vibrato.is_present)
        if told and same and abs(told.vibrato_hz - hz) <= step_hz and abs(told.vibrato_cents - cents) <= step_cents:
            return []
        voice.told_technique = Technique(now, voice.id, voice.technique, vibrato.is_present, hz, cents)
        return [voice.told_technique]
