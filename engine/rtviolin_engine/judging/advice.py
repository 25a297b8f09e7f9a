"""The few things most worth telling a player, each with its evidence."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import TypeVar

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.judging.bars import Bars, densest, names_of
from rtviolin_engine.judging.marks import FAULTS, Mark
from rtviolin_engine.judging.standards import Standard
from rtviolin_engine.score import Score

Group = TypeVar("Group", bound=Hashable)
MOST_ADVICE = 3
_LOOPED_BARS = 4
_SURELY_WRONG_SECONDS = 0.3
_LEAST_TIMES, _HABIT_SHARE = 3, 0.6  # a fault is a habit from this many times, and this share of them
_FINGERS = ("", "first", "second", "third", "fourth")


@dataclass(frozen=True)
class Advice:
    text: str
    where: str  # the bars in words, or "" with no score
    bars: Bars | None  # to loop
    start_seconds: float  # where to hear it
    end_seconds: float


@dataclass(frozen=True)
class _Finding:
    weight: float
    text: str
    marks: Sequence[Mark]


def printed(name: str) -> str:
    return name[:1] + name[1:].replace("#", "♯").replace("b", "♭")


def tuning_remarks(marks: Iterable[Mark], instrument: Instrument) -> list[str]:
    """For each open string that was heard to be out more than once."""
    remarks = []
    for pitch, each in _grouped([mark for mark in marks if mark.verdict == "open"], lambda mark: mark.pitch).items():
        string, cents = instrument.strings[instrument.open_pitches.index(pitch)], median(mark.cents for mark in each)
        if len(each) > 1:
            remarks.append(f"Your open {string} string is {abs(cents):.0f} cents {'sharp' if cents > 0 else 'flat'}")
    return remarks


def advise(marks: Sequence[Mark], score: Score | None, instrument: Instrument, standard: Standard) -> list[Advice]:
    findings = [*_open_strings(marks, instrument), *_pitch_habits(marks, standard), *_timing(marks)]
    if score:
        findings += _wrong_notes(marks, score)
    chosen = sorted(findings, key=lambda finding: -finding.weight)[:MOST_ADVICE]
    if score and len(chosen) < MOST_ADVICE:
        chosen += _hardest_bars(marks, score, {mark.id for finding in chosen for mark in finding.marks})
    return [_placed(finding, marks, score) for finding in chosen]


def _grouped(marks: Sequence[Mark], key: Callable[[Mark], Group]) -> dict[Group, list[Mark]]:
    groups = defaultdict(list)
    for mark in marks:
        groups[key(mark)].append(mark)
    return groups


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def _open_strings(marks: Sequence[Mark], instrument: Instrument) -> Iterator[_Finding]:
    """One piece of advice for all of them, and always the first."""
    if remarks := tuning_remarks(out := [mark for mark in marks if mark.verdict == "open"], instrument):
        yield _Finding(float("inf"), f"Tune first. {'. '.join(remarks)}, heard {_times(len(out))}.", out)


def _pitch_habits(marks: Sequence[Mark], standard: Standard) -> Iterator[_Finding]:
    """A finger is named only where its string was heard."""
    stopped = [mark for mark in marks if mark.verdict in ("right", "sharp", "flat")]
    for name, played in _grouped(stopped, lambda mark: mark.name).items():
        for sign, word in ((1, "sharp"), (-1, "flat")):
            off = [mark for mark in played if sign * mark.stray_cents > standard.strictness.room_cents / 2]
            if len(off) < max(_LEAST_TIMES, _HABIT_SHARE * len(played)):
                continue
            cents = abs(median(mark.cents for mark in off))
            evidence = f"by {cents:.0f} cents, {len(off)} times of {len(played)}"
            hands = Counter((mark.string, mark.finger) for mark in off if mark.is_heard and mark.finger).most_common(1)
            if hands and hands[0][1] > len(off) / 2:
                (string, finger), letter = hands[0][0], printed(name).rstrip("0123456789")
                text = f"Your {_FINGERS[finger]} finger on the {string} string is {word}: {letter} {evidence}."
            else:
                text = f"Your {printed(name)} is {word}: {evidence}."
            yield _Finding(len(off) * cents / 20, text, off)


def _wrong_notes(marks: Sequence[Mark], score: Score) -> Iterator[_Finding]:
    def written(mark: Mark) -> str:
        note = score.notes[mark.index or 0]
        return score.name_at(note.quarter, note.pitch)

    wrong = [mark for mark in marks if mark.verdict == "wrong"]
    chances = Counter(written(m) for m in marks if m.index is not None and m.verdict != "unsure")
    for (wanted, played), each in _grouped(wrong, lambda mark: (written(mark), mark.name)).items():
        # One short wrong note may as well be our mishearing.
        if len(each) > 1 or each[0].end_seconds - each[0].start_seconds > _SURELY_WRONG_SECONDS:
            evidence = _times(len(each)) + f" out of {chances[wanted]}" * (chances[wanted] > 1)
            yield _Finding(2.0 * len(each), f"You played {printed(played)} for {printed(wanted)}, {evidence}.", each)


def _timing(marks: Sequence[Mark]) -> Iterator[_Finding]:
    """Against the metronome over the whole take, and otherwise in the worst stretch of sixteen notes."""
    timed = [mark for mark in marks if mark.late_seconds is not None]
    with_beat, free = ([mark for mark in timed if mark.with_metronome == wanted] for wanted in (True, False))
    for timing, verb, side in (("early", "rush", "ahead of"), ("late", "drag", "behind")):
        off = [mark for mark in with_beat if mark.timing == timing]
        if len(off) >= max(_LEAST_TIMES, len(with_beat) / 5):
            ms = 1e3 * abs(median(mark.late_seconds or 0 for mark in off))
            text = f"You {verb}: {ms:.0f} ms {side} the metronome, on {len(off)} notes of {len(with_beat)}."
            yield _Finding(len(off) / 2, text, off)
    worst = max(
        (free[i : i + 16] for i in range(0, len(free), 4)), key=lambda run: sum(bool(m.timing) for m in run), default=[]
    )
    if len(off := [mark for mark in worst if mark.timing]) >= max(_LEAST_TIMES + 1, 0.4 * len(worst)):
        ms = 1e3 * median(abs(mark.late_seconds or 0) for mark in off)
        text = f"The rhythm is uneven: {len(off)} notes of {len(worst)} are about {ms:.0f} ms off your own tempo."
        yield _Finding(len(off) / 2, text, off)


def _hardest_bars(marks: Sequence[Mark], score: Score, told: set[int]) -> Iterator[_Finding]:
    faults = [mark for mark in marks if mark.verdict in FAULTS and mark.quarter is not None and mark.id not in told]
    if faults:
        bars = densest(score, [mark.quarter or 0 for mark in faults], 2)
        within = [
            m for m in marks if m.quarter is not None and score.bar_at(m.quarter) in bars and m.verdict != "unsure"
        ]
        if len(off := [mark for mark in within if mark.verdict in FAULTS]) > 1:
            yield _Finding(0, f"Practise {bars.name} slowly: {len(off)} notes of {len(within)} were off.", off)


def _placed(finding: _Finding, marks: Sequence[Mark], score: Score | None) -> Advice:
    quarters, first = [mark.quarter for mark in finding.marks if mark.quarter is not None], finding.marks[0]
    if not (score and quarters):
        return Advice(finding.text, "", None, first.start_seconds, first.end_seconds)
    bars = densest(score, quarters, _LOOPED_BARS)

    def is_within(mark: Mark) -> bool:
        return mark.quarter is not None and score.bar_at(mark.quarter) in bars

    start = end = marks.index(next(filter(is_within, finding.marks)))
    while start and is_within(marks[start - 1]) and (marks[start - 1].quarter or 0) <= (marks[start].quarter or 0):
        start -= 1
    while (
        end + 1 < len(marks)
        and is_within(marks[end + 1])
        and (marks[end + 1].quarter or 0) >= (marks[end].quarter or 0)
    ):
        end += 1
    return Advice(finding.text, names_of(score, quarters), bars, marks[start].start_seconds, marks[end].end_seconds)
