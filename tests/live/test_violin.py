"""What is known of a violin survives every click, and a second window."""

import shutil

import rtviolin
from rtviolin.store.database import default_folder
from tests.formats.test_stored_formats import VERSION_1
from tests.live.playing import remember, saved_profile

OLD = VERSION_1 / "violin.profile"
NEW = VERSION_1.with_name("version-2") / "violin.profile"


def test_opening_a_profile_and_forgetting_destroy_nothing(rig):
    calibration = rtviolin.load_profile(OLD).notes
    remember(profile=str(OLD))
    hand, live = rig.start_screen().hand(), rig.live()
    hand.choose_file(NEW, "Settings", "Violin", "Open a profile")
    hand.until("window.state.run.violins == ('My violin', 'violin')")
    assert (saved_profile().notes, saved_profile("violin").notes) == (calibration, rtviolin.load_profile(NEW).notes)

    hand.choose("Settings", "Violin", "My violin")
    hand.until("window.state.run.preferences.violin == 'My violin'")
    hand.choose("Settings", "Violin", "Forget")
    hand.sees("Forget the calibration")
    assert saved_profile()
    hand.click("Forget")
    hand.sees("is forgotten")
    assert not saved_profile()
    hand.choose("Settings", "Undo forgetting")
    hand.sees("Undone")
    assert saved_profile().notes == calibration

    hand.choose("Settings", "Violin", "Forget")
    hand.click("Forget")
    hand.sees("is forgotten")
    assert live.stop() == 0
    assert not saved_profile()
    rig.live()
    hand.until("window.state.run.earlier_profiles")
    hand.choose("Settings", "Violin", "Bring back", "Forgotten on")
    hand.until("not window.state.run.earlier_profiles")
    assert saved_profile().notes == calibration


def test_a_profile_that_was_given_is_never_written(rig):
    (path := default_folder() / "violins" / "Mine.profile").parent.mkdir(parents=True)
    shutil.copy(OLD, path)
    hand, live = rig.start_screen().hand(), rig.live("--profile", path)
    hand.choose("Settings", "Violin", "Forget")
    hand.click("Forget")
    hand.sees('"Mine" is forgotten')
    assert live.stop() == 0
    assert path.read_bytes() == OLD.read_bytes()
