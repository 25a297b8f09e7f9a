"""A take's sound for the page, inside the page itself, so that it can be sent to a teacher as one file."""

import base64
import io
from pathlib import Path

import numpy as np

from rtviolin.formats.audio import Recording
from rtviolin_engine.errors import Error

_RATE_HZ, _BITS_A_SECOND = 32000, 64000
_MOST_SECONDS = 1800  # a longer take stays where it is, and the page points to it


def sound_address(audio: Path) -> str:
    """MP3 at a constant rate, which every browser plays and seeks exactly. Empty if the sound cannot be read."""
    import av  # slow to import

    packed = io.BytesIO()
    try:
        recording, peak, samples = Recording(audio), 1e-3, 0
        for block in recording.blocks():
            peak, samples = max(peak, float(np.abs(np.nan_to_num(block)).max(initial=0))), samples + len(block)
        if samples > _MOST_SECONDS * recording.rate_hz:
            return audio.absolute().as_uri()
        with av.open(packed, "w", "mp3") as container:
            stream = container.add_stream("libmp3lame", _RATE_HZ, layout="mono", bit_rate=_BITS_A_SECOND)
            assert isinstance(stream, av.AudioStream)
            for block in recording.blocks():
                frame = av.AudioFrame.from_ndarray(
                    (0.8 / peak * np.nan_to_num(block)[None]).astype("f4"), "flt", "mono"
                )
                frame.sample_rate = recording.rate_hz
                container.mux(stream.encode(frame))
            container.mux(stream.encode(None))
    except (Error, av.FFmpegError):
        return ""
    return "data:audio/mpeg;base64," + base64.b64encode(packed.getvalue()).decode()
