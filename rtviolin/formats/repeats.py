"""The order in which a movement's printed bars are played. Every one of them is played at least once."""

from collections import Counter
from dataclasses import dataclass, field, replace

from rtviolin.formats.parts import MOST_BARS, too_long

JUMPS = frozenset({"dacapo", "dalsegno"})


@dataclass
class Signs:
    """The repeat signs and jumps of one printed bar. Jumps happen at its end, and land at its start."""

    forward: bool = False
    backward: bool = False
    times: int | None = None
    opens_ending: frozenset[int] = frozenset()
    closes_ending: bool = False
    marks: set[str] = field(default_factory=set)  # segno, coda, tocoda, fine, dacapo, dalsegno
    final: bool = False  # it ends with a final barline


def playing_order(bars: list[Signs]) -> tuple[list[int], list[int]]:
    """The bars as played, and those whose signs contradict each other, which are played straight through."""
    first_segno = next((i for i, bar in enumerate(bars) if "segno" in bar.marks), len(bars))
    doubtful = [i for i, bar in enumerate(bars[:first_segno]) if "dalsegno" in bar.marks and "dacapo" not in bar.marks]
    bars = list(bars)
    for index in doubtful:
        bars[index] = replace(bars[index], marks=bars[index].marks - JUMPS)
    passes, groups = _endings(bars)
    order = _follow(bars, passes, groups)
    if lost := set(range(len(bars))) - set(order):
        for group in {groups[index] for index in lost}:
            doubtful.append(group.start)
            bars[group.start : group.stop] = [Signs(bars[i].forward, marks=bars[i].marks) for i in group]
        order = _follow(bars, *_endings(bars))
    return order if len(set(order)) == len(bars) else list(range(len(bars))), sorted(doubtful)


def _endings(bars: list[Signs]) -> tuple[list[frozenset[int]], list[range]]:
    """For each bar, the passes that play it (none means all), and the bars of its group of endings."""
    passes: list[frozenset[int]] = []
    current: frozenset[int] = frozenset()
    for bar in bars:
        current = bar.opens_ending or (frozenset() if bar.forward else current)
        passes.append(current)
        current = frozenset() if bar.closes_ending or bar.backward else current
    _lengthen_first_endings(bars, passes)
    groups: list[range] = []
    while (index := len(groups)) < len(bars):
        end = index + 1
        while passes[index] and end < len(bars) and passes[end] and 1 not in bars[end].opens_ending:
            end += 1
        groups += [range(index, end)] * (end - index)
    return passes, groups


def _lengthen_first_endings(bars: list[Signs], passes: list[frozenset[int]]) -> None:
    """A long first ending is often bracketed over its first bar only. It lasts until the repeat sign."""
    last = None
    for index, bar in enumerate(bars):
        if passes[index] or bar.forward:
            last = index if 1 in passes[index] and not bar.backward else None
        elif bar.backward:
            if last is not None and index + 1 < len(bars) and min(bars[index + 1].opens_ending, default=0) > 1:
                passes[last : index + 1] = [passes[last]] * (index + 1 - last)
            last = None


def _last_pass(bars: list[Signs], passes: list[frozenset[int]], group: range) -> int:
    """Where the last ending is not marked, the one that repeats cannot be it."""
    kinds = {passes[index] for index in group}
    return max(max(kind, default=0) for kind in kinds) + (len(kinds) == 1 and bars[group[-1]].backward)


def _follow(bars: list[Signs], passes: list[frozenset[int]], groups: list[range]) -> list[int]:
    """After a D.C. or D.S., repeats are left out and last endings are taken, as is usual.

    Fine and "to coda" both lead on to whatever is printed after the jump.
    """
    last_passes = {group: _last_pass(bars, passes, group) for group in set(groups) if passes[group.start]}
    order: list[int] = []
    repeated: Counter[int] = Counter()
    jumps_taken: set[int] = set()
    index, start, lap, segno, opened = 0, 0, 1, 0, False
    returned_from: int | None = None
    for _ in range(4 * MOST_BARS):
        if index >= len(bars) or len(order) > MOST_BARS:
            break
        bar, returned = bars[index], returned_from is not None
        left_endings = index > 0 and passes[index - 1] and (not passes[index] or 1 in bar.opens_ending)
        after_the_end = index > 0 and bars[index - 1].final and not (opened or passes[index] or passes[index - 1])
        if bar.forward or (index != start and (left_endings or after_the_end)):
            start, lap, opened = index, lap if index == start else 1, bar.forward
        if passes[index] and (last_passes[groups[index]] if returned else lap) not in passes[index]:
            index += 1
            if returned_from is not None and index > returned_from:
                returned_from, lap = None, last_passes[groups[index - 1]]
            continue
        order.append(index)
        repeated[index] += 1
        segno = index if "segno" in bar.marks and not returned and not bar.marks & JUMPS else segno
        again = lap < last_passes[groups[index]] if passes[index] else repeated[index] < (bar.times or 2)
        if returned_from is not None and (bar.marks & {"fine", "tocoda"} or index == returned_from):
            index = start = returned_from + 1
            lap, returned_from, opened = last_passes.get(groups[returned_from], 1), None, False
            lap = lap if index < len(bars) and groups[index] == groups[index - 1] else 1
        elif bar.backward and again and not returned:
            index, lap = start, lap + 1
        elif bar.marks & JUMPS and index not in jumps_taken:
            jumps_taken.add(index)
            index, returned_from = segno if "dalsegno" in bar.marks else 0, index
        else:
            start, lap, opened = (index + 1, 1, False) if bar.backward else (start, lap, opened)
            index += 1
    if index < len(bars):
        raise too_long()
    return order
