"""Each fault of a rig, put into a long note in a quiet room."""

import numpy as np
import pytest

from rtviolin.analysis.faults import FaultSettings, Hearing
from rtviolin.analysis.round_trip import delay_finding, round_trip_seconds
from rtviolin.api import Engine
from rtviolin.devices.audio_driver import Device
from rtviolin.devices.probe import probe
from rtviolin_engine.synthesis import Tone, synthesise

RATE_HZ = 48000
SECONDS = np.arange(4 * RATE_HZ) / RATE_HZ
NOTE = synthesise([Tone(0, 4, 69, 10)], RATE_HZ)[: len(SECONDS)]
ROOM = np.random.default_rng(0).normal(0, 1e-4, len(SECONDS))


def verdicts(note, quiet=ROOM, name="Scarlett", rate_hz=RATE_HZ, overruns=0):
    findings = Hearing(Device(name, 2, rate_hz, 0.01), quiet, note, FaultSettings()).findings(overruns, True)
    assert all(finding.cure for finding in findings if finding.verdict == "FAULT")
    return {finding.topic: finding.verdict for finding in findings if finding.verdict != "good"}


def without_treble(samples):
    return np.fft.irfft(np.fft.rfft(samples) * (np.fft.rfftfreq(len(samples), 1 / RATE_HZ) < 7500))


def test_a_good_rig_has_no_fault():
    assert verdicts(NOTE + ROOM) == {}


@pytest.mark.parametrize(
    ("topic", "arguments"),
    [
        ("permission", (NOTE[:0], 0 * ROOM)),
        ("level", ((NOTE + ROOM) / 200, ROOM / 200)),
        ("noise", (NOTE + 200 * ROOM, 200 * ROOM)),
        ("clipping", (np.clip(9 * NOTE, -1, 1),)),
        ("clipping", (np.clip(NOTE, -0.1, 0.1),)),
        ("sustained sound", (NOTE * np.interp(SECONDS, [1, 1.6], [1, 0.03]) + ROOM,)),
        ("sustained sound", (NOTE * np.interp(SECONDS, [1, 1.6], [1, 0]),)),
        ("Bluetooth", (NOTE + ROOM, ROOM, "Headset (WH-1000 Hands-Free AG Audio)")),
        ("Bluetooth", (without_treble(NOTE + ROOM), without_treble(ROOM))),
        ("Bluetooth", (NOTE + ROOM, ROOM, "Mic", 16000)),
        ("dropouts", ((NOTE + ROOM) * (SECONDS % 1 < 0.995),)),
        ("dropouts", (NOTE + ROOM, ROOM, "Mic", RATE_HZ, 2)),
    ],
)
def test_each_fault_is_named_alone(topic, arguments):
    assert verdicts(*arguments) == {topic: "FAULT"}


def test_a_player_who_stops_or_never_starts_is_no_fault():
    assert verdicts(NOTE * (SECONDS < 1.2) + ROOM) == {"sustained sound": "cannot tell"}
    assert set(verdicts(NOTE[:0]).values()) == {"cannot tell"}


@pytest.mark.parametrize(("seconds", "verdict"), [(0.012, "good"), (0.25, "FAULT")])
def test_the_round_trip_is_timed_through_an_echo_and_noise(seconds, verdict):
    heard = -0.1 * np.r_[np.zeros(round(seconds * RATE_HZ)), probe(RATE_HZ)]
    heard += 0.5 * np.roll(heard, 900) + 10 * ROOM[: len(heard)]
    assert round_trip_seconds(heard, RATE_HZ) == pytest.approx(seconds, abs=0.001)
    assert delay_finding(heard, RATE_HZ, 0.005, 0.005, Engine(RATE_HZ)).verdict == verdict


@pytest.mark.parametrize("heard", [ROOM, NOTE, 0 * ROOM, ROOM[:100]])
def test_with_no_loop_no_delay_is_claimed(heard):
    assert round_trip_seconds(heard, RATE_HZ) is None
