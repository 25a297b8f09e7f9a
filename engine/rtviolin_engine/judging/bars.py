"""A run of printed bars, as a player names and loops them."""

from collections.abc import Iterable
from dataclasses import dataclass

from rtviolin_engine.score import Bar, Score

_NAMED_BARS = 6


@dataclass(frozen=True)
class Bars:
    movement: int
    first: int
    last: int

    def __contains__(self, bar: Bar) -> bool:
        return bar.movement == self.movement and self.first <= bar.number <= self.last

    @property
    def name(self) -> str:
        first = str(self.first) if self.first else "the pickup"
        if self.first == self.last:
            return f"bar {first}" if self.first else first
        return f"bars {first} to {self.last}" if self.first else f"{first} to bar {self.last}"


def densest(score: Score, quarters: Iterable[float], most_bars: int) -> Bars:
    """The few neighbouring bars that hold the most of these places."""
    bars = [score.bar_at(quarter) for quarter in quarters]
    starts = sorted({(bar.movement, bar.number) for bar in bars})
    best = max((Bars(m, n, n + most_bars - 1) for m, n in starts), key=lambda run: sum(bar in run for bar in bars))
    return Bars(best.movement, best.first, max(bar.number for bar in bars if bar in best))


def names_of(score: Score, quarters: Iterable[float]) -> str:
    """Such as "bars 3, 5 and 9"."""
    places = sorted({(bar.movement, bar.number) for bar in map(score.bar_at, quarters)})
    groups = []
    for movement in sorted({movement for movement, _ in places[:_NAMED_BARS]}):
        numbers = [number for each, number in places[:_NAMED_BARS] if each == movement]
        printed = [str(number) for number in numbers if number]
        words = ["the pickup"] * (0 in numbers) + [f"bar{'s' * (len(printed) > 1)} {', '.join(printed)}"] * bool(
            printed
        )
        groups.append(f"movement {movement}, " * (len(score.movements) > 1) + " and ".join(words))
    return "; ".join(groups) + f" and {len(places) - _NAMED_BARS} more" * (len(places) > _NAMED_BARS)
