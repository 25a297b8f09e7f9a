"""Each fault is caused for real, on a JACK or PulseAudio server."""

import os
import resource
import shutil
import signal
import socket
import time

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_bundle_builder import OscBundleBuilder

from benchmarks.rig import RATE_HZ, free_udp_port, wait_until
from rtviolin.devices.osc_input import parse
from rtviolin.formats.takes import read_events
from rtviolin.live.osc_control import requests_for
from rtviolin.messages.requests import GoToBar, Panic
from rtviolin.outputs.osc import osc_message
from tests.helpers import SCALE, command, hanging_notes, melody, pitches_in, write_midi
from tests.live.playing import LONG_NOTE, assert_same_clock, note_ons, play, plays_on
from tests.mutation import mutations
from tests.test_packaging import install_plugin


def test_when_jack_dies_notes_end_and_it_comes_back(rig):
    receiver = rig.receiver()
    live = rig.live("--midi", "virtual", "--osc", receiver.address, patient=False)
    player = play(rig, LONG_NOTE)
    wait_until(lambda: receiver.arguments("note_on"), "the note")
    rig.server.stop(signal.SIGKILL)
    player.stop(signal.SIGKILL)
    live.says("is lost")
    wait_until(lambda: len(receiver.arguments("note_off")) == len(receiver.arguments("note_on")), "the note's end")
    wait_until(lambda: "lost" in receiver.arguments("status")[-1][6], "the warning")
    rig.start_server()
    live.says("is back")
    wait_until(lambda: "rtviolin:rtviolin" in rig.ports(), "the MIDI port")
    assert plays_on(rig, live).count("is lost") == 1


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_it_stops_though_the_server_is_dead(rig, how):
    live = rig.live("--midi", "virtual")
    helpers = live.children()
    rig.server.stop(signal.SIGKILL)
    live.process.send_signal(how)
    assert live.finish() == 0
    wait_until(lambda: not any(os.path.exists(f"/proc/{pid}/exe") for pid in helpers), "the helpers to end")


@pytest.mark.skipif(not shutil.which("pulseaudio"), reason="pulseaudio is not installed")
def test_when_pulseaudio_dies_it_comes_back(bare_rig, tmp_path):
    rig, receiver = bare_rig.start_pulse(), bare_rig.receiver()
    live = rig.rtviolin("live", "--input", "pulse", "--osc", receiver.address)
    live.says("Listening")
    live.says("may use the microphone")
    rig.server.stop(signal.SIGKILL)
    live.says("is lost")
    rig.start_pulse()
    live.says("is back")
    soundfile.write(tmp_path / "a.wav", melody([62, 69], 0.6, 44100), 44100)
    rig.run("paplay", tmp_path / "a.wav")
    wait_until(lambda: [note[2] for note in receiver.arguments("note_on")][-1:] == [69], "the notes")
    assert live.stop() == 0


def test_a_midi_port_that_vanishes_is_picked_up_again(rig):
    first = rig.player(np.zeros(1), midi_source="")
    live = rig.live("--midi", "player", "--osc", f"127.0.0.1:{free_udp_port()}")
    first.leave()
    live.says("is gone")
    second = rig.player(melody([62, 69], rate_hz=RATE_HZ), midi_source="")
    wait_until(lambda: second.messages, "the bend range")
    second.start()
    wait_until(lambda: len(note_ons(second)) == 2, "the notes")
    assert sum("MIDI" in line for line in live.err) == 1


@pytest.mark.parametrize("fault", ["raise ValueError('no bulb')", "__import__('time').sleep(999)"])
def test_a_plugin_that_raises_or_blocks_harms_nothing_else(rig, tmp_path, fault):
    source = f"import rtviolin\nclass Lamp(rtviolin.Output):\n    def send(self, events):\n        {fault}\n"
    rig.environment |= install_plugin(tmp_path, "lamp", source, "Lamp")
    assert plays_on(rig, rig.live("--midi", "virtual", "--output", "lamp")).count('"lamp" has stopped') == 1


