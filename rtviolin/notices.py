"""Messages for the user. They go to stderr, and results go to stdout."""

import logging

# With no handler set up, logging prints warnings bare on stderr; a program that embeds us can reroute them.
_logger = logging.getLogger("rtviolin")


def notify(message: str) -> None:
    _logger.warning(message)


def listing(names: list[str], nothing: str = "none") -> str:
    return ", ".join(f'"{name}"' for name in names) or nothing
