"""Names the technique of the sounding notes, early, and again whenever that changes."""

from collections import defaultdict, deque
from dataclasses import dataclass, field

from rtviolin_engine.events import TECHNIQUES, Event, Technique
from rtviolin_engine.frame import Beliefs, Frame
from rtviolin_engine.note import Note, Reading
from rtviolin_engine.stages import TechniqueModel
from rtviolin_engine.timbre.settings import YOUNG_FRAMES, TechniqueSettings
from rtviolin_engine.timbre.stroke import StrokeMeter
from rtviolin_engine.timbre.vibrato import SHORTEST_FRAMES, Vibrato, VibratoSettings

_VIBRATO_STEP_HZ, _VIBRATO_STEP_CENTS = 0.25, 3.0  # smaller changes wait for the note's end
_VIBRATO_FRAMES = 64


@dataclass(slots=True)
class _Manner:
    technique: str = ""  # until the first answer
    stroke_seconds: float = -1.0
    vibrato: Vibrato = field(default_factory=Vibrato)
    cents: deque[float] = field(default_factory=lambda: deque(maxlen=_VIBRATO_FRAMES))
    told: Technique | None = None


class TechniqueListener:
    def __init__(self, network: TechniqueModel, settings: TechniqueSettings, vibrato: VibratoSettings) -> None:
        self._meter, self._network, self._settings, self._vibrato = StrokeMeter(), network, settings, vibrato
        self._latest = TECHNIQUES[0]
        self._manners: dict[int, _Manner] = defaultdict(_Manner)
        self.tremolos: set[int] = set()  # the ids of such notes

    def reset(self) -> None:
        self._latest = TECHNIQUES[0]
        self._meter.reset()
        self._network.reset()

    def told(self, note: Note) -> Technique | None:
        return self._manners[note.id].told

    def process(self, frame: Frame, beliefs: Beliefs, readings: list[Reading]) -> list[Event]:
        events: list[Event] = []
        now = frame.seconds
        for reading in readings:
            manner, steady = self._manners[reading.note.id], reading.frames - YOUNG_FRAMES
            manner.stroke_seconds = reading.stroke_seconds
            if steady > 0:
                manner.cents.append(reading.cents)
            if steady >= SHORTEST_FRAMES and (steady - SHORTEST_FRAMES) % self._vibrato.frames_in_a_step == 0:
                manner.vibrato.measure(list(manner.cents), self._vibrato)
                events += self._tell(reading.note, now, _VIBRATO_STEP_HZ, _VIBRATO_STEP_CENTS)
        if self._meter.process(frame, beliefs, readings[-1] if readings else None):
            self._network.process(self._meter.features)
            for reading in readings:
                if self._is_due(reading, readings[-1], now) and self._decide(
                    reading.note, self._settings.switch_margin
                ):
                    events += self._tell(reading.note, now)
        return events

    def end(self, note: Note, now: float) -> list[Event]:
        manner = self._manners[note.id]
        if not manner.technique or (
            manner.stroke_seconds == self._meter.stroke_seconds and note.id not in self.tremolos
        ):
            self._decide(note, 0.0)
        events = self._tell(note, now)
        del self._manners[note.id]
        self.tremolos.discard(note.id)
        return events

    def _is_due(self, reading: Reading, newest: Reading, now: float) -> bool:
        """A note that is held under a newer stroke keeps what it has."""
        if not self._manners[reading.note.id].technique:
            return now - reading.note.start_seconds >= self._settings.first_answer_seconds
        return newest.stroke_seconds - reading.stroke_seconds < self._settings.same_stroke_seconds

    def _decide(self, note: Note, margin: float) -> bool:
        """Whether its technique is new. A bowing goes on from note to note, so a change must win by `margin`."""
        odds, manner = self._network.odds, self._manners[note.id]
        before, best, standing = manner.technique, int(odds.argmax()), manner.technique or self._latest
        if odds.item(best) > odds.item(TECHNIQUES.index(standing)) + margin:
            standing = TECHNIQUES[best]
        self._latest = manner.technique = standing
        (self.tremolos.add if standing == "tremolo" else self.tremolos.discard)(note.id)
        return standing != before

    def _tell(self, note: Note, now: float, step_hz: float = 0.0, step_cents: float = 0.0) -> list[Event]:
        manner = self._manners[note.id]
        vibrato, told = manner.vibrato, manner.told
        hz, cents = (round(vibrato.hz, 2), round(vibrato.cents, 1)) if vibrato.is_present else (0.0, 0.0)
        same = told and (told.technique, told.vibrato) == (manner.technique, vibrato.is_present)
        if told and same and abs(told.vibrato_hz - hz) <= step_hz and abs(told.vibrato_cents - cents) <= step_cents:
            return []
        manner.told = Technique(now, note.id, manner.technique, vibrato.is_present, hz, cents)
        return [manner.told]
