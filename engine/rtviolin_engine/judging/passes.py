"""Counts the passes through some looped bars, and says when the follower should go back to their start."""

from collections.abc import Iterable
from dataclasses import dataclass

from rtviolin_engine.events import Event, Match
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.judging.marks import Mark, tally
from rtviolin_engine.score import Score

_KEPT_PASSES = 50


@dataclass(frozen=True)
class Pass:
    number: int
    right: int
    judged: int


class Loop:
    """A pass begins when the player goes back to the first notes. Places count alike in every repeat."""

    def __init__(self, score: Score, bars: Bars) -> None:
        self.bars, self.passes = bars, tuple[Pass, ...]()
        places = {
            index: score.bar_and_beat(note.quarter)
            for index, note in enumerate(score.notes)
            if score.bar_at(note.quarter) in bars
        }
        order = {place: step for step, place in enumerate(sorted(set(places.values())))}
        self._step_of, self._steps = {index: order[place] for index, place in places.items()}, len(order)
        self._score, self._marks = score, dict[int, Mark]()
        self._number, self._first_id, self._newest_id, self._step, self._turned_at = 1, 0, 0, -1, -1

    @property
    def has_notes(self) -> bool:
        return self._steps > 0

    def is_at_end(self, events: Iterable[Event]) -> bool:
        """Whether a note that has just begun completes the last chord, or lies outside the bars."""
        for event in events:
            if isinstance(event, Match) and event.index is not None and event.id > self._turned_at:
                is_top = self._step_of.get(event.index + 1) != self._steps - 1
                if (step := self._step_of.get(event.index)) is None or (step == self._steps - 1 and is_top):
                    self._turned_at = event.id
                    return True
        return False

    def begins_pass(self, mark: Mark) -> bool:
        step = self._step_of.get(-1 if mark.index is None else mark.index)
        if step is None or mark.id <= self._newest_id or mark.verdict == "unsure":
            return False
        went_back = step < self._step or self._steps == 1 == len(self._marks)
        self._newest_id, self._step = mark.id, step
        if begins := went_back and step <= self._steps // 4:
            self._number += bool(self.passes) and self.passes[-1].number == self._number
            self._first_id, self._marks = mark.id, {}
        return begins

    def take(self, mark: Mark) -> bool:
        """Whether it belongs to this pass. A pass counts once it has reached its second half."""
        if mark.id < self._first_id:
            return False
        if mark.quarter is not None and self._score.bar_at(mark.quarter) in self.bars:
            self._marks[mark.id] = mark
        if 2 * (self._step + 1) > self._steps and self._marks:
            earlier = [each for each in self.passes if each.number != self._number][-_KEPT_PASSES:]
            self.passes = (*earlier, Pass(self._number, *tally(self._marks.values())))
        return True
