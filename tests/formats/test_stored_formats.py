"""What each version stored. Never change these files: every later release must open them."""

import gzip
import shutil
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

import rtviolin
from rtviolin.formats.takes import piece_id, read_events, read_take, takes_in
from rtviolin.report.figures import read_played_take
from rtviolin_engine.judging.standards import Standard
from tests.helpers import VIOLIN, command, csv_rows, hear, melody, pitches_in, score_of
from tests.mutation import mutations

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


def test_a_take_of_version_2_brings_its_score(tmp_path):
    folder = shutil.copytree(VERSION_1.with_name("version-2") / "take", tmp_path / "take")
    (packed,) = folder.glob("*.gz")
    packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    (take,) = takes_in(folder)
    assert (take.title, take.part, take.a4_hz, take.violin, take.beats) == (
        "Study",
        "Violin",
        440,
        "My violin",
        (0.02, 0.22),
    )
    assert take.piece == piece_id(take.load_score())
    assert pitches_in(list(read_events(take.events))) == [69, 74]
    assert command("analyze", folder, "--csv", tmp_path / "notes.csv").returncode == 0
    assert [row["verdict"] for row in csv_rows(tmp_path / "notes.csv")] == ["right", "right"]


@given(st.data())
def test_a_mutated_take_gives_a_result_or_an_error(tmp_path, data):
    for stored in (VERSION_1.with_name("version-2") / "take").glob("*.json*"):
        (tmp_path / stored.name).write_bytes(data.draw(mutations(stored.read_bytes())))
    try:
        take = read_take(next(tmp_path.glob("*.json")))
        played = read_played_take(take, score_of([69, 74]), VIOLIN, Standard())
        assert len(played.review.marks) == len(played.notes)
    except rtviolin.Error as error:
        assert str(tmp_path) in str(error)
