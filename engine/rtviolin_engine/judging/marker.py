"""Marks each note as it ends, and again if the follower or the fingering thinks better of it."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median

from rtviolin_engine.events import Event, Expression, NoteOn
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.judging.intonation import centre_cents, in_tune
from rtviolin_engine.judging.marks import Mark
from rtviolin_engine.judging.slips import is_barely_heard, is_no_slip
from rtviolin_engine.judging.standards import Standard
from rtviolin_engine.judging.temperaments import PURE_FIFTH_CENTS
from rtviolin_engine.judging.timing import late_for_the_beat, late_for_the_run
from rtviolin_engine.pitch import note_name
from rtviolin_engine.played import PlayedNote
from rtviolin_engine.score import Score

_KEPT_NOTES = 24
_TEMPO_NOTES = 9
_NEAR_MISS_CENTS = 65  # nearer the written note than this, a wrong note is that note out of tune
_OPEN_NOTES, _AGREEING_NOTES = 5, 3


class Marker:
    def __init__(self, score: Score | None, instrument: Instrument, standard: Standard) -> None:
        self._score, self._instrument, self.standard = score, instrument, standard
        self.beats: Sequence[float] = ()  # the metronome's, in order, on the engine's clock
        self._notes: dict[int, PlayedNote] = {}
        self._marks: dict[int, Mark] = {}
        self._open = defaultdict[int, deque[Mark]](lambda: deque(maxlen=_OPEN_NOTES))

    def take(self, events: Iterable[Event]) -> list[Mark]:
        marks = []
        for event in events:
            if isinstance(event, NoteOn):
                self._add(PlayedNote(event, event))
            elif note := self._notes.get(getattr(event, "id", -1)):
                note.take(event)
                if note.end_seconds is not None and not isinstance(event, Expression):
                    marks += self._revise(note)
        return marks

    def take_note(self, note: PlayedNote) -> list[Mark]:
        """For a whole note of a finished take."""
        self._add(note)
        return self._revise(note)

    def _add(self, note: PlayedNote) -> None:
        self._notes.pop(note.on.id, None)
        self._notes[note.on.id] = note
        if len(self._notes) > _KEPT_NOTES:
            oldest = next(
                (n for n in self._notes.values() if n.end_seconds is not None), next(iter(self._notes.values()))
            )
            del self._notes[oldest.on.id]
            self._marks.pop(oldest.on.id, None)

    def _revise(self, note: PlayedNote) -> list[Mark]:
        before = [other for other in self._notes.values() if other.on.id < note.on.id and other.curve]
        mark = self._timed(self._pitched(note, before), before)
        marks = self._excused(mark) if self._may_be_open(note, mark) else [mark]
        changed = [mark for mark in marks if self._marks.get(mark.id) != mark]
        self._marks |= {mark.id: mark for mark in changed if mark.id in self._notes}
        return changed

    def _index(self, note: PlayedNote) -> int | None:
        index = note.match.index if note.match else None
        if not (self._score and note.match and index is not None and 0 <= index < len(self._score.notes)):
            return None
        is_ornament = note.match.verdict == "right" and note.on.pitch != self._score.notes[index].pitch
        return None if is_ornament else index

    def _pitched(self, note: PlayedNote, before: list[PlayedNote]) -> Mark:
        score, index, pitch, hand = self._score, self._index(note), note.on.pitch, note.fingering
        near = next((i for other in [note, *before[::-1]] if (i := self._index(other)) is not None), None)
        quarter = score.notes[near].quarter if score and near is not None else None
        cents, heard_as = centre_cents([point.cents for point in note.curve]), note.match.verdict if note.match else ""
        written = score.notes[index].pitch if score and index is not None else None
        # A note is named as it begins, and may then settle somewhere else.
        is_written = written is not None and abs(cents + 100 * (pitch - written)) < _NEAR_MISS_CENTS
        settled = written if written is not None and is_written else pitch + round(cents / 100)
        if written is not None:
            heard_as = "right" if is_written else "wrong"
        elif heard_as != "extra":  # an ornament that the follower has let pass
            heard_as = ""
        has_slid, pitch, cents = settled != pitch and not is_written, settled, cents + 100 * (pitch - settled)
        tonic = score.key_at(quarter).tonic if score and quarter is not None else None
        allowed = in_tune(pitch, tonic, self.standard, note.seconds)
        if (
            not note.curve
            or is_barely_heard(note, before, self.standard)
            or (has_slid and note.seconds < self.standard.long_seconds)
        ):
            verdict = "unsure"
        elif not score or heard_as == "right":
            verdict = allowed.verdict(cents)
        elif near is None or not heard_as or is_no_slip(pitch, note.seconds, score, near, index is None, self.standard):
            verdict = "unsure"
        else:
            verdict = heard_as
        return Mark(
            note.on.id,
            pitch,
            score.name_at(quarter, pitch)
            if score and quarter is not None
            else note.name
            if pitch == note.on.pitch
            else note_name(pitch),
            note.on.time,
            note.on.time + note.seconds,
            verdict,
            index,
            quarter,
            round(cents - allowed.aim, 1),
            round(allowed.stray_cents(cents), 1),
            hand.string,
            hand.finger,
            note.is_heard(self._instrument),
        )

    def _timed(self, mark: Mark, before: list[PlayedNote]) -> Mark:
        score, strictness, onsets = self._score, self.standard.strictness, dict[float, float]()
        if mark.verdict in ("unsure", "extra") or (score and mark.index is not None and score.notes[mark.index].grace):
            return mark
        for other in before[-_TEMPO_NOTES:]:
            if score and (index := self._index(other)) is not None and not score.notes[index].grace:
                onsets.setdefault(score.notes[index].quarter, other.on.time)
        if mark.quarter is not None and [*onsets][-1:] == [mark.quarter]:  # the upper part of a rolled chord
            return mark
        fraction = score.bar_and_beat(mark.quarter)[1] % 1 if score and mark.quarter is not None else None
        if (late := late_for_the_beat(mark.start_seconds, fraction, self.beats)) is not None:
            room, mark = strictness.beat_seconds, replace(mark, with_metronome=True)
        elif mark.quarter is not None and (
            run := late_for_the_run([*onsets.items(), (mark.quarter, mark.start_seconds)])
        ):
            late, room = run[0], max(self.standard.least_uneven_seconds, strictness.uneven_share * run[1])
        else:
            return mark
        return replace(mark, late_seconds=round(late, 3), timing="late" if late > room else "early" * (late < -room))

    def _may_be_open(self, note: PlayedNote, mark: Mark) -> bool:
        return (
            mark.pitch in self._instrument.open_pitches
            and mark.verdict in ("right", "sharp", "flat")
            and note.seconds >= self.standard.short_seconds
            and not (note.technique and note.technique.vibrato)
            and not (mark.is_heard and mark.finger)
        )

    def _excused(self, mark: Mark) -> list[Mark]:
        """A string that is out gives the same pitch each time, which a finger does not. The lowest needs no proof."""
        recent = self._open[mark.pitch]
        others = [other for other in recent if other.id != mark.id]
        recent.clear()
        recent.extend([*others, mark])
        alike = [other for other in recent if abs(other.cents - mark.cents) <= self.standard.same_string_cents]
        is_proved = len(alike) >= _AGREEING_NOTES or mark.pitch == self._instrument.open_pitches[0]
        pure_cents = 0.0 if self.standard.temperament else PURE_FIFTH_CENTS * (mark.pitch - 69) / 7
        if is_proved and abs(median(m.cents for m in alike) - pure_cents) > self.standard.strictness.room_cents * 0.75:
            return [replace(m, verdict="open", cents=round(m.cents - pure_cents, 1)) for m in alike]
        return [mark]
