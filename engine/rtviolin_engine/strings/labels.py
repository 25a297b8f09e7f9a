"""Tells the strings of some notes from the music alone, so that the violin is never learned from a guess."""

from collections import deque
from typing import NamedTuple

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.strings.colour import Colour
from rtviolin_engine.strings.profile import TaughtNote
from rtviolin_engine.strings.settings import LabelSettings


class Played(NamedTuple):
    pitch: int
    start_seconds: float
    end_seconds: float
    colour: Colour | None
    partner_pitch: int | None  # the other note of a double stop
    slid_from_pitch: int | None = None


class Label(NamedTuple):
    note: TaughtNote
    is_certain: bool


class Labeller:
    """Notes under the second string have one string, and fix that of their partner and of the note that they slide to.

    In a passage with no slide that never leaves the reach of first position, notes are taken to lie there. Very high
    notes are taken to lie on the highest string.
    """

    def __init__(self, instrument: Instrument, settings: LabelSettings) -> None:
        self._open_pitches, self._settings = instrument.open_pitches, settings
        self._passage: deque[Played] = deque(maxlen=settings.look_back_notes + 1 + settings.look_ahead_notes)
        self._waiting = 0  # how many of the passage's last notes have no label yet
        self._latest: deque[tuple[int, int]] = deque(maxlen=settings.repeat_notes)

    def hear(self, played: Played) -> list[Label]:
        rested = self._passage and played.start_seconds - self._passage[-1].end_seconds > self._settings.rest_seconds
        labels = self.flush() if rested else []
        self._passage.append(played)
        self._waiting += 1
        return labels + (self._settle(self._settings.look_ahead_notes) if self._is_passage else [])

    def flush(self) -> list[Label]:
        labels = self._settle(0)
        self._passage.clear()
        return labels

    @property
    def _is_passage(self) -> bool:
        return (
            len({played.pitch for played in self._passage}) > 2 and len(self._passage) >= self._settings.passage_notes
        )

    def _settle(self, left_waiting: int) -> list[Label]:
        self._waiting, labels = min(self._waiting, len(self._passage)), []
        while self._waiting > left_waiting:
            label = self._label(self._passage[-self._waiting])
            self._waiting -= 1
            if label and label.note[:2] not in self._latest:
                self._latest.append(label.note[:2])
                labels.append(label)
        return labels

    def _label(self, played: Played) -> Label | None:
        settings, opens, pitch, colour = self._settings, self._open_pitches, played.pitch, played.colour
        if not colour or colour.seconds < settings.least_seconds:
            return None
        highest = sum(pitch >= low for low in opens) - 1
        if highest == 0:
            return Label(TaughtNote(0, pitch, colour), True)
        if played.slid_from_pitch is not None and played.slid_from_pitch < opens[1]:
            return Label(TaughtNote(0, pitch, colour), False)
        if played.partner_pitch is not None:
            return Label(TaughtNote(1, pitch, colour), True) if played.partner_pitch < opens[1] else None
        if not self._is_passage:
            return None
        if pitch - opens[-1] >= settings.highest_string_stops:
            return Label(TaughtNote(highest, pitch, colour), False)
        if max(other.pitch for other in self._passage) - opens[-1] > settings.first_position_stops:
            return None
        if any(other.slid_from_pitch for other in self._passage):
            return None
        if pitch == opens[highest] and (colour.vibrato_cents or colour.seconds < settings.open_seconds):
            return None
        return Label(TaughtNote(highest, pitch, colour), False)
