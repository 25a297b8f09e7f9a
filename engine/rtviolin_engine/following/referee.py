"""Gives each played note its verdict. The follower's story says what fits; this says what is fair to call a slip."""

from collections import deque
from dataclasses import dataclass

from rtviolin_engine.events import Event, Match
from rtviolin_engine.following.hypotheses import RIGHT, WRONG
from rtviolin_engine.following.layout import HELD, Layout
from rtviolin_engine.following.settings import SlipSettings
from rtviolin_engine.frame import LOWEST_PITCH, PITCHES, Beliefs
from rtviolin_engine.note import Note
from rtviolin_engine.score import Score

_Verdict = tuple[str, int | None]
_KEPT_NOTES = 12
_STEP_SEMITONES = 2


@dataclass
class _Case:
    note: Note
    story: int = RIGHT
    chord: int = 0  # 0 where the player is not in the score
    pace: float = 1.0
    end_seconds: float | None = None
    belief_sum: float = 0.0
    frames: int = 0
    frames_astray: int = 0  # in which it lay nearer another note than the one that it was named
    is_open: bool = False  # its story has changed, or it is too early to say
    told: _Verdict | None = None


class Referee:
    """A right note is told at once. A slip is told once the note has shown itself, and never if it was barely heard."""

    def __init__(self, score: Score, layout: Layout, settings: SlipSettings) -> None:
        self._notes, self._layout, self._settings = score.notes, layout, settings
        self._cases = deque[_Case](maxlen=_KEPT_NOTES)
        self._sounding: list[_Case] = []
        self._has_open = False

    def begin(self, note: Note) -> None:
        self._cases.append(case := _Case(note))
        self._sounding.append(case)

    def end(self, note: Note, seconds: float) -> None:
        for case in self._sounding:
            if case.note is note:
                case.end_seconds = seconds
                if self._is_astray(case):
                    case.is_open = self._has_open = True
        self._sounding = [case for case in self._sounding if case.end_seconds is None]

    def explain(self, note: Note, story: int, chord: int, pace: float) -> None:
        for case in self._cases:
            if case.note is note and (case.told is None or (case.story, case.chord) != (story, chord)):
                case.story, case.chord, case.pace = story, chord, pace
                case.is_open = self._has_open = True

    def measure(self, note: Note, cents: float) -> None:
        """The score's hints can give a note a semitone off the written name. Its measured pitch is not misled."""
        if abs(cents) > self._settings.astray_cents:
            for case in self._sounding:
                case.frames_astray += case.note is note

    def _is_astray(self, case: _Case) -> bool:
        seconds = (case.end_seconds or 0.0) - case.note.start_seconds
        return seconds > self._settings.least_seconds and case.frames_astray > self._settings.astray_share * case.frames

    def listen(self, beliefs: Beliefs) -> None:
        for case in self._sounding:
            if 0 <= (column := case.note.pitch - LOWEST_PITCH) < PITCHES:
                case.belief_sum, case.frames = case.belief_sum + beliefs.sounding.item(column), case.frames + 1

    def verdicts(self, now: float) -> list[Event]:
        events: list[Event] = []
        for case in self._cases if self._has_open else ():
            if case.is_open and (verdict := self._verdict(case, now)):
                case.is_open = False
                if verdict != case.told:
                    case.told = verdict
                    events.append(Match(now, case.note.id, *verdict))
            elif case.end_seconds is not None:
                case.is_open = False
        self._has_open = self._has_open and any(case.is_open for case in self._cases)
        return events

    def _verdict(self, case: _Case, now: float) -> _Verdict | None:
        settings, ended = self._settings, case.end_seconds is not None
        if case.story == RIGHT:
            is_wrong = self._is_astray(case) and not self._layout.is_trilled[case.chord]
            return "wrong" if is_wrong else "right", self._nearest(case, case.chord)
        if case.story != WRONG and (chord := self._written_beside(case)):
            return "right", self._nearest(case, chord)
        seconds = (now if case.end_seconds is None else case.end_seconds) - case.note.start_seconds
        if seconds < settings.least_seconds or case.belief_sum <= settings.least_belief * case.frames:
            return None
        if chord := self._adorned(case, seconds):
            return ("right", self._nearest(case, chord)) if ended else None
        return ("wrong", self._nearest(case, case.chord)) if case.story == WRONG else ("extra", None)

    def _nearest(self, case: _Case, chord: int) -> int:
        return min(self._layout.members[chord], key=lambda index: abs(self._notes[index].pitch - case.note.pitch))

    def _written_beside(self, case: _Case) -> int:
        """The chord to which an unexpected note belongs after all: it is struck again, or its chord is rolled."""
        layout, here, pitch = self._layout, case.chord, case.note.pitch
        if not here:
            return 0
        if layout.pitches[here] == [pitch] and self._is_one_too_many(case):
            return 0
        if layout.relations[pitch, here] == HELD or pitch in layout.pitches[here]:
            return next(chord for chord in range(here, 0, -1) if pitch in layout.pitches[chord])
        beside = (chord for chord in (here + 1, here - 1, here + 2, here - 2) if 0 < chord < len(layout))
        return next((chord for chord in beside if len(layout.pitches[chord]) > 1 and pitch in layout.pitches[chord]), 0)

    def _is_one_too_many(self, case: _Case) -> bool:
        """A second attack is a change of bow, unless a short note has already had its whole length."""
        first = next(each for each in self._cases if (each.chord, each.note.pitch) == (case.chord, case.note.pitch))
        written_seconds = case.pace * (self._layout.end_seconds[case.chord] - self._layout.seconds[case.chord])
        elapsed = case.note.start_seconds - first.note.start_seconds
        settings = self._settings
        is_over = elapsed > max(settings.whole_share * written_seconds, settings.least_seconds)
        return is_over and written_seconds < settings.one_bow_seconds

    def _adorned(self, case: _Case, seconds: float) -> int:
        """The chord whose ornament a note is: a step from it and far shorter, or one of a trill's shakes."""
        layout, settings, here = self._layout, self._settings, case.chord
        if not here or seconds > settings.ornament_seconds:
            return 0
        for chord in range(here, min(here + 1 + (case.story != WRONG), len(layout))):
            if any(abs(case.note.pitch - pitch) <= _STEP_SEMITONES for pitch in layout.pitches[chord]):
                written_seconds = case.pace * (layout.end_seconds[chord] - layout.seconds[chord])
                if seconds < settings.ornament_share * written_seconds or self._is_shake(case):
                    return chord
        return 0

    def _is_shake(self, case: _Case) -> bool:
        cases = list(self._cases)
        at = next(index for index, each in enumerate(cases) if each is case)
        if at < 3:
            return False
        first, second, third = (each.note for each in cases[at - 3 : at])
        alternates = first.pitch == third.pitch != second.pitch == case.note.pitch
        return alternates and case.note.start_seconds - second.start_seconds < self._settings.ornament_seconds
