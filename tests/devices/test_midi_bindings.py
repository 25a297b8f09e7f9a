"""Each RtMidi binding on a real JACK server. Python 3.13 and later have only the second."""

from importlib.util import find_spec

import pytest

from benchmarks.rig import RATE_HZ, wait_until
from tests.helpers import command, hanging_notes, melody
from tests.live.playing import note_ons


@pytest.fixture(params=["rtmidi", "supriya_midi"])
def binding(request, bare_rig, tmp_path):
    if not find_spec(request.param):
        pytest.skip(f"{request.param} is not installed")
    if request.param != "rtmidi":
        (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['rtmidi'] = None")
        bare_rig.add_to_python_path(tmp_path)
    return request.param


def test_notes_reach_a_port_with_a_name_in_any_letters(binding, rig, tmp_path):
    (config := tmp_path / "a.toml").write_text('[midi]\nvirtual_name = "Geige für José"', "utf-8")
    live = rig.live("--midi", "virtual", "--config", config, patient=False)
    assert live.child_with(binding)
    player = rig.player(melody([69, 74], rate_hz=RATE_HZ), midi_source="Geige für José:Geige für José")
    player.start()
    wait_until(lambda: len(note_ons(player)) == 2, "two notes")
    assert live.stop() == 0
    wait_until(lambda: not hanging_notes(player.messages), "their ends")
    assert [message.note for message in note_ons(player)] == [69, 74]


def test_a_system_that_is_not_running_is_named(binding, bare_rig):
    assert '"jack" is not running' in command("devices", "--midi-api", "jack", env=bare_rig.environment).stdout
