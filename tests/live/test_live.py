"""The live path on a real JACK server, with real MIDI and OSC receivers."""

import json

import numpy as np
import soundfile

from benchmarks.rig import RATE_HZ, wait_until
from tests.helpers import SCALE, command, hanging_notes, melody
from tests.live.playing import assert_same_clock, note_ons


def test_live_sends_the_notes_that_analyze_gives(rig, tmp_path):
    sound = melody(SCALE, rate_hz=RATE_HZ)
    soundfile.write(tmp_path / "scale.wav", sound, RATE_HZ, "FLOAT")
    events = [
        json.loads(line) for line in command("analyze", tmp_path / "scale.wav", "--events", "-").stdout.splitlines()
    ]
    expected = [event for event in events if event["type"] == "note_on"]
    receiver = rig.receiver()
    live = rig.live("--midi", "virtual", "--osc", receiver.address)
    player = rig.player(sound)
    player.start()
    player.wait()
    wait_until(lambda: len(receiver.arguments("note_off")) >= len(expected), "the last note")
    assert live.stop() == 0

    over_osc = receiver.arguments("note_on")
    assert [m.note for m in note_ons(player)] == [a[2] for a in over_osc] == [e["pitch"] for e in expected] == SCALE
    assert_same_clock(
        [a[0] for a in over_osc], [e["time"] for e in expected], player.stalled_seconds(rig.block_samples)
    )
    messages = player.messages
    places = [index for index, message in enumerate(messages) if message.type == "note_on"]
    for index, (_, _, _, velocity, string, finger, position, *_) in zip(places, over_osc, strict=True):
        number = "EADG".index(string) + 1
        assert messages[index - 4].type == "pitchwheel"
        assert [(m.control, m.value) for m in messages[index - 3 : index]] == [
            (102, number),
            (103, finger),
            (104, position),
        ]
        assert (messages[index].channel + 1, messages[index].velocity) == (number, velocity)
    assert not hanging_notes(messages)
    assert len(live.out) == len(SCALE)
    assert "G3  G string  finger 0" in live.out[0]


def test_devices_and_wrong_names_list_what_is_there(rig):
    rig.player(np.zeros(1), midi_source="")
    listed = command("devices", env=rig.environment).stdout
    assert "system, JACK" in listed
    assert "player:in" in listed
    for arguments, words in (
        (["--input", "Neumann"], "system, JACK"),
        (["--input", "system JACK", "--channel", "9"], "from 1 to 2"),
        (["--midi", "Moog"], "player:in"),
        (["--midi", "virtual", "--midi-api", "morse"], "jack"),
    ):
        result = command("live", *arguments, env=rig.environment)
        assert result.returncode == 1
        (message,) = result.stderr.splitlines()
        assert words in message


def test_a_named_port_gets_the_bend_range_and_the_notes(rig):
    player = rig.player(melody([69, 74], rate_hz=RATE_HZ), midi_source="")
    rig.live("--midi", "PLAYER")
    player.start()
    wait_until(lambda: len(note_ons(player)) == 2, "two notes")
    assert [message.note for message in note_ons(player)] == [69, 74]
    assert [(m.control, m.value) for m in player.messages[:3]] == [(101, 0), (100, 0), (6, 2)]


def test_no_midi_system_gets_one_message(bare_rig):
    result = command("live", "--midi", "virtual", "--midi-api", "jack", env=bare_rig.environment)
    assert (result.returncode, result.stderr) == (
        1,
        'The MIDI system "jack" is not running. Start it, or leave out --midi-api.\n',
    )


def test_no_portaudio_gets_one_message(bare_rig, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import ctypes.util\nfind = ctypes.util.find_library\n"
        "ctypes.util.find_library = lambda name: None if 'portaudio' in name else find(name)\n"
    )
    bare_rig.add_to_python_path(tmp_path)
    result = command("live", env=bare_rig.environment)
    (message,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert "apt-get install libportaudio2" in message
