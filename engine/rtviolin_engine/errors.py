"""The one exception that bad input raises."""

from typing import Any


class Error(Exception):
    """Bad input or a missing device. The message names the cause and the cure."""


def require_within(settings: Any, **ranges: tuple[float, float]) -> None:
    """Check the named fields of a settings record."""
    for name, (lowest, highest) in ranges.items():
        if not lowest <= (value := getattr(settings, name)) <= highest:
            raise Error(f"{name} is {value}; choose a value from {lowest:g} to {highest:g}.")
