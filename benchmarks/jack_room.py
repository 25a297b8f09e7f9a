"""A JACK client that is a room: the microphone gets a violin, and the loudspeaker through an impulse response.

It begins the violin at the first line of its input. When that closes, it saves what it heard and leaves.
"""

import sys
import threading
import time
from contextlib import suppress

import jack
import numpy as np

MICROPHONE, MIDI_SOURCE = "PortAudio:in_0", "rtviolin:rtviolin"
DELAY_BLOCKS = 2  # a sound card's buffers


def main(scene_path, result_path):
    with np.load(scene_path) as scene:
        violin, response = scene["violin"], scene["response"]
    client = jack.Client("room", no_start_server=True)
    size, speaker = client.blocksize, client.inports.register("speaker")
    microphone, midi_in = client.outports.register("microphone"), client.midi_inports.register("midi")
    parts = np.pad(response, (DELAY_BLOCKS * size, -len(response) % size)).reshape(-1, size)
    spectra = np.fft.rfft(parts, 2 * size).astype(np.complex64)
    history, sent, heard, midi = np.zeros_like(spectra), [np.zeros(size, np.float32)], [], []
    noise, start = np.random.default_rng(0), None

    @client.set_process_callback
    def process(frames):
        position = len(heard) * size
        midi.extend((position + at, *bytes(data).ljust(3, b"\0")[:3]) for at, data in midi_in.incoming_midi_events())
        sent.append(speaker.get_array().copy())
        history[1:] = history[:-1]
        history[0] = np.fft.rfft(np.concatenate(sent[-2:]))
        sound = np.fft.irfft((history * spectra).sum(axis=0))[size:] + noise.normal(0, 1e-4, size)
        if start is not None and position >= start:
            block = violin[position - start :][:size]
            sound[: len(block)] += block
        heard.append(sound)
        microphone.get_array()[:] = sound

    def connect():
        while not leaving.wait(0.02):
            names = [port.name for port in client.get_ports()]
            wanted = [(name, speaker.name) for name in names if name.endswith(":out_0")]
            for source, sink in [*wanted, (microphone.name, MICROPHONE), (MIDI_SOURCE, midi_in.name)]:
                if source in names and sink in names:
                    with suppress(jack.JackError):
                        if source not in [port.name for port in client.get_all_connections(sink)]:
                            client.connect(source, sink)

    with client:
        leaving = threading.Event()
        (connecting := threading.Thread(target=connect)).start()
        print("ready", flush=True)
        for _ in sys.stdin:
            start = (len(heard) + 4) * size
            while len(heard) * size < start + len(violin):
                time.sleep(0.05)
            print("played", flush=True)
        leaving.set()
        connecting.join()
    sounds = {"sent": np.concatenate(sent[1:]), "heard": np.concatenate(heard)}
    np.savez(result_path, **sounds, midi=np.array(midi, int).reshape(-1, 4), start=start or 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
