"""Finds a device again after the system has given it other numbers."""

import re
from collections.abc import Iterable

# ALSA numbers cards and clients in the order of plugging, and some programs put their process's number in their name.
_PASSING_NUMBERS = re.compile(r"(?<=\(hw:)\d+(?=,\d+\))|(?<= )\d+(?=:\d+$)|(?<= \()\d{3,}(?=(?::\d+)?\))")


def renumbered(wanted: str, names: Iterable[str]) -> list[str]:
    """The names that differ from `wanted` only in such numbers. Of twins, both."""
    return [name for name in names if _PASSING_NUMBERS.sub("", name) == _PASSING_NUMBERS.sub("", wanted)]
