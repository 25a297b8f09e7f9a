"""The window as a process of its own, beside the live path."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

import rtviolin
from benchmarks.rig import RATE_HZ, free_udp_port, wait_until
from rtviolin.formats import choices
from rtviolin_ui import theme
from tests.helpers import SCALE, VIOLIN, command, melody, write_midi
from tests.test_calibration import lesson_on_two_strings, two_strings
from tests.test_faults import LONG_NOTE, play, plays_on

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
    choices.remember("score", str(write_midi(tmp_path / "a.mid", ("Violin", 40, SCALE))))
    for name, value in (("midi", "virtual"), ("profile", str(tmp_path / "gone.profile")), ("view", "practice")):
        choices.remember(name, value)
    live = rig.start_screen().live()
    wait_for_colour(rig, theme.PAPER, 100_000)
    assert "gone.profile" in plays_on(rig, live)


def test_a_display_joins_an_engine_late(rig):
    port = free_udp_port()
    rig.live("--osc", port)
    play(rig, LONG_NOTE, midi_source="")
    display = rig.start_screen().rtviolin("display", "--listen", port)
    display.says("Listening")
    wait_for_colour(rig, theme.TEXT, 15_000)
    play(rig, melody([59, 57] * 10, 1.0, RATE_HZ), midi_source="")
    wait_for_colour(rig, theme.string_colour(VIOLIN, "G"), 10_000)
    assert display.stop() == 0


def test_the_demo_opens_the_window(bare_rig):
    demo = bare_rig.start_screen().rtviolin("demo")
    wait_for_colour(bare_rig, theme.string_colour(VIOLIN, "A"), 10_000)
    demo.stop()
    assert "Traceback" not in "".join(demo.err)


def commanded_session(rig, instrument="violin"):
    """It takes the commands that the window's menus send, one from each line of its input."""
    program = """
import ast, sys, threading
from rtviolin.formats.config import load_instrument
from rtviolin.live.commands import Commands
from rtviolin.live.session import run_session
from rtviolin.live.setup import Setup
from rtviolin.settings import Config, InputSettings
commands = Commands()
threading.Thread(target=lambda: [commands.put(ast.literal_eval(line)) for line in sys.stdin], daemon=True).start()
config = Config(load_instrument(sys.argv[1]), input=InputSettings("system JACK", most_backlog_seconds=5))
run_session(Setup(config), True, {}, commands)
"""
    live = rig.start_screen().run(sys.executable, "-c", program, instrument)
    live.says("Listening")
    return live


def test_the_session_obeys_the_window(rig):
    live = commanded_session(rig)
    for choice in (("midi", "virtual"), ("a4", "442"), ("input", "system JACK"), ("channel", "7")):
        print(("choose", *choice), file=live.process.stdin, flush=True)
    live.says("no channel 7")
    live.says("is back")
    print(("calibrate", True), file=live.process.stdin, flush=True)
    wait_for_colour(rig, theme.OFF_PITCH, 3000)
    plays_on(rig, live)
    assert choices.remembered() == {"midi": "virtual", "a4": "442", "input": "system JACK"}


def test_a_calibration_from_the_window_is_saved_and_used(rig, tmp_path):
    live = commanded_session(rig, two_strings(tmp_path))
    print(("calibrate", True), file=live.process.stdin, flush=True)
    wait_for_colour(rig, theme.OFF_PITCH, 3000)
    play(rig, lesson_on_two_strings(), midi_source="").wait()
    saved = wait_until(lambda: choices.remembered().get("profile"), lambda: f"the profile: {live.err}")
    assert len(rtviolin.load_profile(saved).notes) == 24
    assert live.stop() == 0
