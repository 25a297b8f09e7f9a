"""Long runs, long files, and how soon the program starts and stops.

python -m benchmarks.endurance hours CORPUS [N]   real takes through one engine, with a score, for N hours
python -m benchmarks.endurance application        an hour of events through outputs, recorder, marks and window
python -m benchmarks.endurance files              time and memory of `analyze` against length and count
python -m benchmarks.endurance start              start-up, and stopping with a dead server
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile

import rtviolin
from benchmarks.display import LAP_SECONDS, concerto, moved_on, shown, tune_in_frames
from benchmarks.rig import Rig, free_udp_port
from rtviolin import tune
from rtviolin.live.delivery import Outputs
from rtviolin.live.recorder import Recorder, TakeDetails
from rtviolin.messages.audio import Samples, TakeBegins
from rtviolin.messages.news import Heard
from rtviolin.outputs import open_output
from rtviolin.settings import Config
from training.corpus import read_at_engine_rate, rows

PROGRAM = [sys.executable, "-m", "rtviolin"]


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def hours(corpus, count="4"):
    takes = [take for take in rows(Path(corpus, "takes.csv")) if take["group"] in ("bach", "chorale")]
    sound = np.concatenate([read_at_engine_rate(Path(corpus, take["audio"])) for take in takes])
    blocks, engine = (
        cycle(range(0, len(sound), 256)),
        rtviolin.Engine(32000, rtviolin.load_score(Path(corpus, takes[-1]["score"]))),
    )
    sounding, notes, memory, seconds = set(), 0, [], []
    for _ in range(round(60 * float(count))):
        start = time.process_time()
        for first in (next(blocks) for _ in range(7500)):
            for event in engine.process(sound[first : first + 256]):
                notes += event.type == "note_on"
                sounding ^= {event.id} if event.type in ("note_on", "note_off") else set()
                assert event.type != "expression" or 50 < event.hz < 6000
        seconds.append((time.process_time() - start) / 7500)
        memory.append(megabytes())
    sounding -= {event.id for event in engine.flush() if event.type == "note_off"}
    print(
        f"{notes} notes, {len(sounding)} never ended; "
        f"memory grew by {max(memory) - memory[0]:.1f} MB after the first minute"
    )
    print(
        "microseconds a block, in each quarter of the run:",
        [round(1e6 * part.mean()) for part in np.array_split(np.array(seconds), 4)],
    )


def application():
    """All that follows the engine, in one process and faster than real time. The events are the demo's."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtWidgets import QApplication

    qt, frames, memory = QApplication([]), tune_in_frames(), []
    (window, presenter), outputs = shown("practice", concerto(), (1280, 720)), Outputs()
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig, closing(outputs):
        outputs.add("osc", open_output("osc", f"127.0.0.1:{free_udp_port()}", Config()))
        outputs.add("csv", open_output("csv", os.devnull, Config()))
        recorder = rig.enter_context(closing(Recorder(TakeDetails(rig.folder, 8000))))
        recorder.thread.post(TakeBegins(0.0, 440.0))
        for times in range(round(3600 / LAP_SECONDS)):
            for first in range(0, len(frames), 400):
                events = [event for each, _ in frames[first : first + 400] for event in each]
                heard = Heard(tuple(moved_on(events, times, times % 20)))
                for post in (outputs.post, recorder.thread.post, lambda message: presenter.hear(message.events)):
                    post(heard)
                recorder.thread.post(Samples(bytes(4 * 8000 * LAP_SECONDS // 2)))
                window.refresh()
                qt.processEvents()
            time.sleep(0.15)  # for the outputs' threads to catch up
            memory.append(megabytes())
    print("MB after each ten minutes:", [round(each) for each in memory[32::33]])


def run(*arguments):
    start, process = time.perf_counter(), subprocess.Popen([*PROGRAM, *map(str, arguments)], stdout=subprocess.DEVNULL)
    usage = os.wait4(process.pid, 0)[2]
    return f"{time.perf_counter() - start:.2f} s, {usage.ru_maxrss / 1024:.0f} MB"


def files():
    with tempfile.TemporaryDirectory() as folder:
        phrase = tune.performance()
        for copies in (1, 8, 80):
            with soundfile.SoundFile(f"{folder}/{copies}.wav", "w", tune.RATE_HZ, 1) as file:
                for _ in range(copies):
                    file.write(phrase)
            print(
                f"{copies * len(phrase) / tune.RATE_HZ:.0f} s of sound:",
                run("analyze", f"{folder}/{copies}.wav", "--csv", f"{folder}/a.csv"),
            )
        print(
            f"the longest {os.cpu_count()} times at once:",
            run("analyze", *[f"{folder}/80.wav"] * os.cpu_count(), "--csv", f"{folder}/a.csv"),
        )


def start():
    print("--help:", run("--help"))
    for how in (signal.SIGINT, signal.SIGTERM):
        with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
            rig.start_server()
            began, live = time.perf_counter(), rig.live("--midi", "virtual", patient=False)
            listening = time.perf_counter() - began
            rig.server.stop(signal.SIGKILL)
            began = time.perf_counter()
            live.stop(how)
            print(
                f"Listening after {listening:.2f} s; "
                f"{how.name} with the server dead ends it in {time.perf_counter() - began:.2f} s"
            )


if __name__ == "__main__":
    {"hours": hours, "application": application, "files": files, "start": start}[sys.argv[1]](*sys.argv[2:])
