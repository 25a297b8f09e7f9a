"""Recordings, streamed as mono blocks: through libsndfile, or FFmpeg for what phones record."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import soundfile

from rtviolin.formats.files import PathLike, read_bytes
from rtviolin.formats.wav_header import has_lagging_header, open_sound
from rtviolin_engine.errors import Error
from rtviolin_engine.framing import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from rtviolin_engine.kernels import Array

_BLOCK_SAMPLES = 2**15
_CURE = "Use a whole WAV, FLAC, AIFF, MP3, M4A, OGG or Opus file."
# Only plain containers: a playlist could make FFmpeg open other files or addresses.
_CONTAINERS = {
    "format_whitelist": "mov,mp4,m4a,aac,matroska,webm,caf,ogg,amr,asf,mp3,wav,flac",
    "protocol_whitelist": "none",
}
_OPPOSED = -0.3  # a correlation below this between two channels means that one is wired the other way round
_SHORTFALL = 0.03
_HEAD_BYTES = 2**20
_SOUND_SUFFIXES = ".wav .wave .flac .aif .aiff .aifc .caf .mp3 .m4a .aac .ogg .oga .opus .amr .wma .w64 .rf64"
_VIDEO_SUFFIXES = ".mp4 .m4v .mov .3gp .3gpp .3g2 .mkv .mka .webm .wmv"


def recordings_in(folder: Path) -> list[Path]:
    """Its sound files and phone videos, by name, with "take 2" before "take 10". Hidden files are not recordings."""
    suffixes = f"{_SOUND_SUFFIXES} {_VIDEO_SUFFIXES}".split()
    try:
        found = [path for path in folder.iterdir() if path.suffix.lower() in suffixes and path.is_file()]
    except OSError as error:
        raise Error(f"{folder}: {(error.strerror or '').lower()}. Name a folder that you may read.") from None
    return sorted(
        (path for path in found if not path.name.startswith(".")),
        key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.name.casefold()),
    )


class Recording:
    """`length` is the samples that the header promises, or 0.

    `damage` is a message, once the blocks have been read. `remark` tells of a fault that cost no sound.
    """

    def __init__(self, path: PathLike, channel: int | None = None) -> None:
        self.path, self._channel, self.damage = Path(path), channel, ""
        head = read_bytes(path, "recording", _HEAD_BYTES, whole=False)
        self._knows_length = True
        self.remark = ""
        if has_lagging_header(self.path):
            self.remark = f"{path}: it holds more sound than its header says, as after a power failure. All is read."
        try:
            with _quietly(), open_sound(self.path) as file:
                self.rate_hz, channels = int(file.samplerate), file.channels
                self.length = int(file.frames) % (2**63 - 1)
                self._decode, self._is_cut_off = self._from_libsndfile, _header_promises_more(file)
                # Without one of these headers, an MP3's length is a guess from its size.
                self._knows_length = file.format != "MP3" or bool(re.search(rb"\0{9}(Xing|Info)\0\0\0", head))
        except soundfile.SoundFileError:
            self._decode, self._is_cut_off = self._from_ffmpeg, False
            self.rate_hz, self.length, channels = self._ask_ffmpeg(head)
        if not LOWEST_RATE_HZ <= self.rate_hz <= HIGHEST_RATE_HZ:
            raise Error(f"{path}: its sample rate is {self.rate_hz} Hz. Convert it to one from 8 to 192 kHz.")
        if channel is not None and not 1 <= channel <= channels:
            raise Error(f"{path}: it has no channel {channel}. Choose one from 1 to {channels}.")

    def blocks(self) -> Iterator[Array]:
        mixer, count = _Mixer(), 0
        for block in self._decode():
            count += len(block)
            yield mixer.mix(block) if self._channel is None else block[:, self._channel - 1]
        if not count:
            raise Error(f"{self.path}: it holds no sound: it is empty, damaged or cut off. {_CURE}")
        if self._is_cut_off or (self._knows_length and count < (1 - _SHORTFALL) * self.length - 4096):
            seconds = count / self.rate_hz
            self.damage = f"{self.path}: it is cut off or damaged, and only {seconds:.1f} s were read. Copy it again."

    def _from_libsndfile(self) -> Iterator[Array]:
        try:
            with ExitStack() as stack:
                with _quietly():
                    file = stack.enter_context(open_sound(self.path))
                while True:
                    with _quietly():
                        block = file.read(_BLOCK_SAMPLES, np.float32, always_2d=True)
                    if not len(block):
                        return
                    yield block
        except soundfile.SoundFileError:
            self._is_cut_off = True

    def _ask_ffmpeg(self, head: bytes) -> tuple[int, int, int]:
        import av  # slow to import

        try:
            with open(self.path, "rb") as file, av.open(file, "r", options=_CONTAINERS) as container:
                first = next(container.decode(audio=0))
                seconds = (container.duration or 0) / av.time_base if "mp4" in container.format.name else 0
                return first.sample_rate, round(seconds * first.sample_rate), len(first.layout.channels)
        except (av.FFmpegError, IndexError, StopIteration, ValueError, OSError):
            if head.startswith(b"MThd") or self.path.suffix.lower() in (".mxl", ".musicxml"):
                raise Error(f"{self.path}: this is a score, not a recording. Give it with --score.") from None
            known = head[4:8] == b"ftyp" or head[:4] in (b"RIFF", b"fLaC", b"OggS", b"FORM")
            cause = "it is cut off, or holds no sound" if known else "this is not audio that can be read"
            raise Error(f"{self.path}: {cause}. {_CURE}") from None

    def _from_ffmpeg(self) -> Iterator[Array]:
        import av

        resampler = av.AudioResampler("fltp", rate=self.rate_hz, frame_size=_BLOCK_SAMPLES // 4)
        try:
            with open(self.path, "rb") as file, av.open(file, "r", options=_CONTAINERS) as container:
                for frame in container.decode(audio=0):
                    yield from (block.to_ndarray().T for block in resampler.resample(frame))
        except (av.FFmpegError, ValueError):
            self._is_cut_off = True
        yield from (block.to_ndarray().T for block in resampler.resample(None))


def _header_promises_more(file: soundfile.SoundFile) -> bool:
    """A program that streams leaves the size at its largest, which is no damage."""
    sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", file.extra_info)
    return (
        bool(sizes and int(sizes[2]) + 16 < int(sizes[1]) < 2**31 - 2**16) or "end-of-stream" in file.extra_info.lower()
    )


@contextmanager
def _quietly() -> Iterator[None]:
    """The MP3 decoder prints its complaints straight to stderr."""
    kept, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 2)
    try:
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
        os.close(nowhere)


class _Mixer:
    """The mean of the channels, with any that would cancel the loudest turned round."""

    def __init__(self) -> None:
        self._products: Array = np.zeros((1, 1))

    def mix(self, block: Array) -> Array:
        if block.shape[1] == 1:
            return block[:, 0]
        sound = np.where(np.abs(block) < 1e6, block, 0).astype(np.float64)
        sound -= sound.mean(axis=0)
        self._products = self._products + sound.T @ sound
        powers = np.diag(self._products)
        signs = np.where(self._products[powers.argmax()] < _OPPOSED * np.sqrt(powers * powers.max()), -1, 1)
        with np.errstate(all="ignore"):
            return block @ (signs * signs[0] / len(signs)).astype(np.float32)
