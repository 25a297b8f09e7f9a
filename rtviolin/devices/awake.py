"""Keeps the computer awake for a player who touches no key."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def staying_awake() -> Iterator[None]:
    """The screen stays on too. A desktop that cannot be asked is no reason not to listen."""
    with ExitStack() as stack:
        with suppress(Exception):
            from wakepy import keep

            stack.enter_context(keep.presenting(on_fail="pass"))
        yield


def forbid_napping() -> None:
    """macOS slows the timers of each process that has no window in front."""
    if sys.platform == "darwin":
        with suppress(Exception):
            import appnope

            appnope.nope()
