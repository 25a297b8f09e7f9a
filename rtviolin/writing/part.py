"""One line of music, as it will be written. Places and lengths are in the ticks of metre.py."""

from dataclasses import dataclass
from typing import NamedTuple

from rtviolin.writing.metre import Metre
from rtviolin_engine.score import Key


class Head(NamedTuple):
    id: int  # of the played note, or the index of a score's
    pitch: int
    spelling: int = 0


@dataclass(frozen=True)
class Chord:
    """One or more heads on a stem, the lowest first. Whatever lies between two chords is a rest."""

    tick: int
    length: int
    heads: tuple[Head, ...]
    graces: tuple[Head, ...] = ()
    is_slurred: bool = False  # from the chord before
    has_trill: bool = False
    has_fermata: bool = False
    technique: str = ""  # "pizzicato" or "tremolo"
    seconds: float = 0.0  # when it was played

    @property
    def end(self) -> int:
        return self.tick + self.length


class Measure(NamedTuple):
    """A pickup is shorter than its metre, and is the end of a bar."""

    tick: int
    length: int
    number: int
    metre: Metre
    key: Key
    is_pickup: bool = False

    @property
    def end(self) -> int:
        return self.tick + self.length

    @property
    def origin(self) -> int:
        """Where its first beat is, or would be."""
        return self.end - self.metre.bar if self.is_pickup else self.tick


@dataclass(frozen=True)
class Part:
    title: str
    chords: tuple[Chord, ...]
    measures: tuple[Measure, ...]
    quarters_a_minute: float

    @property
    def beats_a_minute(self) -> int:
        return max(1, round(self.quarters_a_minute * Metre().beat / self.measures[0].metre.beat))

    def slur_ends(self) -> dict[int, str]:
        """ "start" or "stop", by the tick of the chord."""
        joined = [False, *(chord.is_slurred for chord in self.chords[1:]), False]
        return {
            chord.tick: "stop" if before else "start"
            for chord, before, after in zip(self.chords, joined, joined[1:], strict=False)
            if before != after
        }
