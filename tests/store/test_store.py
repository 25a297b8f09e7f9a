"""Nothing is lost in silence: not to a damaged file, a full disk, a second window or a kill."""

import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtviolin
from rtviolin.store import schema
from rtviolin.store.database import BACKUP_NAME, FILE_NAME, Store
from rtviolin.store.fingers import ChosenFinger, FingerTable
from rtviolin.store.preferences import PreferenceTable
from rtviolin.store.profiles import ProfileTable
from rtviolin.store.set_list import SetListTable, new_entry
from tests.helpers import VIOLIN

STORED = Path(__file__).parent.parent / "stored"
PROFILE = rtviolin.load_profile(STORED / "version-2" / "violin.profile")
THIRD = ChosenFinger(3, 2)


def opened(folder, warn=pytest.fail):
    return closing(Store(folder, warn))


def with_a_finger(folder):
    with opened(folder) as store:
        FingerTable(store).set("piece", 1, THIRD)
    return folder / FILE_NAME


@contextmanager
def full_disk():
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("kept_bytes", [1, 50, 5000, 20_000])
def test_a_damaged_file_is_set_aside_and_named_and_its_backup_is_used(tmp_path, kept_bytes):
    path = with_a_finger(tmp_path)
    path.write_bytes(damaged := path.read_bytes()[:kept_bytes] + b"\xff" * 600)
    with opened(tmp_path, (said := []).append) as store:
        assert FingerTable(store).read("piece") == {1: THIRD}
    (aside,) = tmp_path.glob("*.damaged-*")
    assert (aside.read_bytes(), len(said), str(aside) in said[0]) == (damaged, 1, True)


def test_an_emptied_file_never_replaces_the_backup(tmp_path):
    with_a_finger(tmp_path).write_bytes(b"")
    with opened(tmp_path, (said := []).append) as store:
        assert FingerTable(store).read("piece") == {1: THIRD}
    assert "backup" in said[0]


def test_a_file_whose_tables_are_not_ours_is_damaged(tmp_path):
    path = with_a_finger(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"finger INTEGER", b"fingar INTEGER"))
    with opened(tmp_path, (said := []).append) as store:
        assert FingerTable(store).read("piece") == {1: THIRD}
    assert "set aside" in said[0]


@given(st.integers(0, 2**32))
def test_whichever_bytes_are_damaged_it_opens_and_saves(tmp_path_factory, seed):
    folder, chance = tmp_path_factory.mktemp("store"), random.Random(seed)
    data = bytearray((path := with_a_finger(folder)).read_bytes())
    for _ in range(chance.randrange(1, 9)):
        data[chance.randrange(chance.choice([100, 4096, len(data)]))] = chance.randrange(256)
    path.write_bytes(data)
    with opened(folder, (said := []).append) as store:
        FingerTable(store).set("piece", 2, THIRD)
        assert FingerTable(store).read("piece") == {1: THIRD, 2: THIRD}
        assert store.is_saved or said


def test_on_a_full_disk_a_change_works_is_said_to_be_unsaved_and_is_saved_later(tmp_path):
    with_a_finger(tmp_path)
    with opened(tmp_path, (said := []).append) as store:
        with full_disk():
            FingerTable(store).set("piece", 2, THIRD)
            for zoom in (80, 125):
                PreferenceTable(store).save({"zoom": zoom})
            fingers = FingerTable(store).read("piece")
        assert (fingers, len(said), "not saved" in said[0]) == ({1: THIRD, 2: THIRD}, 1, True)
    with opened(tmp_path) as store:
        assert (FingerTable(store).read("piece"), PreferenceTable(store).read()) == (fingers, {"zoom": 125})


def test_with_no_folder_to_write_in_the_run_goes_on_and_each_change_is_said(tmp_path):
    (tmp_path / "file").touch()
    with opened(tmp_path / "file" / "rtviolin", (said := []).append) as store:
        for note in (1, 2):
            FingerTable(store).set("piece", note, THIRD)
        assert len(FingerTable(store).read("piece")) == 2
    assert sum("not saved" in message for message in said) == 3  # and once more at the end


