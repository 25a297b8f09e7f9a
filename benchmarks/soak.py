"""Opens many scores in a row in the real window, while a violin plays through a real JACK server.

python -m benchmarks.soak [COUNT]

It fails if the window dies or MIDI stops. benchmarks.endurance has the long runs of the engine and the outputs.
"""

import argparse
import tempfile
import time
from pathlib import Path

from benchmarks.rig import RATE_HZ, Rig
from tests.helpers import SCALE, melody
from tests.live.playing import play, plays_on, study

_WINDOW_PROCESS = "__import__('os').getpid()"


def megabytes(pid):
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmRSS:")[2].split()[0]) // 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("count", type=int, nargs="?", default=200)
    count = parser.parse_args().count
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        hand, live = rig.start_server().start_screen().hand(), rig.live("--midi", "virtual")
        player, window = play(rig, melody(SCALE * 40, 0.15, RATE_HZ)), hand(_WINDOW_PROCESS)
        began, megabytes_before = time.perf_counter(), megabytes(window)
        for number in range(count):
            hand(f"window.toolbar.piece.open_score({str(study(rig.folder, f'study {number}', 1))!r})")
            hand.until(f"window.windowTitle().startswith('study {number} ')")
        assert hand(_WINDOW_PROCESS) == window, "the window died"
        seconds, grown = time.perf_counter() - began, megabytes(window) - megabytes_before
        player.leave()
        assert "died" not in plays_on(rig, live)
        print(f"{count} scores opened in {seconds:.0f} s; the window grew by {grown} MB, and MIDI went on")


if __name__ == "__main__":
    main()
