"""One small interface to RtMidi: through python-rtmidi where that has wheels, and supriya-midi elsewhere."""

import ctypes
import ctypes.util
import locale
import re
import sys
from collections import Counter
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from rtviolin.notices import listing
from rtviolin_engine.errors import Error

_NO_LIBRARY = "The MIDI library did not load. " + (
    "On Debian or Ubuntu run: sudo apt-get install libasound2" if sys.platform == "linux" else "Install rtviolin again."
)
_NO_SYSTEM = (
    "No MIDI system is running. Load ALSA's sequencer (sudo modprobe snd-seq) or start JACK; --osc needs neither."
    if sys.platform == "linux"
    else "The system's MIDI service does not answer. Restart the computer; --osc works without it."
)


def binding_name() -> str:
    return "rtmidi" if find_spec("rtmidi") else "supriya_midi"


def _binding() -> Any:
    if binding_name() != "rtmidi" and sys.platform == "linux" and (jack := ctypes.util.find_library("jack")):
        # The wheel brings a libjack too old for today's servers. Loaded first, the system's answers in its place.
        with suppress(OSError):
            ctypes.CDLL(jack, ctypes.RTLD_GLOBAL)
    try:
        return import_module(binding_name())
    except ImportError:
        raise Error(_NO_LIBRARY) from None


def decoded(name: bytes) -> str:
    """python-rtmidi would guess macroman or latin1, where the systems give UTF-8, or Windows its own code page."""
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode(locale.getencoding(), "replace")


def without_index(name: str) -> str:
    return re.sub(r" \d+$", "", name)


def lasting_names(names: list[str], api: str) -> list[str]:
    """WinMM appends each port's place in the list, which changes as others come and go. Only twins need it."""
    if api != "winmm":
        return names
    counts = Counter(map(without_index, names))
    return [name if counts[without_index(name)] > 1 else without_index(name) for name in names]


class MidiClient:
    """On the first system that answers, so that JACK serves where ALSA has no sequencer."""

    def __init__(self, api: str | None, name: str) -> None:
        library = _binding()
        self._gives_bytes = library.__name__ == "rtmidi"
        numbers = library.get_compiled_api() if self._gives_bytes else library.get_compiled_apis()
        systems = {library.get_api_name(number): number for number in numbers}
        systems.pop("dummy", None)
        if api and api.lower() not in systems:
            raise Error(f'There is no MIDI system "{api}" here. Choose one of {listing(list(systems))}.')
        for self.api in [api.lower()] if api else systems:
            with suppress(library.RtMidiError, RuntimeError):
                self._out = library.MidiOut(systems[self.api], name)
                self._out.get_port_count()  # supriya-midi tells of a missing server only now
                return
        raise Error(
            f'The MIDI system "{api}" is not running. Start it, or leave out --midi-api.' if api else _NO_SYSTEM
        )

    def ports(self) -> list[str]:
        return lasting_names([self._name_of(index) for index in range(self._out.get_port_count())], self.api)

    def open(self, index: int | None, own_name: str) -> None:
        """With no index, a virtual port."""
        if index is None:
            self._out.open_virtual_port(own_name)
        else:
            self._out.open_port(index, own_name)

    def send(self, message: list[int]) -> None:
        self._out.send_message(message)

    def close(self) -> None:
        self._out.close_port()
        self._out.delete()  # JACK waits for a client that has not said goodbye

    def _name_of(self, index: int) -> str:
        try:
            name = self._out.get_port_name(index, None) if self._gives_bytes else self._out.get_port_name(index)
        except UnicodeDecodeError as error:
            name = error.object
        return decoded(name) if isinstance(name, bytes) else name or ""
