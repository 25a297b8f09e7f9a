"""What the big readout says: one note, a double stop, or in a fast passage only the string and the position."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from rtviolin_ui.state import ShownNote, State

_TOGETHER_SECONDS = 0.06  # a slur's notes overlap for less
_CHORD_SECONDS = 0.05  # notes that begin as closely are one stroke
_READING_SECONDS = 0.8  # how long words stay, to be read from across a room
_FAST_NOTES, _STILL_FAST_NOTES = 4, 3  # begun within that time
_HELD_SECONDS = 0.35  # a note that lasts this long ends a fast passage


@dataclass(frozen=True)
class Stop:
    name: str = "–"
    string: str = "–"
    finger: str = "–"
    is_heard: bool = False


@dataclass(frozen=True)
class Glance:
    stops: tuple[Stop, ...] = (Stop(),)  # the highest first
    position: str = "–"
    is_sounding: bool = False
    is_fast: bool = False


def _span(note: ShownNote, now: float) -> tuple[float, float]:
    return (note.start_seconds, now if note.sounding or not note.curve else note.curve[-1][0])


def _position(note: ShownNote) -> str:
    return str(note.hand.position or "½") if note.hand else "?"


def _stop(note: ShownNote) -> Stop:
    return Stop(note.name, note.string or "?", str(note.hand.finger) if note.hand else "?", note.is_heard)


class Glancer:
    def __init__(self, state: State) -> None:
        self._state, self._glance, self._since = state, Glance(), 0.0

    def glance(self) -> Glance:
        now, notes = self._state.now, list(self._state.notes.values())[-24:]
        if not (newest := self._state.newest):
            self._glance = Glance()
            return self._glance
        recent = [note for note in notes if note.start_seconds > now - _READING_SECONDS]
        strokes = 1 + sum(b.start_seconds - a.start_seconds > _CHORD_SECONDS for a, b in pairwise(recent))
        was_fast, is_held = self._glance.is_fast, now - notes[-1].start_seconds > _HELD_SECONDS
        if is_held or strokes < (_STILL_FAST_NOTES if was_fast else _FAST_NOTES):
            self._glance = self._slow(newest, notes, now)
        elif not was_fast or not 0 <= now - self._since < _READING_SECONDS:
            self._glance, self._since = self._fast(recent), now
        return self._glance

    def _slow(self, newest: ShownNote, notes: list[ShownNote], now: float) -> Glance:
        start, end = _span(newest, now)

        def is_partner(note: ShownNote) -> bool:
            its_start, its_end = _span(note, now)
            if note.sounding:  # begun together, or held while the other voice moves
                return True
            overlap = min(end, its_end) - max(start, its_start)
            return overlap > _TOGETHER_SECONDS and end - its_end < _HELD_SECONDS

        partners = [note for note in notes[-5:] if note is not newest and is_partner(note)]
        shown = sorted([newest, *sorted(partners, key=lambda note: note.sounding)[-1:]], key=lambda note: -note.pitch)
        stopped = next((note for note in shown if note.hand and note.hand.finger), newest)
        return Glance(tuple(map(_stop, shown)), _position(stopped), newest.sounding)

    def _fast(self, notes: list[ShownNote]) -> Glance:
        string = Counter(note.string or "?" for note in reversed(notes)).most_common(1)[0][0]
        on_it = [note.is_heard for note in notes if note.string == string]
        position = Counter(map(_position, reversed(notes))).most_common(1)[0][0]
        return Glance((Stop("", string, "", 2 * sum(on_it) > len(on_it)),), position, True, True)
