"""Names in Latin-1, as old disks and archives leave them."""

import json
import os
import sys

import pytest
import soundfile

from tests.helpers import command, csv_rows, melody, write_midi

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")


def latin_1(name):
    return os.fsdecode(name.encode("latin-1"))


@pytest.mark.slow
def test_every_output_takes_such_names_and_spells_them(tmp_path):
    (folder := tmp_path / latin_1("élève")).mkdir()
    for name in (latin_1("étude.wav"), "plain.wav"):
        soundfile.write(os.fsencode(folder / name), melody([69, 71]), 32000)
    (folder / latin_1("cassé.wav")).write_bytes(b"RIFF")
    (score := folder / latin_1("Bourrée.abc")).write_text("X:1\nK:C\nAB|")
    outputs = {"csv": "a.csv", "events": "a.jsonl", "report": "a.html", "midi-file": "a.mid", "musicxml": "a.xml"}
    options = [word for flag, name in outputs.items() for word in (f"--{flag}", folder / name)]
    result = command("analyze", folder.name, "--score", score, "--alignment", folder / "t.csv", *options, cwd=tmp_path)
    assert (result.returncode, result.stderr.partition(":")[0]) == (1, "élève/cassé.wav")
    assert {row["file"] for row in csv_rows(folder / "a.csv")} == {"élève/étude.wav", "élève/plain.wav"}
    assert json.loads((folder / "a.jsonl").read_text().splitlines()[-1])["file"] == "élève/étude.wav"
    page = (folder / "a.html").read_text("utf-8")
    assert ("étude.wav" in page, "Bourrée" in page, "data:audio" in page) == (True, True, True)
    assert (folder / latin_1("a-étude.mid")).exists()


def test_a_score_with_such_a_name_is_fingered(tmp_path):
    score = write_midi(tmp_path / latin_1("Bourrée.mid"), ("Violin", 40, [69, 71]))
    assert command("finger", score).returncode == 0
    assert "cassé.mid: there is no such file" in command("finger", latin_1("cassé.mid")).stderr
