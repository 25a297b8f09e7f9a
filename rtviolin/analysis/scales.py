"""Guided calibration: first position on each string, then on up each one as far as the player can go."""

from typing import NamedTuple

from rtviolin.analysis.lessons import ColourListener
from rtviolin.settings import Config
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import note_name
from rtviolin_engine.strings.check import likelier_string, taught_violin
from rtviolin_engine.strings.colour import Colour
from rtviolin_engine.strings.profile import TaughtNote

FIRST_STOPS = (0, 2, 4, 5)
HIGHER_STOPS = (7, 9, 11, 12, 14, 16, 17, 19)  # the first is the fourth finger, against the next open string
_FINGERS = {0: 0, 2: 1, 4: 2, 5: 3, 7: 4}
_LEAST_SECONDS = 0.5
_MOVE_ON_SECONDS = 8.0
INTRODUCTION = (
    "Play each note that it asks for, two seconds long, with an even bow and no vibrato. First position is enough: "
    f"when it gets too high for you, go to the next string, or rest for {_MOVE_ON_SECONDS:.0f} seconds."
)


class Target(NamedTuple):
    string: int  # from the lowest
    stop: int  # in semitones above the nut
    finger: int | None  # None leaves it to the player


class Lesson:
    """Once it knows first position, it can notice a higher scale that has crossed to the next string."""

    def __init__(self, rate_hz: int, config: Config) -> None:
        self._listener, self._instrument, self._rate_hz = ColourListener(rate_hz, config), config.instrument, rate_hz
        strings = range(len(config.instrument.strings))
        self._scales = [(string, stops) for stops in (FIRST_STOPS, HIGHER_STOPS) for string in strings]
        self._scale: list[TaughtNote] = []
        self._kept: list[TaughtNote] = []
        self._quiet_samples, self._remark, self._was_doubted = 0, "", False

    @property
    def notes(self) -> list[TaughtNote]:
        return self._kept + self._scale

    @property
    def is_over(self) -> bool:
        return not self._scales

    @property
    def target(self) -> Target | None:
        """Where the next note lies on the fingerboard."""
        if self.is_over:
            return None
        string, stops = self._scales[0]
        return Target(string, stop := stops[len(self._scale)], _FINGERS.get(stop))

    @property
    def prompt(self) -> str:
        if not (target := self.target):
            return ""
        name, string = note_name(self._pitch(target)), self._instrument.strings[target.string]
        if target.finger == 0:
            return f"{self._remark}Play {name} on the open {string} string."
        how = f", with finger {target.finger}" if target.finger else " if you can, or go to the next string"
        return f"{self._remark}Play {name} on the {string} string{how}."

    def next_string(self) -> None:
        self._kept, self._scale, self._scales = self.notes, [], self._scales[1:]
        self._quiet_samples, self._remark, self._was_doubted = 0, "", False

    def process(self, block: Array) -> None:
        self._quiet_samples = 0 if self._listener.engine.process(block) else self._quiet_samples + len(block)
        while self._listener.heard and (target := self.target):
            self._hear(target, *self._listener.heard.pop(0))
        has_done_enough = self._scale and self._scales[0][1] == HIGHER_STOPS
        if has_done_enough and self._quiet_samples > _MOVE_ON_SECONDS * self._rate_hz:
            self.next_string()

    def _pitch(self, target: Target) -> int:
        return self._instrument.open_pitches[target.string] + target.stop

    def _hear(self, target: Target, pitch: int, colour: Colour) -> None:
        if pitch == self._pitch(target) and colour.seconds >= _LEAST_SECONDS:
            self._remark = ""
            self._scale.append(TaughtNote(target.string, pitch, colour))
            self._check_string(target)
            if len(self._scale) == len(self._scales[0][1]):
                self.next_string()
        elif colour.seconds >= _LEAST_SECONDS / 3:
            self._remark = self._mistake(target, pitch)

    def _mistake(self, target: Target, pitch: int) -> str:
        if pitch == self._pitch(target):
            return "Hold it longer. "
        if pitch - target.stop in self._instrument.open_pitches:
            string = self._instrument.open_pitches.index(pitch - target.stop)
            return f"That was {note_name(pitch)}, on the {self._instrument.strings[string]} string. "
        return f"That was {note_name(pitch)}. "

    def _check_string(self, target: Target) -> None:
        """It asks once, since it may be wrong."""
        if target.stop in HIGHER_STOPS and not self._was_doubted:
            heard = likelier_string(taught_violin(self._instrument, self._kept), self._scale)
            if heard is not None and heard > target.string:
                names = self._instrument.strings
                self._remark = f"That sounded like the {names[heard]} string. Stay on {names[target.string]}. "
                self._scale, self._was_doubted = [], True