def test_a_full_disk_stops_only_the_recording(rig, tmp_path):
    live = rig.live("--midi", "virtual", "--record", tmp_path / "takes", "--output", "events=/dev/full")
    resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, (300_000, 300_000))
    live.says('"recording" has stopped')
    said = plays_on(rig, live)
    assert (said.count('"recording" has stopped'), said.count("No space left"), said.count("Traceback")) == (1, 1, 0)
    assert soundfile.info(next(tmp_path.glob("takes/*.wav"))).frames > RATE_HZ


def test_a_stalled_loop_drops_the_backlog_and_keeps_the_clock(rig):
    receiver = rig.receiver()
    live = rig.live("--midi", "virtual", "--osc", receiver.address, patient=False)
    player = play(rig, np.r_[melody([71], 1.2, RATE_HZ), np.zeros(2 * RATE_HZ), melody([74], rate_hz=RATE_HZ)])
    wait_until(lambda: note_ons(player), "the note")
    live.process.send_signal(signal.SIGSTOP)
    time.sleep(1.2)
    live.process.send_signal(signal.SIGCONT)
    live.says("Overrun 1")
    wait_until(lambda: 74 in [m.note for m in player.messages if m.type == "note_off"], "the second note")
    assert not hanging_notes(player.messages)
    starts = [note[0] for note in receiver.arguments("note_on")]
    assert_same_clock([starts[0], starts[-1]], [0, 3.76], player.stalled_seconds(rig.block_samples))
    assert "is lost" not in "".join(live.err)


def test_after_a_kill_the_take_opens_and_no_note_hangs(rig, tmp_path):
    receiver = rig.receiver()
    live = rig.live("--midi", "virtual", "--osc", receiver.address, "--record", tmp_path / "takes")
    player = play(rig, np.r_[melody(SCALE[:5], rate_hz=RATE_HZ), np.zeros(RATE_HZ), LONG_NOTE])
    wait_until(lambda: len(note_ons(player)) == 6, "the notes")
    live.process.kill()
    wait_until(lambda: not hanging_notes(player.messages), "the note's end")
    (audio,), (events,) = tmp_path.glob("takes/*.wav"), tmp_path.glob("takes/*.jsonl")
    assert soundfile.info(audio).duration > receiver.arguments("status")[-1][0] - 1
    assert pitches_in(list(read_events(events)))[:5] == SCALE[:5]
    result = command("analyze", tmp_path / "takes")
    assert (result.returncode, "D4" in result.stdout) == (0, True)


def test_control_is_obeyed_and_a_flood_is_ignored_and_counted(rig, tmp_path):
    receiver, port = rig.receiver(), free_udp_port()
    score = write_midi(tmp_path / "a.mid", ("Violin", 40, SCALE))
    live = rig.live(
        "--midi", "virtual", "--osc", receiver.address, "--control", port, "--score", score, "--from-bar", 2
    )
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.connect(("127.0.0.1", port))
        for name, values, bar in (("bar", [2], 2), ("bar", [3.0], 3), ("reset", [], 1)):
            sender.send(osc_message(f"/rtviolin/control/{name}", values).dgram)
            wait_until(lambda bar=bar: [place[2] for place in receiver.arguments("place")][-1:] == [bar], f"bar {bar}")
        for junk in (
            b"",
            b"\xff" * 9,
            b"/a\0\0,Z\0\0",
            osc_message("/rtviolin/control/score", [str(tmp_path / "b.mid")]).dgram,
        ) * 500:
            sender.send(junk)
    wait_until(lambda: receiver.arguments("status")[-1][8] > 100, "the count")
    said = plays_on(rig, live).splitlines()
    assert "OSC control messages were ignored" in said[-1]
    assert len(said) <= 3


@given(st.data())
def test_any_datagram_gives_only_known_requests(data):
    (bundle := OscBundleBuilder(1)).add_content(message := osc_message("bar", [12]))
    for address, values in parse(data.draw(mutations(message.dgram) | mutations(bundle.build().dgram) | st.binary())):
        for request in requests_for(address, values) or []:
            assert isinstance(request, GoToBar | Panic)
            assert all(isinstance(argument, int | None) for argument in vars(request).values())
