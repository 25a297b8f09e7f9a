import shutil

import pytest

import rtviolin
from benchmarks.rig import wait_until
from rtviolin.formats import choices
from rtviolin.live.violin import Violin
from tests.formats.test_stored_formats import VERSION_1
from tests.helpers import VIOLIN

OLD = VERSION_1 / "violin.profile"


def test_each_violin_is_kept_by_its_name_and_can_be_forgotten():
    violin, profile, name = Violin(VIOLIN, "", is_kept=True), rtviolin.load_profile(OLD), "../Anna's ¾"
    assert violin.take_up(name) is None
    violin.keep(profile)
    later = Violin(VIOLIN, "", is_kept=True)
    assert (later.take_up(""), later.names) == (None, (name, "My violin"))
    assert later.take_up(name) is not None
    later.forget()
    assert later.take_up(name) is None


def test_a_profile_that_was_given_and_one_that_is_damaged_are_never_written():
    (path := choices.violin_path("violin", "Mine")).parent.mkdir(parents=True)
    shutil.copy(OLD, path)
    violin = Violin(VIOLIN, str(path), is_kept=True)
    violin.take_up("Mine")
    violin.keep(rtviolin.load_profile(OLD))
    violin.forget()
    assert path.read_bytes() == OLD.read_bytes()
    path.write_text("damaged")
    with pytest.raises(rtviolin.Error, match="Forget"):
        (violin := Violin(VIOLIN, "", is_kept=True)).take_up("Mine")
    violin.keep(rtviolin.load_profile(OLD))
    assert path.read_text() == "damaged"


def test_a_remembered_version_1_profile_goes_on_being_used_until_it_is_forgotten(rig):
    choices.remember("profile", str(OLD))
    hand, path = rig.start_screen().hand(), choices.violin_path("violin", "My violin")
    assert rig.live().stop() == 0
    assert rtviolin.load_profile(path).open_pitches == VIOLIN.open_pitches
    live = rig.live()
    hand.choose("Settings", "Violin", "Forget")
    hand.sees("is forgotten")
    wait_until(lambda: not choices.remembered()["profile"], "the new engine")
    assert live.stop() == 0
    assert not path.exists() and not choices.remembered()["profile"]
