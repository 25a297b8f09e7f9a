"""How much the live path adds to the engine's own delay, on a JACK server with 128-sample blocks.

    python -m benchmarks.live_delay [--minutes N]

The sound is synthetic. A long run also shows whether any samples are lost.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import soundfile

import rtviolin
from benchmarks.rig import RATE_HZ, Rig
from rtviolin_engine.synthesis import Tone, synthesise

BLOCK_SAMPLES = 128


def lost_samples(played, take):
    """A take has 24 bits, and silence for the time that the server stood still, so only sound is counted."""
    recorded = sum(np.count_nonzero(block) for block in soundfile.blocks(take, 2**20, dtype="int32"))
    return np.count_nonzero(np.round(played * 2**23)) - recorded


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=1.0)
    minutes = parser.parse_args().minutes
    pitches = np.cumsum(np.random.default_rng(0).choice([2, 3, 4, 5], 100)) % 24 + 60
    phrase = synthesise([Tone(0.2 + 0.293 * i, 0.24, pitch) for i, pitch in enumerate(pitches)], RATE_HZ)
    sound = np.tile(phrase, max(1, round(2 * minutes)))
    with tempfile.TemporaryDirectory() as folder, Rig(folder, BLOCK_SAMPLES) as rig:
        receiver = rig.start_server().receiver()
        options = ["--midi", "virtual", "--osc", receiver.address, "--record", Path(folder, "take")]
        live = rig.live(*options, "--no-display", patient=False)
        player = rig.player(sound)
        player.start()
        block_walls = player.wait(120 * minutes + 60)
        live.stop()
        heard = [stamp for stamp in player.stamps if stamp["bytes"][0] & 0xF0 == 0x90]
        lost = lost_samples(sound, next(Path(folder, "take").glob("*.wav")))
    engine, expected = rtviolin.Engine(RATE_HZ), []
    for index, start in enumerate(range(0, len(sound), BLOCK_SAMPLES)):
        expected += [
            (index, e.pitch) for e in engine.process(sound[start : start + BLOCK_SAMPLES]) if e.type == "note_on"
        ]
    print(f"notes: {len(heard)} live, {len(expected)} from the file")
    print(f"samples lost: {lost}; stalls of the server: {receiver.arguments('status')[-1][4]}")
    # From the end of the block that the engine alone needs, to the end of the block in which the message arrives.
    frames_ms, wall_ms = [], []
    for index, pitch in expected:
        stamp = min((s for s in heard if s["bytes"][1] == pitch), key=lambda s: abs(s["frame"] - index * BLOCK_SAMPLES))
        frames_ms.append(1e3 * (stamp["frame"] // BLOCK_SAMPLES - index) * BLOCK_SAMPLES / RATE_HZ)
        wall_ms.append(1e3 * (stamp["wall"] - block_walls[index]))
    for name, added in (("frame clock", frames_ms), ("wall time", wall_ms)):
        print(
            f"added delay, {name}: median {np.median(added):.1f} ms, 99th percentile {np.percentile(added, 99):.1f} ms"
        )


if __name__ == "__main__":
    main()
