"""What the live tests share."""

from contextlib import closing

import numpy as np
import pytest

from benchmarks.rig import RATE_HZ, wait_until
from rtviolin.store.database import Store, default_folder
from rtviolin.store.preferences import PreferenceTable
from rtviolin.store.profiles import ProfileTable
from tests.helpers import VIOLIN, melody, musicxml

LONG_NOTE = melody([71], 25, RATE_HZ, vibrato_cents=20)


def opened_store():
    return closing(Store(default_folder(), pytest.fail))


def remember(**chosen):
    with opened_store() as store:
        PreferenceTable(store).save(chosen)


def remembered():
    with opened_store() as store:
        return PreferenceTable(store).read()


def saved_profile(name="My violin", instrument=VIOLIN):
    with opened_store() as store:
        saved = ProfileTable(store, instrument).in_use(name)
    return saved and saved.profile


def note_ons(player):
    return [message for message in player.messages if message.type == "note_on"]


def assert_same_clock(live_seconds, played_seconds, stalled_seconds):
    """The live clock may gain the time that the server stood still, and no more. It never loses any."""
    gains = np.diff(live_seconds) - np.diff(played_seconds)
    assert gains.min() > -0.03
    assert gains.sum() < stalled_seconds + 0.03


def play(rig, sound, **options):
    (player := rig.player(sound, **options)).start()
    return player


def plays_on(rig, live):
    player = play(rig, melody([62, 69], rate_hz=RATE_HZ))
    wait_until(lambda: [m.note for m in note_ons(player)][-2:] == [62, 69], lambda: f"the notes: {live.err}")
    assert live.stop() == 0
    return "".join(live.err)


def study(folder, name="a", bars=3):
    (path := folder / f"{name}.musicxml").write_text(musicxml(*["D4 F4 B4 C5"] * bars, title=name), "utf-8")
    return path
