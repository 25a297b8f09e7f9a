"""Names the technique of the sounding notes, early, and again whenever that changes."""

from rtviolin_engine.events import TECHNIQUES, Event, Technique
from rtviolin_engine.kernels import Array
from rtviolin_engine.stages import TechniqueModel
from rtviolin_engine.timbre.expression import YOUNG_FRAMES
from rtviolin_engine.timbre.settings import TechniqueSettings, VibratoSettings
from rtviolin_engine.timbre.stroke import StrokeMeter
from rtviolin_engine.timbre.vibrato import SHORTEST_FRAMES
from rtviolin_engine.voice import Voice

_TREMOLO = TECHNIQUES.index("tremolo")
_VIBRATO_STEP_HZ, _VIBRATO_STEP_CENTS = 0.25, 3.0  # smaller changes wait for the note's end


class TechniqueListener:
    def __init__(self, network: TechniqueModel, settings: TechniqueSettings, vibrato: VibratoSettings) -> None:
        self._meter, self._network, self._settings, self._vibrato = StrokeMeter(), network, settings, vibrato

    def reset(self) -> None:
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
            self._network.process(self._meter.features, self._settings.smoothing)
            for voice in voices:
                voice.technique_odds = self._settings.memory * voice.technique_odds + self._network.odds
                if voice.technique:  # a look at every third step is enough, but for tremolo
                    due = voice.frames % 6 < 2 or self._network.odds.item(_TREMOLO) > self._settings.sure_tremolo
                else:
                    due = now - voice.start_seconds >= self._settings.first_answer_seconds
                if due and self._decide(voice):
                    events += self._tell(voice, now)
        return events

    def end(self, voice: Voice, now: float) -> list[Event]:
        if not voice.technique:
            self._decide(voice)
        return self._tell(voice, now)

    def _decide(self, voice: Voice) -> bool:
        """By the whole note so far, but tremolo at once, as every stroke until then is a note too many."""
        odds = (voice.technique_odds + self._network.odds) * self._settings.weights
        odds = (
            self._network.odds
            if self._network.odds[_TREMOLO] > self._settings.sure_tremolo
            else odds / (odds.sum() or 1)
        )
        best = int(odds.argmax())
        if voice.technique and odds[best] < odds[TECHNIQUES.index(voice.technique)] + self._settings.switch_margin:
            return False
        voice.technique = TECHNIQUES[best]
        return True

    def _tell(self, voice: Voice, now: float, step_hz: float = 0.0, step_cents: float = 0.0) -> list[Event]:
        vibrato, told = voice.vibrato, voice.told_technique
        hz, cents = (round(vibrato.hz, 2), round(vibrato.cents, 1)) if vibrato.is_present else (0.0, 0.0)
        same = told and (told.technique, told.vibrato) == (voice.technique, vibrato.is_present)
        if told and same and abs(told.vibrato_hz - hz) <= step_hz and abs(told.vibrato_cents - cents) <= step_cents:
            return []
        voice.told_technique = Technique(now, voice.id, voice.technique, vibrato.is_present, hz, cents)
        return [voice.told_technique]
