"""The worst delay of a note while scores open, MIDI ports change and the disk is slow, beside the quiet case.

    python -m benchmarks.busy_delay [--rounds N]

`rtviolin live` runs on JACK with its window, and records a take. The cases take turns, so that they share whatever
else the computer does. Notes are timed over OSC, which goes on while the MIDI port changes. A frame's delay is its
arrival less its time on the engine's clock, over the least such figure within two seconds. The sound is synthetic.
"""

import argparse
import signal
import sys
import tempfile
import time
from itertools import cycle

import numpy as np
from pythonosc.osc_packet import OscPacket

from benchmarks.rig import RATE_HZ, Rig, wait_until
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import musicxml

BLOCK_SAMPLES = 128
CASE_SECONDS = 4.0
NEARBY_SECONDS = 2.0
BARS = (16, 120, 600)  # of four notes: a tune, a study and a concerto's movement


def scores_in(folder):
    random, paths = np.random.default_rng(0), []
    names = [f"{letter}{octave}" for octave in (4, 5) for letter in "CDEFGAB"]
    for bars in BARS:
        paths.append(folder / f"{bars}.musicxml")
        paths[-1].write_text(musicxml(*(" ".join(random.choice(names, 4)) for _ in range(bars)), title=f"{bars} bars"))
    return paths


def cases_for(rig, hand, live):
    """Each does one thing, and returns when the window shows it."""
    scores, ports, views = cycle(scores_in(rig.folder)), cycle(("Off", "virtual")), cycle(("Stage", "Play"))

    def open_a_score():
        path = next(scores)
        hand(f"window.toolbar.piece.open_score({str(path)!r})")
        hand.until(f"window.windowTitle().startswith('{path.stem} bars')", 120)

    def change_the_port():
        port = next(ports)
        hand.choose("Settings", "MIDI", port)
        hand.until(f"bool(window.state.status.midi_port) == {port != 'Off'}")

    def save_slowly():
        live.process.send_signal(signal.SIGUSR1)
        for button in (next(views), "■ Stop", "● Record"):
            hand.sees(button)
            hand.click(button)
            time.sleep(0.3)
        hand.sees("■ Stop")
        hand.click("Play")
        time.sleep(1)
        live.process.send_signal(signal.SIGUSR2)

    return {
        "quiet": lambda: time.sleep(0.5),
        "scores open": open_a_score,
        "the MIDI port changes": change_the_port,
        "the disk is slow": save_slowly,
    }


def frames_in(receiver):
    """For each frame in which a note sounds: its arrival, its delay in ms, and whether a note began."""
    rows = []
    for arrival, datagram in zip(receiver.arrivals, receiver.datagrams, strict=False):
        messages = [timed.message for timed in OscPacket(datagram).messages]
        times = [message.params[0] for message in messages if message.address == "/rtviolin/expression"]
        if times:
            rows.append((arrival, arrival - min(times), any(m.address == "/rtviolin/note_on" for m in messages)))
    arrivals, lags, begins = np.array(rows).T
    least = [lags[np.abs(arrivals - arrival) < NEARBY_SECONDS].min() for arrival in arrivals]
    return arrivals, 1e3 * (lags - least), begins > 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    pitches = np.cumsum(np.random.default_rng(0).choice([2, 3, 4, 5], 200)) % 24 + 60
    phrase = synthesise([Tone(0.15 * i, 0.13, pitch) for i, pitch in enumerate(pitches)], RATE_HZ)
    spans = []
    with tempfile.TemporaryDirectory() as folder, Rig(folder, BLOCK_SAMPLES) as rig:
        receiver, hand = rig.start_server().receiver(), rig.start_screen(size="1280x720").hand()
        options = ["--input", "system JACK", "--midi", "virtual", "--osc", receiver.address, *rig.patient_options()]
        live = rig.run(sys.executable, "-m", "benchmarks.slow_disk", "live", *options, "--record", rig.folder / "takes")
        live.says("Listening")
        hand("show_menu('Settings', 'MIDI')")
        wait_until(lambda: "virtual" in hand.choose("Settings", "MIDI"), "the ports")
        cases = cases_for(rig, hand, live)
        cases["scores open"]()
        rig.player(np.tile(phrase, 2 * rounds), midi_source="").start()
        time.sleep(NEARBY_SECONDS)
        for _ in range(rounds):
            for name, act in cases.items():
                start = time.monotonic()
                while time.monotonic() < start + CASE_SECONDS:
                    act()
                time.sleep(0.5)
                spans.append((name, start, time.monotonic()))
        live.stop()
    arrivals, delays_ms, begins = frames_in(receiver)
    print("| while | notes | median note, ms | worst note, ms | 99th percentile of frames, ms | worst frame, ms |")
    print("|---|---|---|---|---|---|")
    for name in cases:
        inside = np.any([(arrivals >= start) & (arrivals < end) for case, start, end in spans if case == name], axis=0)
        notes, frames = delays_ms[inside & begins], delays_ms[inside]
        figures = (np.median(notes), notes.max(), np.percentile(frames, 99), frames.max())
        print(f"| {name} | {len(notes)} | " + " | ".join(f"{figure:.1f}" for figure in figures) + " |")


if __name__ == "__main__":
    main()
