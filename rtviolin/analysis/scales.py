"""Guided calibration: a scale up each string, with each note checked."""

from typing import NamedTuple

from rtviolin.analysis.lessons import ColourListener
from rtviolin.settings import Config
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import note_name
from rtviolin_engine.strings.profile import TaughtNote

SCALE_SEMITONES = (0, 2, 4, 5, 7, 9, 11, 12, 14, 16, 17, 19)
_LEAST_STEPS = 16  # about half a second
_LEAST_NOTES = 5  # on a string, before a rest means "this is as high as I go"
_MOVE_ON_SECONDS = 8.0
INTRODUCTION = (
    "Play a slow scale up each string, staying on that string, two seconds to a note. "
    f"When it gets too high for you, rest for {_MOVE_ON_SECONDS:.0f} seconds and it goes on to the next string."
)


class Target(NamedTuple):
    string: int  # from the lowest
    stop: int  # in semitones above the nut
    finger: int | None  # None leaves it to the player


class Lesson:
    def __init__(self, rate_hz: int, config: Config) -> None:
        self._listener, self._instrument, self._rate_hz = ColourListener(rate_hz, config), config.instrument, rate_hz
        self._string = self._step = self._quiet_samples = 0
        self._remark = ""
        self.notes: list[TaughtNote] = []

    @property
    def is_over(self) -> bool:
        return self._string == len(self._instrument.strings)

    @property
    def _wanted(self) -> int:
        return self._instrument.open_pitches[self._string] + SCALE_SEMITONES[self._step]

    @property
    def target(self) -> Target | None:
        """Where the next note lies on the fingerboard."""
        return None if self.is_over else Target(self._string, SCALE_SEMITONES[self._step], None)

    def next_string(self) -> None:
        if not self.is_over:
            self._string, self._step, self._remark = self._string + 1, 0, ""

    @property
    def prompt(self) -> str:
        where = f"on the {self._instrument.strings[self._string]} string" if self._step else "on the open string"
        return f"{self._remark}Play {note_name(self._wanted)} {where} ({self._step + 1} of {len(SCALE_SEMITONES)})."

    def process(self, block: Array) -> None:
        self._quiet_samples = 0 if self._listener.engine.process(block) else self._quiet_samples + len(block)
        while self._listener.heard and not self.is_over:
            heard = self._listener.heard.pop(0)
            if heard.pitch == self._wanted and heard.steps >= _LEAST_STEPS:
                self.notes.append(TaughtNote(self._string, heard.pitch, heard.colour))
                self._remark, self._step = "", self._step + 1
                if self._step == len(SCALE_SEMITONES):
                    self._string, self._step = self._string + 1, 0
            elif heard.steps >= _LEAST_STEPS / 3:
                self._remark = (
                    "Hold it longer. " if heard.pitch == self._wanted else f"That was {note_name(heard.pitch)}. "
                )
        if self._step >= _LEAST_NOTES and self._quiet_samples > _MOVE_ON_SECONDS * self._rate_hz:
            self._string, self._step, self._remark = self._string + 1, 0, ""
