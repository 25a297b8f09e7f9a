"""What the window, OSC control and Ctrl-C ask of the running program."""

import queue
from typing import Any

Command = tuple[Any, ...]  # a name, and its arguments
Commands = queue.SimpleQueue[Command]
