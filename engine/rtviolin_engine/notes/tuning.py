"""The A that the player tuned to."""

import cmath
import math
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal, NamedTuple

from rtviolin_engine.pitch import CONCERT_A_HZ, to_hz

Anchor = Literal["spread", "open A"]
_A4 = 69
_PURE_FIFTH_EXCESS_CENTS = 1.955  # over an equal-tempered one


@dataclass(frozen=True)
class TuningSettings:
    lowest_hz: float = 432.0
    highest_hz: float = 448.0
    remembered_notes: int = 96
    open_seconds: float = 0.11  # a shorter note's pitch is too rough
    anchor_seconds: float = 0.9
    agreeing_cents: float = 3.0  # an open string repeats itself this well, and a finger seldom does
    repeats: int = 3
    retuned_seconds: float = 2.5  # of still As that agree, where nothing else speaks for a new A
    held_cents: float = 4.0
    playing_cents: float = 11.0  # how far from their own A players put most of their notes
    spread_notes: int = 24
    spread_strings: int = 3
    retuned_notes: int = 48  # that must have moved, where no open A is heard
    naming_seconds: float = 0.3  # an open string of this length shows where the fingers above it aim
    least_naming_notes: int = 3
    naming_agreement: float = 0.8  # from 0 for notes that lie anywhere between the semitones, to 1 for all alike
    naming_cents: float = 25.0  # the furthest that it moves their names from the A
    most_transposition_semitones: int = 2


class _HeardPitch(NamedTuple):
    string: int  # where first position has it
    pitch: int
    cents: float  # of the A that would put it in tune, from concert pitch or its transposition
    seconds: float
    may_be_open: bool
    has_vibrato: bool


