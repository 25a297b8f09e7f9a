import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtviolin
from rtviolin.formats.config import load_instrument
from rtviolin.formats.profiles import save_profile
from rtviolin.settings import Config
from tests.engine.violins import on_string
from tests.formats.test_stored_formats import VERSION_1
from tests.helpers import hear, melody, notes_in
from tests.mutation import mutations

STORED = [VERSION_1 / "violin.profile", VERSION_1.parent / "version-2" / "violin.profile"]


def test_version_1_gives_back_its_partials():
    profile = rtviolin.load_profile(STORED[0])
    assert len(profile.notes) == len(json.loads(STORED[0].read_text())["notes"])
    for note in profile.notes:  # they were stored as decibels of shares of the power, averaged over the note
        assert 0.7 < sum(10 ** (np.array(note.colour.levels_db) / 10)) < 1.01


def test_version_2_opens_and_is_used():
    profile = rtviolin.load_profile(STORED[1])
    assert (len(profile.notes), bool(profile.learned), profile.notes[0][:2]) == (20, True, (0, 55))
    assert notes_in(hear(on_string("D", [71]), profile=profile))[0].fingering.heard[1] > 0.75


@pytest.mark.parametrize("path", STORED)
def test_saving_loses_nothing(tmp_path, path):
    save_profile(profile := rtviolin.load_profile(path), tmp_path / "a.profile")
    assert rtviolin.load_profile(tmp_path / "a.profile") == profile


def test_a_wrong_profile_is_named(tmp_path):
    stored = STORED[0].read_text()
    newer = json.dumps(json.loads(stored) | {"version": 3})
    for text, words in (("version = 1", "not a profile"), (stored[:300], "cut off"), (newer, "Upgrade")):
        (tmp_path / "a.profile").write_text(text)
        with pytest.raises(rtviolin.Error, match=words):
            rtviolin.load_profile(tmp_path / "a.profile")
    with pytest.raises(rtviolin.Error, match="tuned otherwise"):
        rtviolin.Engine(48000, None, rtviolin.load_profile(STORED[0]), Config(load_instrument("viola")))


@settings(max_examples=100)
@given(st.sampled_from(STORED), st.data())
def test_a_mutated_profile_gives_a_result_or_an_error(tmp_path, path, data):
    (tmp_path / "a.profile").write_bytes(data.draw(mutations(path.read_bytes())))
    try:
        (note,) = notes_in(hear(melody([71], 0.4), profile=rtviolin.load_profile(tmp_path / "a.profile")))
        assert sum(note.fingering.heard) == pytest.approx(1, abs=0.01)
    except rtviolin.Error as error:
        assert "profile" in str(error)
