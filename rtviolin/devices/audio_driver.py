"""PortAudio's side of the input. All of this runs in a helper process."""

import math
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from rtviolin.devices.helper import leave_soon
from rtviolin.devices.ring import Ring
from rtviolin.notices import listing
from rtviolin.settings import InputSettings
from rtviolin_engine.errors import Error

# PortAudio's own default goes through a slower layer where one of these exists.
_QUICK_HOSTS = ("JACK Audio Connection Kit", "Windows WASAPI")
_NO_PORTAUDIO = (
    "PortAudio, which opens the microphone, is missing. On Debian or Ubuntu run: sudo apt-get install libportaudio2"
    if sys.platform == "linux"
    else "PortAudio, which opens the microphone, did not load. Run: pip install --force-reinstall sounddevice"
)
NO_INPUT = "No audio input was found. Plug in a microphone or an audio interface, or start JACK or PulseAudio."


@dataclass(frozen=True)
class Device:
    name: str  # with its host, in a form that --input accepts
    channels: int
    rate_hz: int
    latency_seconds: float
    is_default: bool = False


class LossMeter:
    """Counts the samples that an overflow cost, from how far the driver's clock has run ahead of them.

    Drivers also report overflows that lose nothing, and a late callback looks like a gap until the next one comes.
    So only a lead that lasts for a whole window counts.
    """

    def __init__(self, rate_hz: int, window_seconds: float = 0.25, least_seconds: float = 0.01) -> None:
        self._rate_hz, self._window, self._least_seconds = rate_hz, round(window_seconds * rate_hz), least_seconds
        self._window_end = self._window
        self._lead = self._earlier_lead = math.inf
        self._suspect_windows = 0

    def update(self, clock_seconds: float, samples_before: int, overflowed: bool) -> int:
        self._lead = min(self._lead, clock_seconds - samples_before / self._rate_hz)
        self._suspect_windows = 2 if overflowed else self._suspect_windows
        if samples_before < self._window_end:
            return 0
        gap_seconds = self._lead - self._earlier_lead if self._suspect_windows > 0 else 0.0
        self._earlier_lead, self._lead = self._lead, math.inf
        self._window_end, self._suspect_windows = samples_before + self._window, self._suspect_windows - 1
        return round(gap_seconds * self._rate_hz) if gap_seconds > self._least_seconds else 0


@contextmanager
def _portaudio() -> Iterator[Any]:
    try:
        import sounddevice
    except OSError:
        raise Error(_NO_PORTAUDIO) from None
    try:
        yield sounddevice
    finally:
        leave_soon()
        sounddevice._terminate()  # JACK waits for a client that has not said goodbye


def _inputs(sounddevice: Any) -> dict[int, Device]:
    hosts = sounddevice.query_hostapis()
    defaults = [host["default_input_device"] for host in hosts if host["name"] in _QUICK_HOSTS]
    found = [info for info in sounddevice.query_devices() if info["max_input_channels"]]
    default = next(
        (index for index in [*defaults, sounddevice.default.device[0], *(i["index"] for i in found)] if index >= 0), -1
    )
    return {
        info["index"]: Device(
            f"{info['name']}, {hosts[info['hostapi']]['name']}",
            info["max_input_channels"],
            round(info["default_samplerate"]),
            info["default_low_input_latency"],
            info["index"] == default,
        )
        for info in found
    }


def _find(sounddevice: Any, wanted: str | None) -> tuple[int, Device]:
    inputs = _inputs(sounddevice)
    if not inputs:
        raise Error(NO_INPUT)
    for index, device in inputs.items():
        if wanted in (device.name, str(index)) or (wanted is None and device.is_default):
            return index, device
    try:
        index = sounddevice.query_devices(wanted, "input")["index"]
    except ValueError as error:
        cause = "Several audio inputs match" if "Multiple" in str(error) else "No audio input matches"
        raise Error(
            f'{cause} "{wanted}". Choose one of {listing([device.name for device in inputs.values()])}.'
        ) from None
    return index, inputs[index]


def list_inputs(connection: Connection) -> None:
    with _portaudio() as sounddevice:
        connection.send(list(_inputs(sounddevice).values()))


def serve_input(connection: Connection, ring: Ring, settings: InputSettings, rate_hz: int | None) -> None:
    """Open the device, answer with its description, and copy into the ring until the pipe closes."""
    with _portaudio() as sounddevice:
        stream, device = _open(sounddevice, ring, settings, rate_hz)
        with closing(stream):
            connection.send(device)
            with suppress(EOFError, OSError):
                connection.recv()
            leave_soon()


def _open(sounddevice: Any, ring: Ring, settings: InputSettings, rate_hz: int | None) -> tuple[Any, Device]:
    channel, block_samples = settings.channel, settings.block_samples
    index, device = _find(sounddevice, settings.device)
    if channel > device.channels:
        raise Error(f'"{device.name}" has no channel {channel}. Choose one from 1 to {device.channels}.')
    rate_hz = rate_hz or device.rate_hz
    losses = LossMeter(rate_hz)

    def copy(samples: Any, count: int, times: Any, flags: Any) -> None:
        if lost := losses.update(times.inputBufferAdcTime, ring.written, flags.input_overflow):
            ring.report_lost(lost)
        ring.write(samples[:, channel - 1])

    # Asked for one channel of two, sound servers mix them, so two are opened.
    channels = max(channel, min(2, device.channels))
    try:
        stream = sounddevice.InputStream(rate_hz, block_samples, index, channels, "float32", "low", callback=copy)
        stream.start()
    except sounddevice.PortAudioError as error:
        raise Error(
            f'"{device.name}" did not open: {error.args[0]}. Close other programs that use it, or choose another.'
        ) from None
    return stream, Device(device.name, device.channels, rate_hz, stream.latency)