def test_a_later_releases_file_is_left_as_it_is(tmp_path):
    with closing(sqlite3.connect(path := with_a_finger(tmp_path))) as database:
        database.execute("PRAGMA user_version = 999")
    before = path.read_bytes(), (tmp_path / BACKUP_NAME).read_bytes()
    with opened(tmp_path, (said := []).append) as store:
        FingerTable(store).set("piece", 2, THIRD)
    assert (path.read_bytes(), (tmp_path / BACKUP_NAME).read_bytes()) == before
    assert said and all("Upgrade rtviolin" in message for message in said)


def test_a_migration_happens_whole_or_not_at_all(tmp_path, monkeypatch):
    before, released = with_a_finger(tmp_path).read_bytes(), schema.MIGRATIONS
    good = "CREATE TABLE pupils (name TEXT)"
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, (good, "DELETE FROM fingers", "nonsense")))
    with pytest.raises(sqlite3.Error):
        Store(tmp_path, lambda _: None)
    assert (tmp_path / FILE_NAME).read_bytes() == before
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, (good,)))
    with opened(tmp_path) as store:
        assert (FingerTable(store).read("piece"), store.read("SELECT * FROM pupils")) == ({1: THIRD}, [])


@pytest.mark.parametrize("knew_the_violin", [True, False])
def test_the_last_window_to_close_leaves_the_others_calibration(tmp_path, knew_the_violin):
    learned = replace(PROFILE, notes=(), learned=PROFILE.notes[:3])
    with opened(tmp_path) as first, opened(tmp_path) as second:
        ours, theirs = ProfileTable(first, VIOLIN), ProfileTable(second, VIOLIN)
        before = ours.replace("Mine", learned) if knew_the_violin else None
        theirs.replace("Mine", PROFILE)
        ours.save_learning("Mine", before, replace(learned, learned=PROFILE.notes[:5]))
        assert ours.in_use("Mine").profile == PROFILE
        ((earlier_id, _),) = ours.retired("Mine")
        ours.restore("Mine", earlier_id)
        assert len(theirs.in_use("Mine").profile.learned) == 5


def test_two_windows_keep_each_others_pieces(tmp_path):
    with opened(tmp_path) as first, opened(tmp_path) as second:
        ours, theirs = SetListTable(first), SetListTable(second)
        ours.add([air := new_entry("air"), new_entry("caf\udce9", "Jig")])
        theirs.add([reel := new_entry("reel")])
        removed = ours.remove((air.id,))
        theirs.move(reel.id, -1)
        ours.put_back(removed)
        assert [(each.path, each.part) for each in theirs.read()] == [("air", ""), ("reel", ""), ("caf\udce9", "Jig")]


@pytest.mark.slow
def test_killed_at_random_moments_it_keeps_all_that_it_had_saved(tmp_path):
    """Two at once, which also open and close the store again and again."""
    chance = random.Random(22)
    for round_number in range(6):
        command = [sys.executable, "-m", "tests.store.busy_writer", tmp_path]
        pieces = [f"{round_number}a", f"{round_number}b"]
        writers = [subprocess.Popen([*command, piece], stdout=subprocess.PIPE, text=True) for piece in pieces]
        for writer in writers:
            assert writer.stdout.readline() == "ready\n"
        for writer in writers:
            time.sleep(chance.uniform(0, 0.15) * bool(round_number))
            writer.kill()
        with opened(tmp_path) as store:
            for piece, writer in zip(pieces, writers, strict=True):
                saved = [int(line) for line in writer.communicate()[0].split()]
                notes = sorted(FingerTable(store).read(piece))
                assert notes in (saved, [*saved, len(saved)])
                assert [entry.path for entry in SetListTable(store).read()].count(piece) >= len(saved)
    with opened(tmp_path) as store:
        assert len(SetListTable(store).read()) > 6
