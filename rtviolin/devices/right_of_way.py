"""Lets the audio loop go before the other threads, for which Python has no priorities.

The loop lets go of the interpreter lock in each of a frame's kernels, and beside a busy thread it would have to win
the lock back each time. So a thread that gives way sleeps at its next call whenever the loop has work.
"""

import sys
import time

_PAUSE_SECONDS = 0.001
_is_claimed = False


def claim(is_claimed: bool) -> None:
    """For the audio loop."""
    global _is_claimed
    _is_claimed = is_claimed


def give_way() -> None:
    """For the rest of the calling thread's life. Its Python code then runs at about half speed."""
    sys.setprofile(_pause_if_claimed)


def _pause_if_claimed(frame: object, event: str, argument: object) -> None:
    if _is_claimed:
        time.sleep(_PAUSE_SECONDS)
