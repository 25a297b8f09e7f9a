"""The MIDI panel, the set list and the strip's delay, through real JACK and the real window."""

from itertools import pairwise

import numpy as np
import pytest

from benchmarks.rig import RATE_HZ, wait_until
from rtviolin.live.configuring import configured, unusual_in
from rtviolin.live.features.set_list import SetListPlace
from rtviolin.live.opening import LiveOptions, first_preferences
from rtviolin.messages.preferences import Preferences
from rtviolin.messages.state import SetListEntry
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from tests.helpers import SCALE, hanging_notes, melody, musicxml
from tests.live.playing import note_ons, play, remember, remembered

ENDLESS_NOTE = np.tile(melody([71], 5, RATE_HZ, vibrato_cents=20)[RATE_HZ : 3 * RATE_HZ], 60)


def parameters(player):
    """Each registered parameter that was set: channel, number and value."""
    controls = [message for message in player.messages if message.type == "control_change"]
    return [(a.channel, a.value, b.value) for a, b in pairwise(controls) if (a.control, b.control) == (100, 6)]


def test_the_panel_changes_the_midi_leaves_nothing_stuck_and_is_remembered(rig):
    hand = rig.start_screen().hand()
    live = rig.live("--midi", "virtual")
    hand.choose("Settings", "Playing a DAW")
    player = play(rig, ENDLESS_NOTE)
    hand.sees(", velocity")
    hand("window.midi_panel.numbers['transpose_semitones'].setValue(-12)")
    wait_until(lambda: all(key != 71 for _, key in hanging_notes(player.messages)), "the note to end on its old key")
    hand("window.midi_panel.mode.setCurrentIndex(2) or window.midi_panel.mode.activated.emit(2)")
    wait_until(lambda: (0, 6, 15) in parameters(player), "the MPE zone")
    hand("window.midi_panel.numbers['bend_semitones'].setValue(24)")
    wait_until(lambda: (15, 0, 24) in parameters(player), "the bend range")
    hand.click("Send bend range again")
    wait_until(lambda: parameters(player).count((15, 0, 24)) == 2, "the bend range again")
    hand.click("Test note")
    wait_until(lambda: any(m.type == "note_off" and m.note == 57 for m in player.messages), "the test note's end")
    hand("window.midi_panel.numbers['caution'].setValue(30)")
    hand.until("window.state.run.preferences.caution == 0.3")
    assert live.stop() == 0
    wait_until(lambda: not hanging_notes(player.messages), "every note to end")
    player.leave()

    player = rig.player(melody([69], rate_hz=RATE_HZ), midi_source="")
    rig.live("--midi", "player")
    player.start()
    assert wait_until(lambda: note_ons(player), "a note")[0].note == 57
    assert parameters(player)[-1] == (15, 0, 24)
    hand.until("[number.value() for number in window.midi_panel.numbers.values()] == [24, -12, 30, 0, -71]")


def test_a_pedal_steps_through_the_set_list_and_the_note_sounds_on(rig, tmp_path):
    for name in ("Gavotte", "Air"):
        (tmp_path / f"{name}.xml").write_text(musicxml("B4 C5 D5 E5", title=name))
    hand = rig.start_screen().hand()
    live = rig.live(
        "--midi",
        "virtual",
        "--set",
        tmp_path / "Gavotte.xml",
        "--set",
        tmp_path / "Air.xml",
        "--record",
        tmp_path / "takes",
    )
    player = play(rig, melody([71], 60, RATE_HZ, vibrato_cents=15))
    wait_until(lambda: note_ons(player), "the note")
    hand("window.activateWindow()")
    hand.until("window.isActiveWindow()")
    for key, title in (("PageDown", "Air"), ("Left", "Gavotte"), ("Down", "Air")):
        hand(f"QTest.keyClick(window, Qt.Key.Key_{key})")
        hand.until(f"window.windowTitle().startswith({title!r})")
    assert hand("window.stage.isVisible()")
    assert [message.type for message in player.messages if message.type.startswith("note")] == ["note_on"]
    assert hand.choose("Settings", "Set list")[:2] == ["1. Gavotte", "2. Air  ●"]
    assert live.stop() == 0
    assert "Traceback" not in "".join(live.err) and "has stopped" not in "".join(live.err)
    wait_until(lambda: not hanging_notes(player.messages), "the note to end")


