"""Which notes an editor marks: those where a reader who goes by the last mark would do something else."""

from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

from rtviolin_engine.fingering.hands import FINGER, HARMONIC, POSITION, STRETCH, STRING, Hand, hands_for
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.pitch import staff_step
from rtviolin_engine.score import Score, ScoreNote

_REMEMBERED_QUARTERS = 4.0  # a choice that was just marked need not be marked again


class Mark(NamedTuple):
    finger: int | None
    string: int | None  # 1 is the highest; None where the finger says enough
    assumed: bool = False  # in a fingering taken from a recording: the sound did not tell


class _Stop(NamedTuple):
    note: ScoreNote
    string: int
    finger: int
    position: int
    harmonic: bool


def choose_marks(score: Score, hands: Mapping[int, Hand], instrument: Instrument, every_note: bool) -> dict[int, Mark]:
    """By index of the note. The notes of a chord are all marked, or none."""
    stops = {
        index: _Stop(score.notes[index], instrument.strings.index(h.string), h.finger, h.position, h.harmonic)
        for index, h in sorted(hands.items())
        if not (h.string is None or h.finger is None or h.position is None)
    }
    marks, reader = {}, _Reader(score, instrument)
    for _, together in groupby(stops, lambda index: (score.notes[index].quarter, score.notes[index].grace)):
        chord = {index: stops[index] for index in together}
        needs_fingers, needs_string = reader.read(list(chord.values()))
        top = max(chord, key=lambda index: chord[index].string)
        for index, stop in chord.items() if every_note or needs_fingers else ():
            says_string = every_note or (needs_string and index == top)
            marks[index] = Mark(stop.finger, len(instrument.strings) - stop.string if says_string else None)
    return marks


class _Reader:
    """Stays in position, gives each letter its finger, and takes a number on the highest string that it fits."""

    def __init__(self, score: Score, instrument: Instrument) -> None:
        self._score, self._instrument = score, instrument
        self._position: int | None = None
        self._strings: set[int] = set()
        self._movement = 0
        self._seen: dict[int, tuple[int, int, float]] = {}  # by pitch: string, finger and quarter, since the last shift

    def read(self, chord: list[_Stop]) -> tuple[bool, bool]:
        """Whether they need its fingers, and its string."""
        movement = self._score.bar_at(chord[0].note.quarter).movement
        position = next((stop.position for stop in chord if stop.finger), self._position)
        shifted = position != self._position or movement != self._movement
        if shifted:
            self._seen.clear()
        new = [stop for stop in chord if not self._remembers(stop)]
        needs_fingers = (
            shifted
            or any(stop.harmonic or stop.note.finger is not None for stop in chord)
            or any(self._is_doubtful(stop, len(chord) > 1) for stop in new)
            or (len({stop.note.pitch for stop in new}) < len({stop.string for stop in new}))
        )
        needs_string = (shifted or chord[0].harmonic) and all(self._has_higher_string(stop) for stop in chord)
        self._seen |= {stop.note.pitch: (stop.string, stop.finger, stop.note.quarter) for stop in chord}
        self._position, self._movement, self._strings = position, movement, {stop.string for stop in chord}
        return needs_fingers, needs_string

    def _remembers(self, stop: _Stop) -> bool:
        string, finger, quarter = self._seen.get(stop.note.pitch, (-1, -1, 0.0))
        return (string, finger) == (stop.string, stop.finger) and stop.note.quarter - quarter <= _REMEMBERED_QUARTERS

    def _is_doubtful(self, stop: _Stop, in_chord: bool) -> bool:
        note, open_pitches = stop.note, self._instrument.open_pitches
        if note.pitch in open_pitches[1:]:
            return stop.finger > 0 or stop.position > 1 or not in_chord
        if not stop.finger or self._instrument.fretted:
            return bool(stop.finger)
        spelling = self._score.key_at(note.quarter).spell(note.pitch) if note.spelling is None else note.spelling
        letters = staff_step(note.pitch, spelling) - staff_step(open_pitches[stop.string])
        off_letter = letters != max(stop.position, 1) + stop.finger - 1
        return off_letter or (stop.position > 1 and stop.string not in self._strings)

    def _has_higher_string(self, stop: _Stop) -> bool:
        hands = hands_for(self._instrument, stop.note.fingered_pitch or stop.note.pitch)
        plain = hands[(hands[:, HARMONIC] + hands[:, STRETCH] == 0) & (hands[:, POSITION] > 0)]
        return bool(((plain[:, FINGER] == stop.finger) & (plain[:, STRING] > stop.string)).any())
