"""PortAudio's side of the loudspeaker. All of this runs in a helper process."""

import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from rtviolin.devices.audio_driver import WASAPI, portaudio, wasapi_settings
from rtviolin.devices.helper import leave_soon
from rtviolin.devices.names import renumbered
from rtviolin.devices.sounds import Mixer, Samples, Sounds
from rtviolin.notices import listing
from rtviolin_engine.errors import Error

_QUICK_HOSTS = ("JACK Audio Connection Kit", "Windows WASAPI")
_CHUNK_SECONDS, _AHEAD_SECONDS = 0.025, 0.2
_LOST_SECONDS = 2.5
LOST = "The loudspeaker is lost. Connect it again, or choose another under Settings. Listening goes on."


@dataclass(frozen=True)
class Sounded:
    """What is being played. Times are those of `time.perf_counter`, at which the sound leaves the device.

    On Windows, before Python 3.13, the monotonic clock steps by 15.6 ms, and it starts from another zero.
    """

    sounds: Sounds
    beats: tuple[tuple[int, float], ...]  # the latest and the next, each with its number from 0
    replay_start: float
    replay_has_ended: bool


class _Feed:
    """Sound is mixed ahead, so that the callback only copies."""

    def __init__(self) -> None:
        self.chunks, self.latency_seconds, self._played = deque[Samples](), 0.0, 0
        self.stamp = 0, time.perf_counter()  # a count of samples, and when the next of them will sound

    def copy(self, out: Any, count: int, times: Any, flags: Any) -> None:
        ahead, filled = times.outputBufferDacTime - times.currentTime, 0
        sounds_at = time.perf_counter() + (ahead if 0 < ahead < 1 else self.latency_seconds)
        self.stamp = self._played, sounds_at
        while filled < count and self.chunks:
            chunk = self.chunks.popleft()
            taken = min(len(chunk), count - filled)
            out[filled : filled + taken] = chunk[:taken, None]
            if taken < len(chunk):
                self.chunks.appendleft(chunk[taken:])
            filled += taken
        out[filled:] = 0
        self._played += filled


def _outputs(sounddevice: Any) -> dict[str, Any]:
    """By name, with the default first."""
    hosts = sounddevice.query_hostapis()
    preferred = [host["default_output_device"] for host in hosts if host["name"] in _QUICK_HOSTS]
    preferred.append(sounddevice.default.device[1])
    found = [info for info in sounddevice.query_devices() if info["max_output_channels"]]
    found.sort(key=lambda info: [*preferred, info["index"]].index(info["index"]))
    # On JACK, our own input is listed as somewhere to send sound.
    return {f"{i['name']}, {hosts[i['hostapi']]['name']}": i for i in found if not i["name"].startswith("PortAudio")}


def list_outputs(connection: Connection) -> None:
    with portaudio() as sounddevice:
        connection.send(list(_outputs(sounddevice)))


def open_speaker(sounddevice: Any, wanted: str, copy: Callable[..., None]) -> Any:
    outputs = _outputs(sounddevice)
    if not outputs:
        raise Error("No loudspeaker was found. Connect one, or headphones, and try again. Listening goes on.")
    names = [name for name in outputs if name == wanted] or [name for name in outputs if wanted.lower() in name.lower()]
    if not (names := names or renumbered(wanted, outputs)):
        raise Error(f'The loudspeaker "{wanted}" is missing. Under Settings, choose one of {listing(list(outputs))}.')
    info = outputs[names[0]]
    try:
        rate_hz, channels = info["default_samplerate"], min(2, info["max_output_channels"])
        extra = wasapi_settings(sounddevice) if names[0].endswith(WASAPI) else None
        stream = sounddevice.OutputStream(rate_hz, 0, info["index"], channels, "float32", "low", extra, copy)
        stream.start()
    except sounddevice.PortAudioError as error:
        raise Error(f'"{names[0]}" did not open: {error.args[0]}. Choose another loudspeaker under Settings.') from None
    return stream


def serve_output(connection: Connection, wanted: str) -> None:
    """Play each Sounds that comes, and answer with a Sounded forty times a second, while pipe and device last."""
    import av  # noqa: F401  (slow to import, which must not be done once the sound has begun)

    sys.setswitchinterval(0.0001)  # the callback must not wait for the mixer
    feed = _Feed()
    with portaudio() as sounddevice, closing(stream := open_speaker(sounddevice, wanted, feed.copy)):
        rate_hz, feed.latency_seconds = round(stream.samplerate), stream.latency
        mixer, waiting = Mixer(rate_hz), [Sounds()]
        with suppress(EOFError, OSError):
            while True:
                while connection.poll(0 if len(waiting) > 1 else _CHUNK_SECONDS):
                    waiting.append(connection.recv())
                mixer.change(waiting[-1])
                waiting, (played, sounds_at) = waiting[-1:], feed.stamp
                while mixer.rendered - played < _AHEAD_SECONDS * rate_hz:
                    feed.chunks.append(mixer.render(round(_CHUNK_SECONDS * rate_hz)))
                if time.perf_counter() - sounds_at > _LOST_SECONDS:
                    connection.send(Error(LOST))
                    break
                beats = tuple((number, sounds_at + (place - played) / rate_hz) for number, place in mixer.beats)
                started = sounds_at + (mixer.replay_start - played) / rate_hz
                connection.send(Sounded(mixer.sounds, beats, started, 0 <= mixer.replay_end <= played))
        leave_soon()
