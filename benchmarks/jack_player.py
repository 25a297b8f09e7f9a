"""A JACK client that plays a file into rtviolin and prints the MIDI that comes back, on one frame clock.

Each line of output is JSON. It leaves when its input closes.
"""

import json
import queue
import sys
import threading
import time

import jack
import numpy as np


def main(path, midi_source):
    samples, lines = np.load(path, mmap_mode="r"), queue.SimpleQueue()
    client = jack.Client("player", no_start_server=True)
    audio_out, midi_in = client.outports.register("out"), client.midi_inports.register("in")
    playing, position, block_walls = threading.Event(), 0, np.zeros(len(samples) // client.blocksize + 1)

    @client.set_process_callback
    def process(frames):
        nonlocal position
        for offset, data in midi_in.incoming_midi_events():
            lines.put({"frame": position + offset, "wall": time.monotonic(), "bytes": list(bytes(data))})
        buffer = audio_out.get_array()
        buffer[:] = 0
        if playing.is_set():
            block = samples[position : position + frames]
            buffer[: len(block)] = block
            if len(block):
                block_walls[position // frames] = time.monotonic()
            position += frames
            if position - frames < len(samples) <= position:
                lines.put({"block_walls": block_walls})

    def report():
        while (line := lines.get()) is not None:
            print(json.dumps(line, default=np.ndarray.tolist), flush=True)

    with client:
        if midi_source:
            client.connect(midi_source, midi_in)
        lines.put({"ready": True})
        (reporter := threading.Thread(target=report)).start()
        for _ in sys.stdin:
            for source in client.get_all_connections("PortAudio:in_0"):
                client.disconnect(source, "PortAudio:in_0")
            client.connect(audio_out, "PortAudio:in_0")
            time.sleep(0.2)
            playing.set()
    lines.put(None)
    reporter.join()


if __name__ == "__main__":
    main(*sys.argv[1:])
