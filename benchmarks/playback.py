"""What playing through the loudspeaker costs the input, and how true the metronome's clock is. On a real JACK server.

    python -m benchmarks.playback

The sound is synthetic.
"""

import os
import tempfile
from statistics import median

import jack
import numpy as np

from benchmarks.live_delay import lost_samples
from benchmarks.rig import RATE_HZ, Rig, wait_until
from rtviolin.formats.takes import takes_in
from rtviolin_engine.synthesis import Tone, synthesise

BPM = 80


def overruns(hand):
    return hand("window.state.status.overruns")


def samples_lost(rig, hand):
    """A phrase is recorded in quiet, and again while the first take plays at half speed."""
    sound, folder = (
        synthesise([Tone(0.2 + 0.4 * i, 0.35, 62 + i % 12) for i in range(40)], RATE_HZ),
        rig.folder / "music",
    )
    for count, name in enumerate(("in quiet", "during playback"), 1):
        hand.click("● Record")
        hand.sees("■ Stop")
        if count == 2:
            hand.click("Review")
            hand.sees("Half speed")
            hand.click("Half speed")
            hand.until("window.state.run.playback.speed < 1")
            hand.click("▶ Listen")
            hand.until("window.state.playing_seconds > 1")
        before, player = overruns(hand), rig.player(sound, midi_source="")
        player.start()
        player.wait()
        hand.until("window.state.status.level_db < -90")
        stalls = overruns(hand) - before
        hand.click("■ Stop")
        hand.until(f"len(window.state.run.takes) == {count}")
        player.leave()
        lost = lost_samples(sound, takes_in(folder / "rtviolin")[-1].audio)
        print(f"{name}: {lost} of {len(sound)} samples lost; the server stalled {stalls} times")


def metronome_error(rig, hand):
    """A client plays one beat after each tick, as late as a perfect player would be heard through the devices."""
    hand.click("Play")
    hand.click("Metronome")
    speaker = wait_until(lambda: [port for port in rig.ports() if port.endswith(":out_0")], "the loudspeaker")[0]
    note, waiting = synthesise([Tone(0, 0.3, 71)], RATE_HZ)[: RATE_HZ // 2], np.zeros(2 * RATE_HZ, np.float32)
    client, recent = jack.Client("perfect", no_start_server=True, servername=rig.name), np.zeros(4096, np.float32)
    ear, violin = client.inports.register("ear"), client.outports.register("violin")
    round_trip = 3 * rig.block_samples  # the dummy driver claims two blocks out and one in

    @client.set_process_callback
    def process(frames):
        recent[:], waiting[:] = np.r_[recent[frames:], ear.get_array()], np.r_[waiting[frames:], np.zeros(frames)]
        if 2048 - frames <= (peak := np.abs(recent).argmax()) < 2048 and abs(recent[peak]) > 0.2:
            start = peak - (len(recent) - frames) + round(60 / BPM * RATE_HZ) + round_trip - frames
            waiting[start : start + len(note)] = note
        violin.get_array()[:] = waiting[:frames]

    with client:
        client.connect(speaker, ear)
        client.connect(violin, "PortAudio:in_0")
        hand.until("sum(mark.with_metronome for mark in window.state.recent_marks.values()) > 15")
        late = hand("[m.late_seconds for m in window.state.recent_marks.values() if m.with_metronome]")
    print(
        f"a player exactly on the beat is judged {1e3 * median(late):+.0f} ms late at the median of {len(late)} notes"
    )


def main():
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        os.environ["JACK_NO_START_SERVER"] = "1"
        hand = rig.start_server().start_screen().hand()
        rig.live()
        samples_lost(rig, hand)
        metronome_error(rig, hand)


if __name__ == "__main__":
    main()