def test_the_strip_tells_the_delay_from_a_notes_first_sample_to_its_midi(rig):
    receiver = rig.receiver()
    rig.live("--midi", "virtual", "--osc", receiver.address)
    player = play(rig, melody(SCALE, rate_hz=RATE_HZ))
    player.wait()
    wait_until(lambda: len(note_ons(player)) == len(SCALE), "the notes")
    frames = np.array([stamp["frame"] for stamp in player.stamps if stamp["bytes"][0] & 0xF0 == 0x90])
    true_ms = 1e3 * (frames / RATE_HZ - 0.2 - 0.3 * np.arange(len(SCALE)))
    shown_ms = receiver.arguments("status")[-1][3]
    assert true_ms.min() - 10 < shown_ms < np.median(true_ms) + 12


def test_rtviolin_alone_opens_the_window_which_checks_the_rig(rig):
    hand = rig.start_screen().hand()
    rig.rtviolin().says("Listening")
    hand.choose("Settings", "Check my setup")
    hand.sees("Now play")
    play(rig, melody([69], 5, RATE_HZ), midi_source="")
    hand.until("'level: good' in window.check_panel.report.toPlainText()")
    hand.click("Copy")
    assert "sustained sound: good" in hand("QApplication.clipboard().text()")


def test_a_set_list_remembers_each_tune_of_a_book_and_clearing_it_can_be_undone(rig, tmp_path):
    (book := tmp_path / "book.abc").write_text("X:7\nT:Reel\nL:1/4\nK:D\nDFAd|\n\nX:1\nT:Jig\nL:1/4\nK:G\nGBdg|\n")
    hand = rig.start_screen().hand()
    live = rig.live("--score", book, "--part", "Jig")
    hand.until("window.state.piece.score is not None")
    hand.choose("Settings", "Set list", "Add the open piece")
    hand.choose("Piece", "Part or tune", "Reel")
    hand.until("window.state.piece.score.part == 'Reel'")
    hand.choose("Settings", "Set list", "Add the open piece")
    hand.until("len(window.state.run.set_list) == 2")
    hand.choose("Settings", "Set list", "Clear")
    hand.until("window.state.run.undo and not window.state.run.set_list")
    hand.choose("Settings", "Undo clearing")
    hand.until("len(window.state.run.set_list) == 2")
    assert live.stop() == 0

    rig.live()
    hand.until("len(window.state.run.set_list) == 2")
    assert hand.choose("Settings", "Set list")[:2] == ["1. book: Jig", "2. book: Reel  ●"]
    hand("window.activateWindow()")
    hand.until("window.isActiveWindow()")
    hand("QTest.keyClick(window, Qt.Key.Key_Left)")
    hand.until("window.state.piece.score.part == 'Jig'")
    hand.choose("Piece", "Part or tune", "Reel")
    hand.until("window.state.run.set_list[0].part == 'Reel'")
    hand("QTest.keyClick(window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)")
    hand.until("window.state.run.set_list[0].part == 'Jig'")


def test_a_piece_may_come_twice_and_one_that_will_not_open_is_stepped_past():
    entries = tuple(SetListEntry(str(number), path) for number, path in enumerate(["a", "broken", "b", "a"]))
    place = SetListPlace()
    assert [place.step(entries, steps).path for steps in (1, 1, 1, 1, -1)] == ["a", "broken", "b", "a", "b"]
    place.find(entries, "a", "")
    with pytest.raises(Error, match="No piece comes before"):
        place.step(entries, -1)


@pytest.mark.parametrize(
    "chosen",
    [
        {"midi_mode": "mpe"},
        {"bend_semitones": 12},
        {"snap": True},
        {"gate_db": -40},
        {"sensitivity_db": 9},
        {"a4": 415},
    ],
)
def test_a_preference_comes_back_from_the_config_that_it_made(chosen):
    config = configured(Config(), Preferences(**chosen))
    assert unusual_in(config) == chosen
    assert configured(config, Preferences()) == Config()


@pytest.mark.parametrize("name", ["midi_mode", "bend_semitones", "gate_db", "caution", "sensitivity_db", "a4"])
@pytest.mark.parametrize("value", ["loud", "9999", "nan"])
def test_a_spoilt_remembered_preference_is_passed_over(name, value):
    remember(**{name: value}, snap=True)
    assert first_preferences(LiveOptions(Config()), remembered()) == Preferences(snap=True)
