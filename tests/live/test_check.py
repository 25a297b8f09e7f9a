"""`rtviolin check` on a real JACK server."""

import re
from contextlib import suppress

import jack
import numpy as np

from benchmarks.rig import RATE_HZ, wait_until
from tests.helpers import command, melody


def test_it_finds_clipping_and_times_a_loopback(rig):
    check = rig.rtviolin("check", "--input", "system JACK", "--midi", "virtual", *rig.patient_options())
    player = rig.player(np.clip(9 * melody([69], 5, RATE_HZ), -1, 1), midi_source="")
    check.says("Now play")
    player.start()
    check.says("Stop")
    with jack.Client("cable", no_start_server=True, servername=rig.name) as cable:

        def connect():
            with suppress(jack.JackError, IndexError):
                cable.connect(cable.get_ports("PortAudio.*out_0")[0], "PortAudio:in_0")
                return True

        wait_until(connect, "the loudspeaker")
        assert check.finish() == 1
    report = "".join(check.out)
    assert report.startswith("To mend: clipping")
    for words in ("Turn the input down", "permission: good", "It heard A4", "MIDI: good", "Python 3", "48000 Hz"):
        assert words in report
    assert int(re.search(r"Out and in again takes (\d+) ms", report)[1]) <= 3e3 * rig.block_samples / RATE_HZ
    assert re.search(r"A note is known \d+ ms after", report)


def test_with_no_input_it_still_gives_a_report(bare_rig):
    result = command("check", "--input", "Neumann", env=bare_rig.environment)
    assert result.returncode == 1
    assert "input: FAULT" in result.stdout
    assert "rtviolin 0." in result.stdout


def test_calibrating_on_a_silent_input_gets_a_hint(rig):
    calibrate = rig.rtviolin("calibrate", "--input", "system JACK", "--output", rig.folder / "a.profile")
    calibrate.says("may use the microphone")
    assert calibrate.process.poll() is None
