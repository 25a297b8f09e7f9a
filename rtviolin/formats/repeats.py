"""The order in which printed bars are played."""

from collections import Counter
from dataclasses import dataclass, field

from rtviolin.formats.parts import MOST_BARS, too_long


@dataclass
class Signs:
    """The repeat signs and jumps of one printed bar. Jumps happen at its end, and land at its start."""

    forward: bool = False
    backward: bool = False
    times: int | None = None
    opens_ending: frozenset[int] = frozenset()
    closes_ending: bool = False
    marks: set[str] = field(default_factory=set)  # segno, coda, tocoda, fine, dacapo, dalsegno


def _endings(bars: list[Signs]) -> tuple[list[frozenset[int]], list[int]]:
    """For each bar, the passes that play it (none means all), and the last pass of its group of endings."""
    passes: list[frozenset[int]] = []
    current: frozenset[int] = frozenset()
    for bar in bars:
        current = bar.opens_ending or (frozenset() if bar.forward else current)
        passes.append(current)
        current = frozenset() if bar.closes_ending or bar.backward else current
    last, index = [0] * len(bars), 0
    while index < len(bars):
        end = index + 1
        while passes[index] and end < len(bars) and passes[end] and 1 not in bars[end].opens_ending:
            end += 1
        group = passes[index:end]
        # Where the last ending is not marked, the one that repeats cannot be it.
        last[index:end] = [
            max(max(p, default=0) for p in group) + (len(set(group)) == 1 and bars[end - 1].backward)
        ] * len(group)
        index = end
    return passes, last


def playing_order(bars: list[Signs]) -> list[int]:
    """After a D.C. or D.S., repeats are left out and last endings are taken, as is usual."""
    passes, last_pass = _endings(bars)
    order: list[int] = []
    repeated: Counter[int] = Counter()
    jumps_taken: set[int] = set()
    index, start, lap, returned = 0, 0, 1, False
    for _ in range(4 * MOST_BARS):
        if index >= len(bars) or len(order) > MOST_BARS:
            break
        bar = bars[index]
        left_endings = index > 0 and passes[index - 1] and (not passes[index] or 1 in bar.opens_ending)
        if index != start and (bar.forward or left_endings):
            start, lap = index, 1
        if passes[index] and (last_pass[index] if returned else lap) not in passes[index]:
            index += 1
            continue
        order.append(index)
        repeated[index] += 1
        again = lap < last_pass[index] if passes[index] else repeated[index] < (2 if bar.times is None else bar.times)
        codas = (i for i in range(index + 1, len(bars)) if "coda" in bars[i].marks)
        if returned and "fine" in bar.marks:
            return order
        if returned and "tocoda" in bar.marks and (coda := next(codas, None)):
            index, start, lap, returned = coda, coda, 1, False
        elif bar.backward and again and not returned:
            index, lap = start, lap + 1
        elif bar.marks & {"dacapo", "dalsegno"} and index not in jumps_taken:
            jumps_taken.add(index)
            segnos = [i for i in range(index + 1) if "segno" in bars[i].marks and "dalsegno" in bar.marks]
            index, returned = max(segnos, default=0), True
        else:
            returned = returned and index not in jumps_taken
            start, lap = (index + 1, 1) if bar.backward else (start, lap)
            index += 1
    if index < len(bars):
        raise too_long()
    return order
