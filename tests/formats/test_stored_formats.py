"""What version 1 stored. Never change these files: every later release must open them."""

import gzip
import shutil
from pathlib import Path

import rtviolin
from rtviolin.formats.takes import read_events
from tests.helpers import command, csv_rows, hear, melody, pitches_in

VERSION_1 = Path(__file__).parent.parent / "stored" / "version-1"


def test_a_profile():
    profile = rtviolin.load_profile(VERSION_1 / "violin.profile")
    assert (len(profile.notes), profile.notes[0][:2], len(profile.notes[0].colour.levels_db), profile.fresh) == (
        16,
        (0, 55),
        10,
        True,
    )
    assert pitches_in(hear(melody([71]), profile=profile)) == [71]


def test_a_config():
    config = rtviolin.load_config(VERSION_1 / "config.toml")
    assert (config.instrument.strings[0], config.notes.a4, config.fingering.objective, config.input.channel) == (
        "C",
        415,
        3,
        2,
    )
    assert (config.midi.controllers.finger, config.midi.switches["tremolo"].key, config.osc.prefix) == (
        21,
        25,
        "/viola",
    )


def test_a_take(tmp_path):
    """The sound is synthetic, and packed to keep it small."""
    take = shutil.copytree(VERSION_1 / "take", tmp_path / "take")
    (packed,) = take.glob("*.gz")
    packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    assert pitches_in(list(read_events(next(take.glob("*.jsonl"))))) == [69, 74]
    assert command("analyze", take, "--csv", tmp_path / "notes.csv").returncode == 0
    assert [row["note"] for row in csv_rows(tmp_path / "notes.csv")] == ["A4", "D5"]
