"""Network addresses as users type them."""

import socket
from typing import Any

from rtviolin_engine.errors import Error

LOOPBACK = "127.0.0.1"


def resolve(text: str) -> tuple[socket.AddressFamily, Any]:
    """[HOST:]PORT. With no host it is this computer alone."""
    host, _, port = text.strip().rpartition(":")
    if not (port.isdecimal() and 1 <= int(port) <= 65535):
        raise Error(f'"{text}" is not an address. Write HOST:PORT, like {LOOPBACK}:9000.')
    try:
        found = socket.getaddrinfo(host.strip("[]") or LOOPBACK, int(port), type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        raise Error(f'No computer called "{host}" was found. Check the name, or use its IP address.') from None
    # Most OSC programs listen on IPv4 only.
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    return family, address
