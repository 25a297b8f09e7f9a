"""A beginner in the real window, on a real JACK server."""

import numpy as np
from scipy.signal import resample_poly

from benchmarks.rig import RATE_HZ, wait_until
from rtviolin_engine.pitch import to_hz
from tests.helpers import sweep
from tests.live.playing import play
from training.corpus import read_mono


def test_her_scale_is_followed_and_a_sound_that_makes_no_notes_is_explained(rig, corpus, tmp_path):
    hand = rig.start_screen().hand()
    live = rig.live("--score", corpus / "beginner" / "scale.abc")
    hand.click("Play")
    hand.until("window.practice.isVisible() and window.practice.score_view is not None")
    samples, rate_hz = read_mono(corpus / "beginner" / "scale-00.flac")
    play(rig, np.pad(resample_poly(samples, RATE_HZ, rate_hz), (0, RATE_HZ)), midi_source="").leave_when_done()
    hand.until("set(window.state.board.marks) == set(range(8))")
    hand.screenshot(tmp_path / "scale.png")

    play(rig, sweep(np.full(5 * RATE_HZ, to_hz(50)), RATE_HZ), midi_source="").leave_when_done()
    hand.until("'makes no notes' in window.strip.notice")
    hand.screenshot(tmp_path / "remark.png")
    wait_until(lambda: "makes no notes" in "".join(live.err), "the remark in the terminal")
    assert live.stop() == 0
