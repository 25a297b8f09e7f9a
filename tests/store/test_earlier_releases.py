"""choices.json and the violins of both earlier releases. Never change the stored files."""

import json
import shutil
from contextlib import contextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtviolin.messages.preferences import Preferences
from rtviolin.store.earlier_releases import import_earlier_releases
from rtviolin.store.fingers import ChosenFinger, FingerTable
from rtviolin.store.preferences import PreferenceTable
from rtviolin.store.profiles import ProfileTable
from rtviolin.store.set_list import SetListTable
from tests.helpers import VIOLIN
from tests.mutation import mutations
from tests.store.test_store import PROFILE, STORED, full_disk, opened

CHOICES = (STORED / "version-2" / "choices.json").read_bytes()
PIECE = "0123456789abcdef"
FINGERS = {2: (3, 3), 17: (0, 1)}
SET_LIST = [("/home/anna/Gavotte.mxl", ""), ("/home/anna/Låtar.abc", "2"), ("/home/anna/Gavotte.mxl", "")]


@contextmanager
def upgraded(folder, choices=None, warn=pytest.fail):
    if choices is not None:
        (folder / "choices.json").write_bytes(choices)
    with opened(folder, warn) as store:
        import_earlier_releases(store, folder)
        yield store


def work_in(store):
    return FingerTable(store).read(PIECE), [(entry.path, entry.part) for entry in SetListTable(store).read()]


def test_the_first_releases_choices(tmp_path):
    with upgraded(tmp_path, (STORED / "version-1" / "choices.json").read_bytes()) as store:
        assert Preferences(**PreferenceTable(store).read()) == Preferences(
            input="Scarlett 2i2, Core Audio", channel=2, midi="virtual", score="/home/anna/Gavotte.mxl",
            profile="/home/anna/violin.profile", a4=442, temperament="Just", key="E♭", view="practice",
        )  # fmt: skip


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_second_releases_choices_and_violins(tmp_path, encoding):
    (tmp_path / "violins").mkdir()
    shutil.copy(STORED / "version-2" / "violin.profile", tmp_path / "violins" / "Anna%27s %2F.profile")
    for _ in range(2):
        with upgraded(tmp_path, data := CHOICES.decode().encode(encoding)) as store:
            assert work_in(store) == (FINGERS, SET_LIST)
            assert Preferences(**PreferenceTable(store).read()) == Preferences(
                speaker="Bose", score="/home/anna/Låtar.abc", part="2", level="third", violin="Anna's /", a4=441.5,
                strictness="gentle", view="review", zoom=125, midi_mode="mpe", bend_semitones=24, snap=True,
                gate_db=-40, transpose_semitones=-12, caution=0.3, sensitivity_db=9,
            )  # fmt: skip
            assert PreferenceTable(store).add_recent_score("") == ("/home/anna/Låtar.abc", "/home/anna/Gavotte.mxl")
            profiles = ProfileTable(store, VIOLIN)
            assert (profiles.in_use("Anna's /").profile, profiles.retired("Anna's /")) == (PROFILE, ())
        assert (tmp_path / "choices.json").read_bytes() == data


def test_the_first_store(tmp_path):
    shutil.copy(STORED / "store-1" / "work.sqlite", tmp_path)
    with opened(tmp_path) as store:
        assert work_in(store) == (FINGERS, SET_LIST)
        assert (PreferenceTable(store).read()["a4"], ProfileTable(store, VIOLIN).in_use("Mine").profile) == (
            441.5,
            PROFILE,
        )


@pytest.mark.parametrize("damaged", [CHOICES.replace(b'"\n}', b'",\n}'), CHOICES.replace(b",", b"", 3), CHOICES[:-4]])
def test_a_stray_comma_loses_nothing_and_the_file_is_set_aside_and_named(tmp_path, damaged):
    with upgraded(tmp_path, damaged, (said := []).append) as store:
        assert work_in(store) == (FINGERS, SET_LIST)
    (aside,) = tmp_path.glob("choices.json*")
    assert (aside.read_bytes(), len(said), aside.name in said[0]) == (damaged, 1, True)
    with upgraded(tmp_path, CHOICES) as store:  # mended, and put back
        assert work_in(store) == (FINGERS, SET_LIST)


def test_a_damaged_file_stays_until_its_work_is_saved(tmp_path):
    (tmp_path / "choices.json").write_bytes(CHOICES + b",")
    with full_disk(), upgraded(tmp_path, warn=lambda _: None) as store:
        work = work_in(store)
    with upgraded(tmp_path, warn=lambda _: None) as store:
        assert work_in(store) == work == (FINGERS, SET_LIST)


def test_a_damaged_violin_is_set_aside_and_named(tmp_path):
    (tmp_path / "violins").mkdir()
    (tmp_path / "violins" / "Mine.profile").write_text("damaged")
    with upgraded(tmp_path, warn=(said := []).append):
        (aside,) = (tmp_path / "violins").iterdir()
    assert (aside.read_text(), aside.name in said[0]) == ("damaged", True)


def test_only_what_an_earlier_release_has_changed_since_is_taken_again(tmp_path):
    with upgraded(tmp_path, CHOICES) as store:
        FingerTable(store).set(PIECE, 2, ChosenFinger(4, 4))
    changed = json.loads(CHOICES) | {f"fingers {PIECE}": "2:3:3 17:0:1 20:1:1"}
    with upgraded(tmp_path, json.dumps(changed).encode()) as store:
        assert work_in(store) == ({2: (4, 4), 17: (0, 1), 20: (1, 1)}, SET_LIST)


@given(st.data())
def test_whatever_the_file_holds_it_opens_and_no_byte_is_lost(tmp_path_factory, data):
    folder, text = tmp_path_factory.mktemp("store"), data.draw(mutations(CHOICES))
    with upgraded(folder, text, lambda _: None) as store:
        assert store.is_saved and Preferences(**PreferenceTable(store).read()).standard
    assert [path.read_bytes() for path in folder.glob("choices.json*")] == [text]
