"""The window as a process of its own, beside the live path."""

import os
import shutil
import signal
import socket
import subprocess
import sys

import pytest

from benchmarks.rig import RATE_HZ, free_udp_port, wait_until
from rtviolin.outputs.osc import osc_message
from rtviolin_ui import theme
from tests.helpers import SCALE, command, melody, write_midi
from tests.live.playing import LONG_NOTE, play, plays_on, remember, remembered, study

pytestmark = pytest.mark.skipif(not shutil.which("Xvfb"), reason="Xvfb is not installed")
_COUNT_PIXELS = """
import sys, numpy
from PySide6.QtGui import QGuiApplication
picture = QGuiApplication([]).primaryScreen().grabWindow(0).toImage()
print((numpy.frombuffer(picture.constBits(), "u4") & 0xFFFFFF == int(sys.argv[1][1:], 16)).sum())
"""


def wait_for_colour(rig, colour, pixels):
    def count():
        return int(subprocess.check_output([sys.executable, "-c", _COUNT_PIXELS, colour], env=rig.environment))

    wait_until(lambda: count() > pixels, f"{colour} on the screen")


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
def test_midi_does_not_notice_a_window_that_dies_or_hangs(rig, how):
    live = rig.start_screen().live("--midi", "virtual")
    wait_for_colour(rig, theme.BACKGROUND, 100_000)
    os.kill(live.child_with("libQt6Widgets"), how)
    assert plays_on(rig, live).count("window has died") == (how == signal.SIGKILL)


def test_a_screen_that_is_not_there_leaves_the_terminal(rig):
    rig.environment["QT_QPA_PLATFORM"] = "none-such"
    live = rig.live("--midi", "virtual")
    live.says("could not open")
    assert plays_on(rig, live).count("could not open") == 1
    assert "no screen" in command("display").stderr


def test_remembered_choices_are_used_and_a_stale_one_is_passed_over(rig, tmp_path):
    score = write_midi(tmp_path / "a.mid", ("Violin", 40, SCALE))
    remember(score=str(score), midi="virtual", profile=str(tmp_path / "gone.profile"), view="practice")
    live = rig.start_screen().live()
    wait_for_colour(rig, theme.PAPER, 100_000)
    assert "gone.profile" in plays_on(rig, live)


def test_a_window_that_dies_comes_back_with_its_state(rig, tmp_path):
    hand, live = rig.start_screen().hand(), rig.live()
    hand.choose_file(study(tmp_path, "Gavotte"), "Piece", "Open")
    hand.choose("Settings", "Tuning", "Just")
    hand.until("window.practice.score_view is not None and window.state.tuning[0] == 'Just'")
    play(rig, melody([62, 65.5, 71, 72, 62, 66], 0.5, RATE_HZ), midi_source="").wait()
    hand.until("len(window.state.board.marks) == 6")
    shown = "window.windowTitle(), (s := window.state).run, s.board.marks, s.place, window.practice.isVisible()"
    before = hand(shown)
    os.kill(live.child_with("libQt6Widgets"), signal.SIGKILL)
    live.says("opening again")
    wait_until(lambda: hand(shown) == before, lambda: f"{hand(shown)} to be {before}")
    assert before[0].startswith("Gavotte")


def test_a_display_joins_during_a_note_and_follows_a_reset(rig, tmp_path):
    port, control, score = free_udp_port(), free_udp_port(), study(tmp_path)
    rig.live("--osc", port, "--control", control, "--score", score)
    player = play(rig, LONG_NOTE, midi_source="")
    hand = rig.start_screen().hand()
    display = rig.rtviolin("display", "--listen", port, "--score", score)
    hand.until("(note := window.state.newest) and note.sounding and note.hand and note.technique and True")
    assert {"B4", "1"} <= set(hand("words()"))
    player.leave()
    play(rig, melody([62, 65, 71, 72], 0.5, RATE_HZ), midi_source="").wait()
    hand.until("{0, 1, 3} <= set(window.state.board.marks)")
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(osc_message("/rtviolin/control/reset", []).dgram, ("127.0.0.1", control))
    hand.until("not window.state.board.marks")
    assert display.stop() == 0


def test_the_first_start_shows_how_far_it_is_and_can_be_closed(rig, tmp_path):
    rig.environment["NUMBA_CACHE_DIR"] = str(tmp_path / "nothing compiled")
    hand, live = rig.start_screen().hand(), rig.rtviolin("live", "--input", "system JACK")
    first = hand.sees("Getting ready")[0]
    wait_until(lambda: hand.sees("Getting ready")[0] != first, "progress", 90)
    hand("window.close()", waits=False)
    assert live.finish() == 0
    assert "Listening" not in "".join(live.err)


def test_the_demo_opens_the_window(bare_rig):
    hand, demo = bare_rig.start_screen().hand(), bare_rig.rtviolin("demo")
    hand.until("{'A', 'string assumed'} <= set(words())")  # a synthetic tone has no string to hear
    hand.click("Play")
    hand.until("window.practice.isVisible() and len(window.state.board.marks) > 2")
    demo.stop()
    assert "Traceback" not in "".join(demo.err)


def test_the_controller_obeys_the_menus(rig):
    hand, live = rig.start_screen().hand(), rig.live()

    def pick(menu, entry):
        hand(f"show_menu('Settings', {menu!r})")
        wait_until(lambda: any(entry in text for text in hand.choose("Settings", menu)), entry)
        hand.choose("Settings", menu, entry)

    for menu, entry in (("A:", "442"), ("Microphone", "system, JACK"), ("Channel", "7")):
        pick(menu, entry)
    live.says("no channel 7")
    live.says("is back")
    pick("MIDI", "virtual")
    hand.until("window.state.status.midi_port")
    plays_on(rig, live)
    assert remembered() == {"midi": "virtual", "a4": 442, "input": "system, JACK Audio Connection Kit"}