class Tuning:
    """With "auto", A is that of the open A string, or else of what other open strings agree on. Then it is held.

    Fingers count only where no two open strings are heard, and only if they are a practised player's.

    No single string moves it, and no single note. It moves when the open A keeps coming back at a new pitch, when
    the other strings confirm a new open A, or when every string has moved the same way.

    Until it is anchored, notes are named from `naming_a4_hz`, which goes with any open string. A flat string's notes
    then keep their names, and are still judged flat.
    """

    def __init__(
        self,
        a4: float | Literal["auto"],
        settings: TuningSettings | None = None,
        open_pitches: Sequence[int] = (55, 62, 69, 76),
    ) -> None:
        self._given_hz = None if a4 == "auto" else float(a4)
        self._settings = settings or TuningSettings()
        self._open_pitches = sorted(open_pitches)
        self._notes: deque[_HeardPitch] = deque(maxlen=self._settings.remembered_notes)
        self.a4_hz = self.naming_a4_hz = self._given_hz or CONCERT_A_HZ
        self.transposition_semitones = 0
        self.anchor: Anchor | None = None
        self.retunings = 0
        self._cents, self._notes_in_doubt = 0.0, 0

    def hold(self, a4_hz: float) -> None:
        """Start from an A that is known already."""
        if self._given_hz is None:
            cents = 1200 * math.log2(a4_hz / CONCERT_A_HZ)
            self.transposition_semitones = round(cents / 100)
            self._move(cents - 100 * self.transposition_semitones, "open A")
            self._notes_in_doubt = 0

    def transpose(self, semitones: int) -> float | None:
        """The whole instrument lies this far from where it was taken to be. Returns the new A, if it may move."""
        total = self.transposition_semitones + semitones
        if self._given_hz is not None or abs(total) > self._settings.most_transposition_semitones:
            return None
        self.transposition_semitones = total
        self._notes.clear()  # they had the wrong names, and so the wrong strings
        self._move(self._cents, None)
        return self.a4_hz

    def hear(self, pitch: int, hz: float, seconds: float, still: bool, finished: bool = True) -> None:
        """Take a steady note: its median frequency, and whether it had no vibrato.

        A long note may also be given before it has `finished`, so that a first open A counts while it still sounds.
        """
        if self._given_hz is not None:
            return
        may_be_open = still and pitch in self._open_pitches and seconds >= self._settings.open_seconds
        cents = 1200 * math.log2(hz / to_hz(pitch + self.transposition_semitones))
        cents -= may_be_open * (pitch - _A4) / 7 * _PURE_FIFTH_EXCESS_CENTS
        string = max(0, bisect_right(self._open_pitches, pitch) - 1)
        note = _HeardPitch(string, pitch, cents, seconds, may_be_open, not still)
        notes = [*self._notes, note]
        if finished:
            self._notes.append(note)
        if self.anchor != "open A" and (open_cents := self._open_a(notes)) is not None:
            self._move(open_cents, "open A")
            is_tuning_up = (
                seconds >= self._settings.anchor_seconds and len(_by_string(notes)) < self._settings.spread_strings
            )
            self._notes_in_doubt = 0 if is_tuning_up else self._settings.remembered_notes - len(notes)
        elif self.anchor is None:
            self._approach(notes)
        else:
            self._think_again(notes)
            self._follow_open_a(notes)
            self._follow_strings(list(self._notes))
            if self.anchor == "spread" and may_be_open:
                self._overrule_fingers(notes)

    def _open_a(self, notes: list[_HeardPitch]) -> float | None:
        """A still A is taken for the open string if it is long, or if it and its pure fifths keep coming back."""
        settings, open_notes = self._settings, [note for note in notes if note.may_be_open]
        if not (all_as := [note for note in open_notes if note.pitch == _A4]):
            return None
        agreeing = max((self._agreeing(open_notes, a.cents) for a in all_as[::-1]), key=len)
        as_ = [note for note in agreeing if note.pitch == _A4]
        cents, is_long = median(a.cents for a in as_), max(a.seconds for a in as_) >= settings.anchor_seconds
        is_plausible = (
            abs(cents - self._cents) < settings.playing_cents or len(_by_string(notes)) < settings.spread_strings
        )
        is_repeated = len(agreeing if is_plausible else as_) >= settings.repeats and 2 * len(as_) >= len(all_as)
        return cents if is_repeated or (is_long and is_plausible) else None

    def _agreeing(self, notes: list[_HeardPitch], cents: float) -> list[_HeardPitch]:
        return [n for n in notes if n.may_be_open and abs(n.cents - cents) <= self._settings.agreeing_cents]

    def _think_again(self, notes: list[_HeardPitch]) -> None:
        """An A from the midst of music may have been a finger. The open strings soon outvote it."""
        self._notes_in_doubt -= 1
        if self._notes_in_doubt < 0 or not notes[-1].may_be_open:
            return
        settings, as_ = self._settings, [note for note in notes if note.may_be_open and note.pitch == _A4]
        rival = max((self._agreeing(notes, a.cents) for a in as_), key=len, default=[])
        lead = len(rival) - len(self._agreeing(notes, self._cents))
        if lead >= settings.repeats and len({note.pitch for note in rival}) > 1:
            cents = median(note.cents for note in rival)
            if abs(cents - self._cents) < settings.playing_cents:
                self._move(cents, "open A")

    def _approach(self, notes: list[_HeardPitch]) -> None:
        settings = self._settings
        is_broad = len(notes) >= settings.spread_notes and len(_by_string(notes)) >= settings.spread_strings
        opens = _by_string(note for note in notes if note.may_be_open)
        if len(opens) > 1 and not self._is_practised(notes, is_broad):
            self._move(self._vote(opens), None)
        elif len(strings := _by_string(notes)) > 1 and self._is_practised(notes, is_broad):
            self._move(self._vote(strings), "spread" if is_broad else None)
        if self.anchor is None:
            self.naming_a4_hz = self.a4_hz * 2 ** (self._naming_cents(notes) / 1200)

    def _naming_cents(self, notes: list[_HeardPitch]) -> float:
        """From the A to where the notes lie. They are averaged round a circle, as their names may be a semitone off."""
        settings = self._settings
        if long_opens := [n.cents for n in notes if n.may_be_open and n.seconds >= settings.naming_seconds]:
            return min(max(median(long_opens) - self._cents, -settings.naming_cents), settings.naming_cents)
        centre = sum(cmath.rect(1, math.tau * note.cents / 100) for note in notes) / len(notes)
        if len(notes) < settings.least_naming_notes or abs(centre) < settings.naming_agreement:
            return 0.0
        return 100 * cmath.phase(centre) / math.tau - self._cents

    def _is_practised(self, notes: list[_HeardPitch], is_broad: bool) -> bool:
        """Such a player has a vibrato, or many notes close together, and stops them where the open strings are."""
        if not is_broad and 2 * sum(note.has_vibrato for note in notes) < len(notes):
            return False
        centre = median(note.cents for note in notes)
        scatter = median(abs(note.cents - centre) for note in notes)
        return scatter < self._settings.playing_cents and not self._contradict(notes, centre)

    def _contradict(self, notes: list[_HeardPitch], cents: float) -> bool:
        """Whether two open strings or more lie well to one side of an A."""
        gaps = [each - cents for each in _by_string(note for note in notes if note.may_be_open).values()]
        return len(gaps) > 1 and max(min(gaps), -max(gaps)) > self._settings.playing_cents

    def _vote(self, strings: dict[int, float]) -> float:
        """Of two strings either may be the one that is out, so the A so far casts the third vote."""
        return median([*strings.values(), *[self._cents] * (len(strings) == 2)])

    def _overrule_fingers(self, notes: list[_HeardPitch]) -> None:
        if self._contradict(notes, self._cents):
            self._move(self._vote(_by_string(note for note in notes if note.may_be_open)), "spread")

    def _follow_open_a(self, notes: list[_HeardPitch]) -> None:
        settings = self._settings
        if not (run := _latest_agreeing_as(notes, settings.agreeing_cents)):
            return
        cents, seconds = median(notes[i].cents for i in run), sum(notes[i].seconds for i in run)
        if (change := abs(cents - self._cents)) <= settings.held_cents:
            return
        others = list(_by_string(note for note in notes[run[0] :] if note.pitch != _A4).values())
        nearer = sum(abs(other - cents) < abs(other - self._cents) for other in others)
        is_large = change > settings.playing_cents  # stopped notes are too rough to speak of a smaller change
        is_insistent = seconds >= settings.retuned_seconds and len(run) >= (settings.repeats if others else 2)
        is_clear = seconds >= settings.anchor_seconds or len(run) >= settings.repeats
        is_confirmed = is_large and is_clear and nearer == len(others) >= settings.spread_strings
        is_denied = is_large and 2 * nearer < len(others)
        if (is_confirmed or is_insistent) and not is_denied:
            self._retune(cents, "open A", keep=len(notes) - run[0])

    def _follow_strings(self, notes: list[_HeardPitch]) -> None:
        settings = self._settings
        recent, opens = notes[-settings.retuned_notes :], self._open_pitches
        if len(recent) < settings.retuned_notes:
            return
        if any(note.pitch in opens and abs(note.cents - self._cents) <= settings.held_cents for note in recent):
            return  # at most the fingers are out
        moves = [cents - self._cents for cents in _by_string(recent).values()]
        if len(moves) >= settings.spread_strings and max(min(moves), -max(moves)) > settings.playing_cents:
            self._retune(self._cents + median(moves), "spread", keep=settings.retuned_notes)

    def _retune(self, cents: float, anchor: Anchor, keep: int) -> None:
        while len(self._notes) > keep:
            self._notes.popleft()
        before_hz, self._notes_in_doubt = self.a4_hz, 0
        self._move(cents, anchor)
        self.retunings += self.a4_hz != before_hz

    def _move(self, cents: float, anchor: Anchor | None) -> None:
        hz = min(max(CONCERT_A_HZ * 2 ** (cents / 1200), self._settings.lowest_hz), self._settings.highest_hz)
        self._cents, self.anchor = 1200 * math.log2(hz / CONCERT_A_HZ), anchor
        self.a4_hz = self.naming_a4_hz = hz * 2 ** (self.transposition_semitones / 12)


def _latest_agreeing_as(notes: list[_HeardPitch], within_cents: float) -> list[int]:
    """The places of the latest still As, back to the first that is at another pitch."""
    run: list[int] = []
    for index in reversed(range(len(notes))):
        if notes[index].may_be_open and notes[index].pitch == _A4:
            if run and abs(notes[index].cents - notes[run[0]].cents) > within_cents:
                break
            run.append(index)
    return run[::-1]


def _by_string(notes: Iterable[_HeardPitch]) -> dict[int, float]:
    """Each string's median over its pitches, so that a note which comes often has one vote."""
    heard: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for note in notes:
        heard[note.string][note.pitch].append(note.cents)
    return {string: median(map(median, pitches.values())) for string, pitches in heard.items()}
