"""Guided calibration on a real server, in the terminal and in the window."""

import numpy as np

import rtviolin
from benchmarks.rig import RATE_HZ, wait_until
from rtviolin.analysis.scales import FIRST_STOPS, HIGHER_STOPS
from rtviolin.formats.config import load_instrument
from tests.engine.violins import on_string
from tests.live.playing import play, saved_profile


def two_strings(folder):
    (folder / "two.toml").write_text('strings = ["A", "E"]\nopen_pitches = [69, 76]')
    return folder / "two.toml"


def lesson_on_two_strings():
    scales = [
        (name, np.add(stops, low)) for stops in (FIRST_STOPS, HIGHER_STOPS) for name, low in (("A", 69), ("E", 76))
    ]
    return np.concatenate([on_string(*scale, rate_hz=RATE_HZ) for scale in scales])


def test_guided_calibration_on_a_real_server(rig, tmp_path):
    options = ["--instrument", two_strings(tmp_path), *rig.patient_options()]
    guide = rig.rtviolin("calibrate", "--input", "system JACK", *options, "--output", tmp_path / "mine.profile")
    guide.says("Play A4")
    rig.player(lesson_on_two_strings(), midi_source="").start()
    guide.says("Play B6 on the E string")
    assert guide.finish() == 0
    assert len(rtviolin.load_profile(tmp_path / "mine.profile").notes) == 24


def test_enter_goes_on_to_the_next_string(rig, tmp_path):
    guide = rig.rtviolin(
        "calibrate", "--input", "system JACK", *rig.patient_options(), "--output", tmp_path / "a.profile"
    )
    guide.says("Play G3")
    print(file=guide.process.stdin, flush=True)
    guide.says("Play D4")
    guide.stop()
    assert "Traceback" not in "".join(guide.err) and not (tmp_path / "a.profile").exists()


def test_a_calibration_from_the_window_is_saved_and_the_engine_uses_it(rig, tmp_path):
    hand, receiver = rig.start_screen().hand(), rig.receiver()
    live = rig.live("--instrument", two_strings(tmp_path), "--osc", receiver.address)
    hand.choose("Settings", "Violin", "Calibrate")
    hand.sees("Play A4")
    play(rig, lesson_on_two_strings(), midi_source="").leave_when_done()
    hand.sees("Calibration is done")
    instrument = load_instrument(two_strings(tmp_path))
    assert len(saved_profile(instrument=instrument).notes) == 24
    receiver.datagrams.clear()
    play(rig, on_string("A", [78, 80, 81], rate_hz=RATE_HZ), midi_source="").wait()

    def strings():
        return [string for _, _, string, _, _, _, final, *_ in receiver.arguments("fingering") if final]

    wait_until(lambda: len(strings()) >= 3, "the fingerings")
    assert strings()[-3:] == ["A"] * 3  # without the profile, these are first position on the E string
    assert live.stop() == 0
