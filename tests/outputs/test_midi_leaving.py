"""The instrument is left as a keyboard expects it, however the program ends."""

import signal

import pytest

from benchmarks.rig import RATE_HZ, wait_until
from tests.helpers import hanging_notes, melody


def last_values(messages):
    """By channel and controller, or by channel and registered parameter."""
    values = {}
    for message in (message for message in messages if message.is_cc()):
        key = f"RPN {values.get((message.channel, 100))}" if message.control == 6 else message.control
        values[message.channel, key] = message.value
    return values


@pytest.mark.parametrize(
    ("mode", "how", "at_rest"),
    [
        ("strings", signal.SIGINT, {(1, 11): 127, (1, 74): 64, (3, 11): 127, (3, 74): 64}),
        ("mpe", signal.SIGKILL, {(0, "RPN 6"): 0, (1, "RPN 0"): 2, (15, "RPN 0"): 2, (1, 74): 64}),
    ],
)
def test_on_a_real_port(rig, mode, how, at_rest):
    live = rig.live("--midi", "virtual", "--midi-api", "jack", "--midi-mode", mode)
    player = rig.player(melody([71], 20, RATE_HZ) / 4)
    player.start()
    wait_until(lambda: any(message.type == "note_on" for message in player.messages), "the note")
    assert not at_rest.items() <= last_values(player.messages).items()
    live.process.send_signal(how)
    live.finish()
    wait_until(lambda: at_rest.items() <= last_values(player.messages).items(), lambda: last_values(player.messages), 5)
    assert not hanging_notes(player.messages)
