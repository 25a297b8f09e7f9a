import json
from pathlib import Path

import mido
import numpy as np
import pytest
import soundfile

from rtviolin.analysis.take import settled_a4_hz
from rtviolin.api import SteeredEngine
from rtviolin.formats.audio import Recording
from rtviolin.settings import Config
from tests.helpers import command, csv_rows, hanging_notes, hear, melody, musicxml, pitches_in

PITCHES = [62, 66, 69, 74]


@pytest.fixture
def take(tmp_path):
    soundfile.write(tmp_path / "take.wav", melody(PITCHES, 1.5, 48000, vibrato_cents=20), 48000, "FLOAT")
    return tmp_path / "take.wav"


def test_every_output_tells_the_same_story(take, tmp_path):
    result = command(
        "analyze", take, "--events", "-", "--csv", tmp_path / "n.csv", "--midi-file", tmp_path / "n.mid", "--tempo", 77
    )
    events = [json.loads(line) for line in result.stdout.splitlines()]
    sound, engine = soundfile.read(take, dtype="float32")[0], SteeredEngine(48000)
    engine.hold_a4(settled_a4_hz([sound], 48000, Config()))
    heard = engine.process(sound) + engine.flush()
    assert events == json.loads(json.dumps([event.to_dict() for event in heard]))
    assert [int(row["pitch"]) for row in csv_rows(tmp_path / "n.csv")] == PITCHES
    now, starts, messages = 0.0, [], list(mido.MidiFile(tmp_path / "n.mid"))
    for message in messages:
        now += message.time
        starts += [now] if message.type == "note_on" else []
    assert starts == pytest.approx([event["time"] for event in events if event["type"] == "note_on"], abs=0.002)
    assert [round(mido.tempo2bpm(m.tempo)) for m in messages if m.type == "set_tempo"] == [77]
    assert sum(message.type == "pitchwheel" for message in messages) > 200
    assert not hanging_notes(messages)


@pytest.mark.parametrize(
    ("name", "subtype"),
    [
        ("a.wav", "PCM_16"),
        ("a.wav", "PCM_24"),
        ("a.flac", None),
        ("a.aiff", None),
        ("a.mp3", None),
        ("a.ogg", "VORBIS"),
        ("b.ogg", "OPUS"),
    ],
)
def test_formats(tmp_path, name, subtype):
    soundfile.write(tmp_path / name, melody(PITCHES, rate_hz=48000), 48000, subtype)
    recording = Recording(tmp_path / name)
    assert pitches_in(hear(np.concatenate(list(recording.blocks())), recording.rate_hz)) == PITCHES


@pytest.mark.slow
def test_in_a_batch_the_good_files_finish(take, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("not sound")
    (tmp_path / "=second.wav").write_bytes(take.read_bytes())
    names = ["empty.wav", "take.wav", "text.wav", "=second.wav", "gone.wav"]
    result = command(
        "analyze", *names, "--csv", "all.csv", "--midi-file", "out.mid", "--events", "all.jsonl", cwd=tmp_path
    )
    assert result.returncode == 1
    assert [line.split(":")[0] for line in result.stderr.splitlines()] == ["empty.wav", "text.wav", "gone.wav"]
    assert [row["file"] for row in csv_rows(tmp_path / "all.csv")] == ["take.wav"] * 4 + ["'=second.wav"] * 4
    assert {json.loads(line)["file"] for line in (tmp_path / "all.jsonl").read_text().splitlines()} == {
        "take.wav",
        "=second.wav",
    }
    assert sorted(path.name for path in tmp_path.glob("*.mid")) == ["out-=second.mid", "out-take.mid"]


def test_no_input_and_no_older_result_is_ever_lost(take, tmp_path):
    sound = take.read_bytes()
    (tmp_path / "link.csv").symlink_to(take)
    assert "one of the inputs" in command("analyze", take, "--csv", tmp_path / "link.csv").stderr
    assert take.read_bytes() == sound
    (tmp_path / "old.csv").write_text("older result")
    assert command("analyze", tmp_path / "gone.wav", "--csv", tmp_path / "old.csv").returncode == 1
    assert (tmp_path / "old.csv").read_text() == "older result"
    assert "Cannot write" in command("analyze", take, "--csv", tmp_path / "no" / "folder.csv").stderr
    assert not list(tmp_path.glob(".*.part"))


@pytest.mark.slow
def test_a_folder_of_recordings_with_movements(tmp_path):
    (folder := tmp_path / "phone").mkdir()
    for name in ("take 10.flac", "take 2.ogg"):
        soundfile.write(folder / name, melody([55, 75], 0.5), 32000)
    (folder / "notes.txt").write_text("not a recording")
    end = '<barline location="right"><bar-style>light-heavy</bar-style></barline>'
    text = musicxml("C5 D5 E5 F5", "G5 F5 E5 C5" + end, "G3 E5 D5 C5", "B4 A4 G4 G4" + end)
    (score := tmp_path / "a.xml").write_text(
        text.replace('number="3"', 'number="1"').replace('number="4"', 'number="2"')
    )
    result = command("analyze", folder, "--score", score, "--movement", 2, "--csv", tmp_path / "a.csv")
    rows = csv_rows(tmp_path / "a.csv")
    assert (result.returncode, [Path(row["file"]).name for row in rows[::2]]) == (0, ["take 2.ogg", "take 10.flac"])
    assert list(rows[0])[17:] == ["score_index", "file", "string_heard", "slurred", "movement", "bar"]
    assert (rows[0]["string_heard"], rows[0]["movement"]) == ("1", "2")
    assert "no movement 9" in command("analyze", folder, "--score", score, "--movement", 9).stderr


def test_the_demo_needs_no_device_and_says_that_it_is_synthetic():
    result = command("demo")
    assert result.returncode == 0
    assert "synthetic" in result.stderr
    assert "C#5 A string" in result.stdout
