import numpy as np
import pytest

from rtviolin.devices.midi_clock import CONTINUE, PULSE, SONG_POSITION, START, STOP, MidiClock, TimedBeat


def sent_for(beats):
    """Each message with its time."""
    clock, sent, waiting = MidiClock(), [], list(beats)
    while waiting or clock.next_seconds < np.inf:
        if waiting and waiting[0].seconds <= clock.next_seconds:
            now = waiting[0].seconds
            sent += [(now, message) for message in clock.take(waiting.pop(0), now)]
        else:
            sent += [(now, message) for now in [clock.next_seconds] for message in clock.due(now)]
    return sent


def test_pulses_stay_even_and_on_uneven_beats_and_stop_soon_after_them():
    seconds = 0.5 * np.arange(40) + np.random.default_rng(0).normal(0, 0.015, 40)
    sent = sent_for(TimedBeat(when, float(quarter), 115.0) for quarter, when in enumerate(seconds))
    assert [message for _, message in sent if message != [PULSE]] == [[SONG_POSITION, 0, 0], [START], [STOP]]
    pulses = np.array([when for when, message in sent if message == [PULSE]])
    assert pulses[::24][:40] == pytest.approx(seconds, abs=0.08)
    assert np.abs(np.diff(pulses, 2)).max() < 0.008
    assert sent[-1][0] < seconds[-1] + 1.2


def test_a_jump_stops_moves_and_continues():
    sent = sent_for(TimedBeat(0.5 * number, quarter, 120.0) for number, quarter in enumerate([40.0, 41.0, 8.0, 9.0]))
    assert [message for _, message in sent if message != [PULSE]] == [
        [SONG_POSITION, 32, 1], [CONTINUE], [STOP], [SONG_POSITION, 32, 0], [CONTINUE], [STOP],
    ]  # fmt: skip
