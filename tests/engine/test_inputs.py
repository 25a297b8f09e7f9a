"""Recordings as people have them."""

import av
import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

import rtviolin
from benchmarks.scoring import pair, transcribe
from rtviolin.formats.audio import Recording
from tests.helpers import SCALE, command, melody
from training.corpus import read_at_engine_rate

RATE_HZ = 32000


def write_m4a(path, sound, rate_hz):
    with av.open(path, "w") as container:
        stream = container.add_stream("aac", rate_hz, layout="mono", bit_rate=128000)
        frame = av.AudioFrame.from_ndarray(sound[None].astype(np.float32), "fltp", "mono")
        frame.sample_rate, frame.pts = rate_hz, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])


def with_nans(sound):
    return np.where(np.arange(len(sound)) % 30011 == 7, np.nan, sound)


def hum(sound):
    return sound + sound.std() / 5 * sum(
        np.sin(2 * np.pi * 50 * k * np.arange(len(sound)) / RATE_HZ) / k for k in (1, 2, 3)
    )


VARIANTS = {
    "16 kHz.wav": (lambda x: resample_poly(x, 1, 2), 16000, "PCM_16"),
    "192 kHz.wav": (lambda x: resample_poly(x, 6, 1), 192000, "PCM_24"),
    "lossy.mp3": (lambda x: x, RATE_HZ, None),
    "phone.m4a": (lambda x: x, RATE_HZ, None),
    "quiet.wav": (lambda x: x / 10, RATE_HZ, "PCM_16"),
    "clipped.wav": (lambda x: np.clip(2 * x / np.abs(x).max(), -1, 1), RATE_HZ, "PCM_16"),
    "hum.wav": (hum, RATE_HZ, "FLOAT"),
    "offset.wav": (lambda x: x + 0.2, RATE_HZ, "FLOAT"),
    "tuned to 446.wav": (lambda x: x, round(RATE_HZ * 446 / 440), "FLOAT"),
    "right only.wav": (lambda x: np.c_[0 * x, x], RATE_HZ, "PCM_16"),
    "opposed.wav": (lambda x: np.c_[x, -x], RATE_HZ, "PCM_16"),
    "nans.wav": (with_nans, RATE_HZ, "FLOAT"),
}


def heard_as(name, sound, folder):
    change, rate_hz, subtype = VARIANTS[name]
    if name.endswith("m4a"):
        write_m4a(folder / name, sound, rate_hz)
    else:
        soundfile.write(folder / name, change(sound), rate_hz, subtype)
    recording = Recording(folder / name)
    notes = transcribe(np.concatenate(list(recording.blocks())), recording.rate_hz)
    assert not recording.damage
    return notes


@pytest.mark.parametrize("name", VARIANTS)
def test_a_synthetic_scale_gives_the_same_notes(tmp_path, name):
    assert [note.pitch for note in heard_as(name, melody(SCALE, vibrato_cents=10), tmp_path)] == SCALE


@pytest.mark.parametrize("name", VARIANTS)
def test_a_real_take_gives_nearly_the_same_notes(corpus, tmp_path, name):
    sound = read_at_engine_rate(corpus / "takes" / "bach-bwv1003-mov4.opus")[: 10 * RATE_HZ]
    plain, varied = transcribe(sound, RATE_HZ), heard_as(name, sound, tmp_path)
    labels = np.array([(note.start, note.end, note.pitch) for note in plain])
    labels[:, :2] *= 440 / 446 if "446" in name else 1
    assert 2 * len(pair(labels, varied, 0.08)) / (len(plain) + len(varied)) > 0.95


@pytest.mark.parametrize("suffix", ["wav", "flac", "aiff", "mp3", "ogg"])
def test_a_file_that_is_cut_off_gives_its_notes_and_a_message(tmp_path, suffix):
    soundfile.write(path := tmp_path / f"take.{suffix}", melody(SCALE * 2), RATE_HZ)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    result = command("analyze", path)
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
    assert f"take.{suffix}: it is cut off" in result.stderr
    assert "G3" in result.stdout


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.wav", b"", "empty"),
        ("a.wav", b"RIFF\0\0\0\0WAVEfmt ", "cut off"),
        ("a.m4a", b"\0\0\0\x1cftypM4A " + bytes(99), "cut off"),
        ("a.mid", b"MThd\0\0\0\6", "score"),
        ("a.mp3", b"<html>" * 99, "not audio"),
        ("a.m4a", b"ffconcat version 1.0\nfile other.wav\n", "not audio"),
    ],
    ids=range(6),
)
def test_a_file_of_the_wrong_kind_is_named(tmp_path, capfd, name, data, words):
    soundfile.write(tmp_path / "other.wav", melody([69]), RATE_HZ)
    (tmp_path / name).write_bytes(data)
    with pytest.raises(rtviolin.Error, match=f"{name}: .*{words}"):
        list(Recording(tmp_path / name).blocks())
    assert not capfd.readouterr().err


def test_whole_mp3_files_without_a_length_header_are_not_called_cut_off(corpus):
    recordings = [Recording(path) for path in sorted(corpus.glob("notes/*.mp3"))[::20]]
    assert all(list(recording.blocks()) and not recording.damage for recording in recordings)
