"""PortAudio's side of the input. All of this runs in a helper process."""

import math
import re
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from rtviolin.devices.awake import staying_awake
from rtviolin.devices.helper import leave_soon
from rtviolin.devices.names import renumbered
from rtviolin.devices.ring import Ring
from rtviolin.notices import listing
from rtviolin.settings import InputSettings
from rtviolin_engine.errors import Error

WASAPI = "Windows WASAPI"
_RAW_STREAM = 1  # eStreamOptionRaw
_WASAPI_LEAST_LOSS_SECONDS = 0.007  # it loses packets of 10 ms
# PortAudio's own default goes through a slower layer where one of these exists.
_QUICK_HOSTS = ("JACK Audio Connection Kit", WASAPI)
_NO_PORTAUDIO = (
    "PortAudio, which opens the microphone, is missing. On Debian or Ubuntu run: sudo apt-get install libportaudio2"
    if sys.platform == "linux"
    else "PortAudio, which opens the microphone, did not load. Install rtviolin again."
)
NO_INPUT = "No audio input was found. Plug in a microphone or an audio interface" + (
    ", or start JACK or PulseAudio." if sys.platform == "linux" else "."
)
ALLOW_THE_MICROPHONE = {
    "win32": "In Settings > Privacy > Microphone, let desktop apps use the microphone.",
    "darwin": "In System Settings > Privacy & Security > Microphone, allow Terminal, then start again.",
}.get(sys.platform, "Check that this program may use the microphone, and that it is not muted in the sound settings.")


@dataclass(frozen=True)
class Device:
    name: str  # with its host, in a form that --input accepts
    channels: int
    rate_hz: int
    latency_seconds: float
    is_default: bool = False
    is_raw: bool = False  # whether Windows was asked to leave the sound alone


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
def portaudio() -> Iterator[Any]:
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


def matching(names: Collection[str], wanted: str) -> list[str]:
    """The names that hold the wanted words in order. Windows lists a device under several hosts; the quick one wins."""
    pattern = ".*".join(map(re.escape, wanted.split()))
    found = [name for name in names if re.search(pattern, name, re.IGNORECASE)]
    found = [name for name in found if name == wanted] or [n for n in found if n.endswith(WASAPI)] or found
    found = [name for name in found if name.rpartition(", ")[0].lower() == wanted.lower()] or found
    return found or renumbered(wanted, names)


def _find(sounddevice: Any, wanted: str | None) -> tuple[int, Device]:
    inputs = _inputs(sounddevice)
    if not inputs:
        raise Error(NO_INPUT)
    for index, device in inputs.items():
        if wanted in (device.name, str(index)) or (wanted is None and device.is_default):
            return index, device
    indices = {device.name: index for index, device in inputs.items()}
    if len(found := matching(indices, wanted or "")) != 1:
        cause = "Several audio inputs match" if found else "No audio input matches"
        raise Error(f'{cause} "{wanted}". Choose one of {listing(found or list(indices))}.')
    return indices[found[0]], inputs[indices[found[0]]]


def wasapi_settings(sounddevice: Any, raw: bool = False) -> Any:
    """Shared WASAPI takes only its mixer's format unless it may convert. `raw` goes round its noise suppression."""
    settings = sounddevice.WasapiSettings(auto_convert=True)
    if raw:
        settings._streaminfo.streamOption = _RAW_STREAM  # sounddevice has no argument for it
    return settings


def list_inputs(connection: Connection) -> None:
    with portaudio() as sounddevice:
        connection.send(list(_inputs(sounddevice).values()))


def serve_input(connection: Connection, ring: Ring, settings: InputSettings, rate_hz: int | None) -> None:
    """Open the device, answer with its description, and copy into the ring until the pipe closes."""
    with portaudio() as sounddevice:
        stream, device = _open(sounddevice, ring, settings, rate_hz)
        with closing(stream):
            connection.send(device)
            with staying_awake():
                with suppress(EOFError, OSError):
                    connection.recv()
                leave_soon()


def _open(sounddevice: Any, ring: Ring, settings: InputSettings, rate_hz: int | None) -> tuple[Any, Device]:
    channel, block_samples = settings.channel, settings.block_samples
    index, device = _find(sounddevice, settings.device)
    if channel > device.channels:
        raise Error(f'"{device.name}" has no channel {channel}. Choose one from 1 to {device.channels}.')
    rate_hz = rate_hz or device.rate_hz
    is_wasapi = device.name.endswith(WASAPI)
    losses = LossMeter(rate_hz, least_seconds=_WASAPI_LEAST_LOSS_SECONDS) if is_wasapi else LossMeter(rate_hz)

    def copy(samples: Any, count: int, times: Any, flags: Any) -> None:
        # WASAPI never reports an overflow, so there the clock alone has to show one.
        clock_seconds = time.perf_counter() if is_wasapi else times.inputBufferAdcTime
        if lost := losses.update(clock_seconds, ring.written, is_wasapi or flags.input_overflow):
            ring.report_lost(lost)
        ring.write(samples[:, channel - 1])

    # Asked for fewer channels than it has, a sound server mixes them.
    channels = device.channels if is_wasapi else max(channel, min(2, device.channels))
    for raw in (True, False) if is_wasapi else (False,):  # some drivers refuse a raw stream
        extra = wasapi_settings(sounddevice, raw) if is_wasapi else None
        try:
            stream = sounddevice.InputStream(
                rate_hz, block_samples, index, channels, "float32", "low", extra_settings=extra, callback=copy
            )
            stream.start()
            return stream, Device(device.name, device.channels, rate_hz, stream.latency, is_raw=raw)
        except sounddevice.PortAudioError as error:
            cause = error.args[0]
    raise Error(
        f'"{device.name}" did not open: {cause}. Close other programs that use it, or choose another.'
        + f" {ALLOW_THE_MICROPHONE}" * (sys.platform != "linux")
    )
