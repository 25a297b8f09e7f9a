import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from rtviolin.formats.audio import Recording
from tests.helpers import command, melody

RATE_HZ = 32000
SOUND = melody([62, 69])


def lagging(path, frames, subtype="PCM_24"):
    """With the header that it had after so many frames."""
    soundfile.write(path, SOUND[:frames], RATE_HZ, subtype)
    header = path.read_bytes()
    header = header[: header.index(b"data") + 8]
    soundfile.write(path, SOUND, RATE_HZ, subtype)
    path.write_bytes(header + path.read_bytes()[len(header) :])
    return path


@given(st.integers(0, len(SOUND) - 200), st.sampled_from(["PCM_16", "PCM_24", "FLOAT"]))
def test_all_the_sound_is_read_however_far_the_header_lags(tmp_path, frames, subtype):
    recording = Recording(lagging(tmp_path / "a.wav", frames, subtype))
    assert np.allclose(np.concatenate(list(recording.blocks()))[: len(SOUND)], SOUND, atol=1e-4)
    assert recording.remark and not recording.damage


def test_analyze_gives_the_notes_and_says_why_and_leaves_the_file(tmp_path):
    before = lagging(tmp_path / "a.wav", 10).read_bytes()
    result = command("analyze", tmp_path / "a.wav")
    assert ("D4" in result.stdout, "A4" in result.stdout, result.stderr.count("power failure")) == (True, True, 1)
    assert (tmp_path / "a.wav").read_bytes() == before


@pytest.mark.parametrize("tail", [b"LIST\0\4\0\0" + b"x" * 1024, b"ID3\3" + b"x" * 1024, b"\0" * 16])
@pytest.mark.parametrize("frames", [1000, 1001])
def test_tags_after_the_sound_are_not_sound(tmp_path, tail, frames):
    soundfile.write(path := tmp_path / "a.wav", SOUND[:frames], RATE_HZ, "PCM_24")
    path.write_bytes(path.read_bytes() + tail)
    recording = Recording(path)
    assert (sum(map(len, recording.blocks())), recording.remark) == (frames, "")
