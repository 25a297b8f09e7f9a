"""However a run ends, its notes end and its take is closed."""

import os
import pty
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import soundfile

from benchmarks.rig import RATE_HZ, wait_until
from rtviolin.formats.takes import read_events, takes_in
from rtviolin.live.endings import console_handler
from tests.helpers import hanging_notes, of_type
from tests.live.playing import LONG_NOTE, note_ons, play


def assert_all_has_ended(player, folder):
    wait_until(lambda: any(m.is_cc(123) for m in player.messages), "all notes off")
    assert not hanging_notes(player.messages)
    (take,) = takes_in(folder)
    events = list(read_events(take.events))
    assert len(of_type(events, "note_off")) == len(of_type(events, "note_on")) > 0
    assert soundfile.info(take.audio).duration >= of_type(events, "note_off")[-1].time - 0.01


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, "the window's button"])
def test_a_signal_or_closing_the_window(rig, tmp_path, how):
    hand = rig.start_screen().hand() if isinstance(how, str) else None
    live = rig.live("--midi", "virtual", "--midi-api", "jack", "--midi-mode", "mpe", "--record", tmp_path / "takes")
    player = play(rig, LONG_NOTE)
    wait_until(lambda: note_ons(player), "the note")
    if hand:
        hand("window.close()", waits=False)
    assert (live.finish() if hand else live.stop(how)) == 0
    assert_all_has_ended(player, tmp_path / "takes")
    assert "Traceback" not in "".join(live.err)


def test_closing_a_real_terminal_whose_meter_fits_80_columns(rig, tmp_path):
    ours, theirs = pty.openpty()
    arguments = ["live", "--input", "system JACK", "--midi", "virtual", "--record", tmp_path / "takes"]
    process = subprocess.Popen(
        ["setsid", "--ctty", sys.executable, "-m", "rtviolin", *arguments, *rig.patient_options()],
        env=rig.environment | {"COLUMNS": "80", "TERM": "xterm"},
        **dict.fromkeys(("stdin", "stdout", "stderr"), theirs),
    )
    rig.callback(process.kill)
    os.close(theirs)
    screen = b""
    while b"dB" not in screen:
        screen += os.read(ours, 4096)
    player = play(rig, np.clip(20 * LONG_NOTE, -0.98, 0.98))
    while screen.count(b"cents") < 3:
        screen += os.read(ours, 4096)
    meter = screen[screen.index(b"cents") :].decode()
    assert "\n" not in meter
    assert max(len(line.removeprefix("\x1b[2K")) for line in meter.split("\r")) < 80
    os.close(ours)
    process.wait(30)
    assert_all_has_ended(player, tmp_path / "takes")


def test_a_closed_windows_console_is_held_until_the_run_has_ended():
    ended, order = threading.Event(), []

    def stop():
        threading.Timer(0.1, lambda: (order.append("ended"), ended.set())).start()

    handle = console_handler(stop, ended)
    assert not handle(0)  # Ctrl-C is Python's
    assert handle(2)
    assert order == ["ended"]


def test_starting_and_choosing_leave_no_empty_take(rig, tmp_path):
    hand, live = rig.start_screen().hand(), rig.live("--record", tmp_path / "takes")
    hand.choose("Settings", "A:", "442")
    hand.until("window.state.status.a4_hz == 442")
    play(rig, LONG_NOTE[:RATE_HZ], midi_source="").wait()
    hand.until("window.state.newest and not window.state.newest.sounding")
    hand.choose("Settings", "A:", "440")
    hand.until("window.state.status.a4_hz == 440")
    assert live.stop() == 0
    (take,) = takes_in(tmp_path / "takes")
    assert (take.a4_hz, len(list((tmp_path / "takes").iterdir()))) == (442, 3)
